from itertools import combinations, product
from pathlib import Path

import pytest

from shunter.errors import InputError
from shunter.junction import Plan, check, read_junction
from shunter.junction.course import course_of
from shunter.junction.generator import MIXES, generate
from shunter.junction.running import fastest_run
from shunter.junction.validation import find_faults


def flat_out(junction):
    return Plan(runs=[fastest_run(course_of(junction, train, train.routes[0])) for train in junction.trains])


@pytest.mark.parametrize("mix", MIXES)
def test_each_mix_is_sound_and_labelled(mix):
    junction = generate(mix=mix, trains=12)
    assert not find_faults(junction)
    assert junction.generated and "generated" in junction.name
    assert {flow.label for flow in junction.flows} == set(MIXES[mix])
    assert len(junction.trains) == 12


def test_every_freight_route_crosses_both_high_speed_flows():
    junction = generate()
    for freight in ("FR-north", "FR-south"):
        for fast in ("HS-north", "HS-south"):
            usual = set(junction.sections_of(junction.flow[fast].routes[0]))
            assert all(usual & set(junction.sections_of(route)) for route in junction.flow[freight].routes)


@pytest.mark.parametrize("way", ["north", "south"])
def test_high_speed_and_intercity_cross_on_any_routes(way):
    junction = generate()
    for fast, slow in product(junction.flow[f"HS-{way}"].routes, junction.flow[f"IC-{way}"].routes):
        assert set(junction.sections_of(fast)) & set(junction.sections_of(slow))


def test_routes_differ():
    junction = generate()
    for one, other in combinations(junction.route, 2):
        assert junction.sections_of(one) != junction.sections_of(other)


@pytest.mark.parametrize("system", ["block", "route_locking"])
def test_a_conflict_free_timetable_passes_the_checker(system):
    junction = generate(trains=40, per_hour=120, slack=0, conflict_free=True, system=system, seed=3)
    assert check(junction, flat_out(junction)).feasible


def test_other_timetables_conflict_inside_the_junction_only():
    junction = generate(trains=40, per_hour=120)
    violations = check(junction, flat_out(junction)).violations
    assert {violation.rule for violation in violations} == {"J9"}
    assert not {violation.place for violation in violations} & {
        junction.sections_of(route)[0] for route in junction.route
    }


def test_the_seed_decides_the_timetable():
    assert generate(seed=1) == generate(seed=1) != generate(seed=2)


def test_the_shipped_example_is_the_default():
    example = Path(__file__).parents[3] / "challenge_data" / "generated-junction.json"
    assert read_junction(example).model_dump() == generate().model_dump()


@pytest.mark.parametrize(
    "choice", [{"trains": -1}, {"per_hour": 0}, {"per_hour": float("nan")}, {"slack": -1}, {"mix": "trams"}]
)
def test_nonsense_is_refused(choice):
    with pytest.raises(InputError):
        generate(**choice)
