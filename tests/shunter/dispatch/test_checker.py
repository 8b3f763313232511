import csv
import random
from dataclasses import replace
from itertools import combinations

import pytest

from shunter.dispatch import (
    Event,
    Instance,
    Operation,
    Solution,
    Term,
    Use,
    check,
    read_instance,
    read_solution,
)
from tests.stages.dispatch.small_problems import random_problem


def line(*uses, **first):
    """A train that spends 5 s in each operation."""
    operations = [Operation(5, (number + 1,), resources=held) for number, held in enumerate(uses)]
    return (operations[0]._replace(**first), *operations[1:], Operation(0, ()))


def judge(trains, *events, objective=()):
    return check(Instance("test", trains, objective), Solution(0, tuple(Event(*event) for event in events)))


def rules(trains, *events):
    return [violation.rule for violation in judge(trains, *events).violations]


A, B = (Use("a"),), (Use("b"),)


def test_a_resource_is_left_before_it_is_taken_even_within_a_second():
    trains = (line(A), line(A))
    assert rules(trains, (0, 0, 0), (5, 0, 1), (5, 1, 0), (10, 1, 1)) == []
    (violation,) = judge(trains, (0, 0, 0), (5, 1, 0), (5, 0, 1), (10, 1, 1)).violations
    assert (
        str(violation)
        == 'resource, event 1: train 1 takes "a" at 5 for operation 0, while train 0 still holds it'
    )


def test_trains_cannot_swap_places():
    trains = (line(A, B), line(B, A))
    for swap in ([(5, 0, 1), (5, 1, 1)], [(5, 1, 1), (5, 0, 1)]):
        assert rules(trains, (0, 0, 0), (0, 1, 0), *swap, (10, 0, 2), (10, 1, 2)) == ["resource"]


@pytest.mark.parametrize(
    "uses", [[(Use("a", 20),), A], [(Use("a", 20), Use("a", 1)), B], [B, (Use("a"), Use("a", 15))]]
)
def test_the_longest_release_counts_and_only_against_others(uses):
    trains, first = (line(*uses), line(A)), [(0, 0, 0), (5, 0, 1), (10, 0, 2)]
    assert rules(trains, *first, (25, 1, 0), (30, 1, 1)) == []
    assert rules(trains, *first, (24, 1, 0), (30, 1, 1)) == ["resource"]


def test_an_exit_never_releases():
    trains = ((Operation(0, (), resources=A),), line(A))
    assert rules(trains, (0, 1, 0), (5, 1, 1), (5, 0, 0)) == []
    assert rules(trains, (0, 0, 0), (999, 1, 0), (1004, 1, 1)) == ["resource"]


@pytest.mark.parametrize(
    ("events", "broken"),
    [
        ([(2, 0, 0), (7, 0, 1), (12, 0, 2)], []),
        ([(1, 0, 0), (7, 0, 1), (12, 0, 2)], ["bounds"]),
        ([(4, 0, 0), (9, 0, 1), (14, 0, 2)], ["bounds"]),
        ([(3, 0, 0), (7, 0, 1), (12, 0, 2)], ["duration"]),
        ([(2, 0, 0), (12, 0, 2)], ["path"]),
        ([(7, 0, 1), (12, 0, 2)], ["path"]),
        ([(2, 0, 0), (7, 0, 1)], ["path"]),
        ([], ["path"]),
        ([(2, 0, 0), (7, 0, 1), (12, 0, 2), (12, 0, 2)], ["path"]),
        ([(2, 0, 0), (7, 0, 1), (12, 0, -1)], ["path", "reference"]),
        ([(2, 0, 0), (7, 0, 1), (12, 0, 2), (12, 1, 0)], ["reference"]),
    ],
)
def test_a_train_keeps_to_its_path_bounds_and_durations(events, broken):
    assert rules((line(A, B, start_lb=2, start_ub=3),), *events) == broken


def test_times_never_decrease():
    assert rules((line(A), line(B)), (0, 0, 0), (5, 0, 1), (0, 1, 0), (5, 1, 1)) == ["order"]


@pytest.mark.parametrize(("time", "delay", "increments"), [(9, 0, 0), (10, 0, 100), (12, 6, 100)])
def test_only_visited_operations_cost(time, delay, increments):
    train = (Operation(0, (1, 2)), Operation(0, (2,)), Operation(0, ()))
    objective = (Term(0, 1, 0, 7, 7), Term(0, 2, 10, 3, 100))
    verdict = judge((train,), (0, 0, 0), (time, 0, 2), objective=objective)
    assert verdict.terms == {"delay": delay, "increments": increments}


def test_the_replay_agrees_with_the_rule_taken_pair_by_pair():
    outcomes = set()
    for seed in range(400):
        instance, chance = random_problem(seed), random.Random(seed)
        events = []
        for train, operations in enumerate(instance.trains):
            events.append(Event(chance.randint(0, 9), train, 0))
            while onward := operations[events[-1].operation].successors:
                events.append(Event(events[-1].time + chance.randint(0, 2), train, chance.choice(onward)))
        events.sort(key=lambda event: event.time)
        found = any(it.rule == "resource" for it in check(instance, Solution(0, tuple(events))).violations)
        assert found == any(clash(instance, events, *pair) for pair in combinations(range(len(events)), 2))
        outcomes.add(found)
    assert outcomes == {True, False}


def clash(instance, events, first, second):
    one, other = (instance.trains[events[at].train][events[at].operation] for at in (first, second))
    end = next((at for at in range(first + 1, second) if events[at].train == events[first].train), None)
    return events[first].train != events[second].train and any(
        end is None or events[end].time + use.release_time > events[second].time
        for use in one.resources
        if use.resource in {it.resource for it in other.resources}
    )


def test_published_solutions_have_their_value_and_break_when_an_event_is_moved(data):
    folder = data / "displib"
    with (folder / "best_known.csv").open() as file:
        best = {row["instance"]: int(row["best_2025"]) for row in csv.DictReader(file)}
    paths = sorted((folder / "solutions").glob("*.json"))
    assert paths
    for path in paths:
        instance, solution = read_instance(folder / "problems" / path.name), read_solution(path)
        verdict = check(instance, solution)
        assert (verdict.violations, verdict.cost) == ((), solution.objective_value), path.name
        assert verdict.cost <= best[path.stem]
        *others, last = solution.events
        assert not check(instance, replace(solution, events=(last, *others))).feasible
