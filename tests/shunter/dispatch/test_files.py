import json
from dataclasses import replace

import numpy as np
import pytest

from shunter.dispatch import (
    Event,
    InputError,
    Instance,
    Operation,
    Solution,
    Term,
    Use,
    read_instance,
    read_solution,
    write_instance,
    write_solution,
)
from shunter.dispatch.files import validate_instance
from shunter.errors import InputWarning
from tests.stages.dispatch.small_problems import random_problem

PROBLEM = """{"trains": [[
  {"min_duration": 5, "successors": [1], "resources": [{"resource": "a"}]},
  {"min_duration": 6, "successors": [2], "start_lb": 7},
  {"min_duration": 0, "successors": []}
]],
"objective": [{"type": "op_delay", "train": 0, "operation": 2, "coeff": 1}]}"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "p.json"


def test_absent_numbers_are_zero(path):
    path.write_text(PROBLEM)
    train = (Operation(5, (1,), 0, None, (Use("a", 0),)), Operation(6, (2,), 7), Operation(0, ()))
    assert read_instance(path) == Instance("p", (train,), (Term(0, 2, 0, 1, 0),))


def test_a_problem_survives_being_written(path):
    for instance in map(random_problem, range(10)):
        write_instance(instance, path)
        assert read_instance(path) == replace(instance, name="p")


def test_a_solution_is_written_with_the_formats_keys_alone(path):
    solution = Solution(7, (Event(3, 1, 0),))
    write_solution(solution, path)
    assert json.loads(path.read_text()) == {
        "objective_value": 7,
        "events": [{"time": 3, "train": 1, "operation": 0}],
    }
    assert read_solution(path) == solution


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"start_lb"', '"startlb"', r"line 3: trains\[0\]\[1\].startlb: Extra"),
        (": 6,", ": -6,", "line 3: .*min_duration: .*greater than or equal to 0"),
        (": 6,", ": 6.5,", "line 3: .*integer"),
        (": 6,", ": true,", "line 3: .*not true or false"),
        ('"trains": [', '"trains": [' + "[]," * 10_000, "10,001 trains, and the limit is 10,000"),
        (": 7}", ": 99999999999999999999}", "line 3: .*less than or equal"),
        (": 7}", ": 1000000000000}", "times could reach"),
        ("[2]", "[3]", "line 3: .*no operation 3"),
        ("[2]", "[0, 2]", "line 3: .*topological order"),
        ("[2]", "[]", "line 3: .*only a train's last"),
        ("[1]", "[2]", "line 3: .*only the first may be an entry"),
        ('"trains": [', '"trains": [[],', "at least one operation"),
        ('"train": 0', '"train": 1', "line 6: .*no train 1"),
        ('"operation": 2', '"operation": 3', "line 6: .*no operation 3"),
        ("op_delay", "op_wait", "line 6: .*op_delay"),
        ('"objective"', '"events"', "this is a solution"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_line(path, old, new, message):
    path.write_text(PROBLEM.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_instance(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"objective_value": 0, "events": [\n{"time": 0, "train": 0}]}', r"line 2: events\[0\].operation"),
        ("[]", "line 1: .*object"),
        (PROBLEM, "this is a problem"),
    ],
)
def test_a_malformed_solution_is_refused(path, text, message):
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_solution(path)


def test_an_instance_built_in_python_is_held_to_the_same_rules():
    train = (Operation(10**6, (1,)), Operation(0, ()))
    with pytest.raises(InputError, match="the cost could reach"):
        validate_instance(Instance("dear", (train,), (Term(0, 1, coeff=10**11),)))
    with pytest.raises(InputError, match=r"objective\[0\].coeff"):
        validate_instance(Instance("paid to be late", (train,), (Term(0, 1, coeff=-1),)))


def test_whole_floats_and_nulls_are_read(path):
    path.write_text(PROBLEM)
    plain = read_instance(path)
    path.write_text(PROBLEM.replace(": 6,", ': 6.0, "start_ub": null, "resources": null,'))
    assert repr(read_instance(path).trains) == repr(plain.trains)


@pytest.mark.parametrize(("claim", "value"), [("", None), ('"objective_value": 300.0,', 300)])
def test_a_solution_need_not_state_its_cost_as_an_integer(path, claim, value):
    path.write_text(f'{{{claim} "events": [{{"time": 3.0, "train": 0, "operation": 0}}]}}')
    solution = read_solution(path)
    write_solution(solution, path)
    assert solution == read_solution(path) == Solution(value, (Event(3, 0, 0),))


def test_unknown_keys_of_a_solution_are_named(path):
    path.write_text('{"events": [{"time": 0, "train": 0, "operation": 0, "note": ""}],\n"bound": 0}')
    with pytest.warns(InputWarning, match=r"line 2: bound: .*line 1: events\[0\].note"):
        assert read_solution(path).events == (Event(0, 0, 0),)


@pytest.mark.parametrize("twin", ["Voie é ", "voie é", "Voie\xa0é", "Voie e\u0301", "Voie é\u200b"])
def test_resources_that_look_alike_stay_apart_with_a_warning(path, twin):
    second = f'"resources": [{{"resource": {json.dumps(twin)}}}]'
    path.write_text(PROBLEM.replace('"a"', json.dumps("Voie é")).replace('"start_lb": 7', second))
    with pytest.warns(InputWarning, match='look alike.* line 3: .* is not "Voie é"'):
        assert read_instance(path).trains[0][1].resources == (Use(twin),)


def test_too_many_operations_or_events_are_refused_before_they_are_looked_at(path):
    many = json.dumps([0] * 300_001)
    path.write_text(f'{{"trains": [{many}], "objective": []}}')
    with pytest.raises(InputError, match="300,001 operations, and the limit is 300,000"):
        read_instance(path)
    path.write_text(f'{{"events": {many}}}')
    with pytest.raises(InputError, match="300,001, and the limit is 300,000"):
        read_solution(path)


def test_numpy_numbers_become_plain_ones(path):
    five, one = np.int64(5), np.int32(1)
    train = (Operation(five, np.array([1]), resources=(Use("a", 2.0),)), Operation(0, ()))
    instance = Instance("p", (train,), (Term(0, one, coeff=five),))
    validate_instance(instance)
    write_instance(instance, path)
    assert read_instance(path).trains == ((Operation(5, (1,), resources=(Use("a", 2),)), Operation(0, ())),)
    write_solution(Solution(five, (Event(five, 0, one),)), path)
    assert read_solution(path) == Solution(5, (Event(5, 0, 1),))
