"""Junctions as operations: a worked example, and the junction's own blocking times."""

import json
from itertools import product

import pytest

from shunter.dispatch import InputError, Operation, Term, Use, from_junction, generate_delays, read_instance
from shunter.dispatch.delays import write_generated_delays
from shunter.junction import Junction, write_junction
from shunter.junction.blocking import blocking_times
from shunter.junction.course import course_of
from shunter.junction.generator import generate
from shunter.junction.running import fastest_run
from tests.stages.dispatch.small_problems import brute_force


def junction(trains, routes=None, **safety):
    """Each section is a block, and takes 50 s at 20 m/s. A tail takes 10 s more, and braking costs 10 s."""
    routes = routes or {"main": "abc"}
    sections = sorted(set("".join(routes.values())))
    return Junction(
        safety={"formation_time": 15, "release_time": 5, **safety},
        sections=[{"id": name, "length": 1000, "speed_limit": 20} for name in sections],
        blocks=[{"id": name, "sections": [name]} for name in sections],
        routes=[{"id": name, "blocks": list(blocks)} for name, blocks in routes.items()],
        platforms=[{"id": "1", "station": "Mid", "sections": ["b"]}],
        train_types=[{"id": "unit", "length": 200, "max_speed": 20, "acceleration": 1, "braking": 1}],
        trains=[{"train_type": "unit", "routes": ["main"], "latest_exit": 9999, **it} for it in trains],
    )


def paths(train, number=0):
    if not train[number].successors:
        return [[train[number]]]
    return [[train[number], *rest] for to in train[number].successors for rest in paths(train, to)]


def test_the_worked_example():
    instance = from_junction(junction([{"id": "T", "entry": 100}]), {"T": 20})
    after = 10 + 5 + 15  # Clearing, release, and the next train's formation.
    assert instance.trains == (
        (
            Operation(0, (1,)),
            Operation(50, (2,), 120, None, (Use("a", after), Use("b"))),
            Operation(50, (3,), 0, None, (Use("b", after), Use("c"))),
            Operation(50, (4,), 0, None, (Use("c", after),)),
            Operation(0, (5,)),
            Operation(0, ()),
        ),
    )
    assert instance.objective == (Term(0, 4, threshold=270, coeff=1),)
    assert instance.train_names == ("T",)


@pytest.mark.parametrize(("aspects", "headway"), [(2, 80), (3, 130), (4, 180)])
def test_the_headway_grows_with_the_aspects(aspects, headway):
    model = junction([{"id": "T", "entry": 0}, {"id": "U", "entry": 200}], aspects=aspects)
    assert brute_force(from_junction(model)) == 0
    assert brute_force(from_junction(model, {"T": 170})) == headway - 30


def test_a_stop_keeps_its_dwell_and_departure_and_its_arrival_counts():
    stop = {"station": "Mid", "dwell": 30, "departure": 200}
    instance = from_junction(junction([{"id": "T", "entry": 0, "stops": [stop]}]))
    assert [(it.min_duration, it.start_lb) for it in instance.trains[0][1:5]] == [
        (50, 0),
        (60, 0),
        (30, 0),
        (60, 200),
    ]
    assert instance.objective == (Term(0, 3, 110, 1), Term(0, 5, 260, 1))
    timetabled = junction([{"id": "T", "entry": 0, "stops": [{**stop, "arrival": 150}]}])
    assert from_junction(timetabled).objective[0].threshold == 150
    assert from_junction(timetabled, {"T": 300}).objective == (Term(0, 3, 410, 1), Term(0, 5, 500, 1))


def test_routes_share_their_operations_where_they_coincide():
    model = junction(
        [{"id": "T", "entry": 0, "routes": ["main", "loop"]}], {"main": "abcde", "loop": "abxde"}
    )
    held = ["".join(use.resource for use in it.resources) for it in from_junction(model).trains[0]]
    assert sorted(filter(None, held)) == ["ab", "bc", "bx", "cd", "de", "e", "xd"]


def test_a_long_train_that_waits_holds_the_section_under_its_tail():
    model = junction([{"id": "T", "entry": 0}], aspects=2)
    model = model.replace(train_types=[model.train_types[0].replace(length=1200)])
    assert [it.resources for it in from_junction(model).trains[0][1:3]] == [
        (Use("a"),),
        (Use("a", 30), Use("b")),
    ]


TERMINUS = {"in p": "ap", "in q": "aq", "in r": "ar", "out p": "pa", "out q": "qa"}
ARRIVAL = {"id": "in", "entry": 0, "routes": ["in p", "in q", "in r"]}
DEPARTURE = {
    "id": "out",
    "entry": 300,
    "routes": ["out p", "out q"],
    "turnaround": {"train": "in", "time": 120},
}


def test_a_turnaround_keeps_its_platform_and_hands_on_the_delay():
    model = junction([ARRIVAL, DEPARTURE], TERMINUS | {"main": "b"})
    instance = from_junction(model)
    assert instance.train_names == ("in + out",)
    for platform, path in zip("pq", paths(instance.trains[0]), strict=True):
        held = [{use.resource for use in operation.resources} for operation in path[1:6]]
        assert held == [{"a", platform}, {platform}, {platform}, {platform, "a"}, {"a"}]
    assert brute_force(instance) == 0
    assert brute_force(from_junction(model, {"in": 100})) == 100 + 110 + 120 - 300


def test_turnarounds_that_cannot_all_be_met_are_refused():
    middle = {**DEPARTURE, "routes": ["out p", "via q"]}
    last = {"id": "on", "entry": 900, "routes": ["main"], "turnaround": {"train": "out"}}
    model = junction(
        [{**ARRIVAL, "routes": ["in p"]}, middle, last], TERMINUS | {"via q": "qb", "main": "ba"}
    )
    with pytest.raises(InputError, match="no routes of theirs meet"):
        from_junction(model)


@pytest.mark.parametrize(
    ("system", "aspects", "sectional"),
    [*product(["block"], [2, 3, 4], [True, False]), ("route_locking", 3, True)],
)
def test_every_path_has_the_blocking_times_of_one_route(system, aspects, sectional):
    model = generate(trains=12, system=system)
    model = model.replace(safety=model.safety.replace(aspects=aspects, sectional_release=sectional))
    assert any(train.stops for train in model.trains)
    formation = model.safety.formation_time
    for train, operations in zip(model.trains, from_junction(model).trains, strict=True):
        spans = {frozenset(it): it for it in map(unhindered_spans, paths(operations))}
        assert len(paths(operations)) == len(train.routes)
        assert set(next(iter(spans))) == set(model.sections_of(train.routes[0]))
        for route in train.routes:
            course, ours = course_of(model, train, route), spans[frozenset(model.sections_of(route))]
            for time in blocking_times(course, fastest_run(course)):
                for exact, whole in zip((time.start, time.end), ours[time.section], strict=True):
                    assert -1e-5 < exact + formation - whole < 1


def unhindered_spans(path):
    spans, time = {}, 0
    for operation in path:
        start = max(time, operation.start_lb)
        time = start + operation.min_duration
        for resource, release in operation.resources:
            spans[resource] = spans.get(resource, [start])[0], time + release
    return spans


def test_generated_delays_follow_the_paper():
    model = generate(trains=50)
    few, many = generate_delays(model, 0.2, seed=1), generate_delays(model, 0.6, seed=1)
    assert (len(few), len(many)) == (10, 30)
    assert few.items() < many.items() and few != generate_delays(model, 0.2, seed=2)
    assert 300 <= min(many.values()) < 400 < 800 < max(many.values()) <= 900
    with pytest.raises(InputError, match="from 0 to 1"):
        generate_delays(model, 20)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"delays": {"Tram": 5}}, 'line 1: delays.Tram: "Tram" is not in the timetable'),
        ({"delays": {"T": -5}}, "a delay is from 0"),
        ({"delays": {"T": "5 min"}}, "integer"),
        ({"version": 2, "late": {}}, "later shunter"),
    ],
)
def test_files_of_delays(tmp_path, content, message):
    model, place, delays = junction([{"id": "T", "entry": 0}]), tmp_path / "j.json", tmp_path / "d.json"
    write_junction(model, place)
    write_generated_delays({"T": 60}, delays)
    instance = read_instance(place, delays)
    assert instance.trains == from_junction(model, {"T": 60}).trains != read_instance(place).trains
    assert instance.generated and not read_instance(place).generated
    delays.write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        read_instance(place, delays)
