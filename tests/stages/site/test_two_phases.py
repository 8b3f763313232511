"""The paper's stages, from an assignment to a parked plan, judged by the checker."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.site import Layout, Plan, Shape, check, generate, read_instance
from shunter.site.generator import SHAPES
from shunter.site.instance import ImposedMove
from stages.budget import Budget
from stages.site.assign import assign
from stages.site.assignment import Assignment, Pairing
from stages.site.improve import improve
from stages.site.maintain import maintain
from stages.site.park import park
from stages.site.repair import repair
from stages.site.schedule import schedule
from tests.shunter.site.checker.scene import Scene
from tests.stages.site.odd_sites import odd_site

SHARES_OF_EMPTY = (
    *(0.168, 0.189, 0.224, 0.152, 0.242, 0.161, 0.201, 0.129, 0.229, 0.137, 0.171, 0.222),
    *(0.141, 0.157, 0.183, 0.183, 0.216, 0.125, 0.162, 0.180, 0.175, 0.191, 0.172, 0.249),
)
"""What the stages reach on each official shape, as a share of the empty plan's cost."""


def greedy(site):
    return maintain(site, assign(site, Budget(), integer_program=False))


def stage_by_stage(site, seed, iterations):
    budget, assignment = Budget(iterations=iterations, seed=seed), greedy(site)
    plans = [schedule(site, assignment, budget)]
    plans.append(repair(site, assignment, plans[-1], budget))
    plans.append(improve(site, plans[-1], budget))
    plans.append(park(site, plans[-1], budget))
    verdicts = [check(site, plan) for plan in plans]
    assert [verdict.violations for verdict in verdicts] == [()] * 4
    costs = [verdict.cost for verdict in verdicts]
    assert costs == sorted(costs, reverse=True)
    return costs


@pytest.mark.parametrize(("index", "name"), list(enumerate(SHAPES)))
def test_every_official_shape_is_solved(index, name):
    site = generate(SHAPES[name], index, list(Layout)[index % 2])
    assert stage_by_stage(site, index, 1000)[-1] < 1.1 * SHARES_OF_EMPTY[index] * check(site, Plan()).cost


@settings(max_examples=50)
@given(st.integers(0, 10**6))
def test_each_stage_leaves_an_odd_site_feasible_and_no_worse(seed):
    stage_by_stage(odd_site(seed, most_arrivals=60), seed, 1500)


def test_a_train_turns_round_at_the_platform_that_it_prefers():
    scene = Scene()
    scene.arrive("a", 10_000, preferred_platforms=("P2",))
    scene.depart("a", 10_900, preferred_platforms=("P2",))
    site, _ = scene.build()
    plan = schedule(site, Assignment(pairings=(Pairing(train="a", departure="out-a"),)), Budget())
    assert {event.resource for event in plan.schedules["a"]} == {"West", "P2", "East"}
    assert check(site, plan).cost == 0


def test_maintenance_is_done_on_the_day_chosen():
    scene = Scene()
    scene.arrive("a", 10_000, distance_left=0)
    scene.depart("a", 150_000)
    site, _ = scene.build()
    for day in (1, 2):
        pairing = Pairing(train="a", departure="out-a", maintenance={"D": day})
        events = schedule(site, Assignment(pairings=(pairing,)), Budget()).schedules["a"]
        assert [event.time // 86_400 + 1 for event in events if event.kind == "BegMaintenance"] == [day]


def test_a_shunt_waits_only_until_the_way_is_clear():
    """Imposed moves shut both throats at the ideal second, and the headway after them is 100 s."""
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.depart("a", 50_000)
    scene.fields["imposed_moves"] = tuple(
        ImposedMove(resource=group, time=10_290, entry_side=side, gate_a=a, gate_b=b)
        for group, side in (("West", "B"), ("East", "A"))
        for a, b in ((0, 9), (9, 0))
    )
    site, _ = scene.build()
    plan = schedule(site, Assignment(pairings=(Pairing(train="a", departure="out-a"),)), Budget())
    assert check(site, plan).cost == 90 * site.parameters.dwell_cost


def test_repair_covers_more_and_parking_takes_up_the_rest():
    site = generate(Shape(1, 250, 30, 80), seed=3)
    assignment = greedy(site)
    scheduled = schedule(site, assignment, Budget())
    repaired = repair(site, assignment, scheduled, Budget(iterations=3000))
    parked = park(site, repaired, Budget())
    assert len(scheduled.schedules) < len(repaired.schedules) < len(parked.schedules)


def test_virtual_visits_keep_the_way_clear_on_the_real_week(data):
    site = read_instance(data / "roadef" / "sncf-week")
    assignment = greedy(site)
    costs = [
        check(site, schedule(site, assignment, Budget(), virtual_visits=it)).cost for it in (True, False)
    ]
    assert costs[0] < 0.95 * costs[1]


@pytest.mark.parametrize("shift", [-90_000_000, -15_000, 160_000, 90_000_000])
def test_calls_outside_the_horizon_are_left_uncovered(shift):
    scene = Scene()
    scene.arrive("a", 10_000 + shift, distance_left=0)
    scene.depart("a", 30_000 + shift)
    site, _ = scene.build()
    assignment = Assignment(pairings=(Pairing(train="a", departure="out-a"),))
    plan = improve(site, schedule(site, assignment, Budget()), Budget(iterations=200))
    verdict = check(site, park(site, plan, Budget()))
    assert verdict.feasible and verdict.uncovered_departures == ("out-a",)
