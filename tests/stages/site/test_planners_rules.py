"""Worked examples of what the search does under the rules that the challenge lacks."""

import pytest

from shunter.site import Plan, check, read_instance
from shunter.site.instance import Closure, Gate, ImposedMove
from stages.budget import Budget
from stages.site.improve import improve
from stages.site.park import park
from tests.shunter.site.checker.scene import CROSSING, HEADWAY, REVERSAL, Scene


def solved(scene):
    site, _ = scene.build()
    plan = park(site, improve(site, Plan(), Budget(iterations=3000)), Budget())
    verdict = check(site, plan)
    assert verdict.violations == ()
    return plan, verdict


def stops(plan, train):
    entered = [event.resource for event in plan.schedules[train] if event.kind == "EnterResource"]
    return [resource for resource in entered if resource not in ("West", "East")]


def turn_round(arrives=10_000, departs=10_900, by="East", **arrival):
    scene = Scene()
    scene.arrive("a", arrives, **arrival)
    scene.depart("a", departs, by=by)
    return scene


def block_west(scene, time):
    """Other traffic that crosses every path into the site."""
    scene.fields["imposed_moves"] = tuple(
        ImposedMove(resource="West", time=time, entry_side="A", gate_a=a, gate_b=b)
        for a, b in ((0, 9), (9, 0))
    )


@pytest.mark.parametrize(("early", "late", "shift"), [(300, 300, -70), (60, 300, 130), (60, 60, None)])
def test_a_call_is_moved_just_clear_of_other_traffic(early, late, shift):
    scene = turn_round()
    block_west(scene, 10_000 - CROSSING + HEADWAY - 70)
    scene.set_parameters(max_early=early, max_late=late)
    assert solved(scene)[1].moved_calls.get("in-a") == shift


def test_a_turn_round_that_is_too_short_is_stretched_by_the_least():
    scene = turn_round(departs=10_000 + REVERSAL - 50, by="West")
    scene.set_parameters(max_early=30, max_late=30, dwell_cost=0.0)
    verdict = solved(scene)[1]
    assert verdict.terms["uncovered"] == 0
    assert sum(map(abs, verdict.moved_calls.values())) == 50


def test_an_arrival_waits_for_its_platform():
    scene = turn_round(pinned_platform="P1")
    scene.fields["closures"] = (Closure(resource="P1", begin=0, end=10_045),)
    scene.set_parameters(max_late=300)
    assert solved(scene)[1].moved_calls == {"in-a": 45}


def test_no_call_is_moved_for_a_preferred_platform():
    scene = turn_round()
    scene.change("departures", "out-a", preferred_platforms=("P1", "P2"))
    scene.fields["closures"] = (Closure(resource="P1", begin=0, end=10_001),)
    scene.set_parameters(max_late=300)
    assert solved(scene)[1].moved_calls == {}


def test_a_coupled_call_moves_as_one():
    scene = Scene()
    scene.arrive("a+b", 10_000)
    scene.depart("a+b", 10_900)
    block_west(scene, 10_000 - CROSSING - 20)
    scene.set_parameters(max_late=300)
    assert solved(scene)[1].moved_calls == {"in-a": 80, "in-b": 80}


@pytest.mark.parametrize(("slack", "cost"), [(200, 0), (201, 140)])
def test_slack_keeps_the_next_train_off_a_platform(slack, cost):
    scene = turn_round()
    scene.arrive("b", 11_100)
    scene.depart("b", 12_000)
    scene.set_parameters(slack=slack, dwell_cost=5.0)
    assert solved(scene)[1].cost == cost


@pytest.mark.parametrize(("price", "shunts"), [(100, 2), (200, 0)])
def test_a_train_is_shunted_only_if_that_is_cheaper_than_waiting(price, shunts):
    """Waiting at the platform costs 300."""
    scene = turn_round(departs=13_900)
    scene.set_parameters(shunt_cost=price, dwell_cost=0.1)
    assert solved(scene)[1].shunts == shunts


@pytest.mark.parametrize(("strict", "lost"), [(False, 1), (True, 2)])
def test_the_strict_rules_serve_a_coupled_call_whole_or_not_at_all(strict, lost):
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.place["b"], scene.events["b"] = "P1", []
    scene.depart("a+b", 20_000)
    scene.set_parameters(strict=strict)
    assert len(solved(scene)[1].uncovered_departures) == lost


def test_a_coupled_arrival_that_never_leaves_is_parked_whole():
    scene = Scene()
    scene.arrive("a+b", 10_000)
    scene.set_parameters(strict=True)
    site, _ = scene.build()
    assert len(improve(site, Plan(), Budget(iterations=200)).schedules) == 2


def test_a_through_train_keeps_its_platform_even_if_it_does_not_stand():
    scene = turn_round(departs=10_000, pinned_departure="out-a", through=True, ideal_dwell=0)
    scene.set_parameters(min_resource_time=0)
    assert stops(solved(scene)[0], "a") == ["P1"]


def test_a_train_keeps_to_its_line_and_to_the_routes_that_exist():
    scene = turn_round(lines=(Gate(resource="West", side="A", number=2),))
    plan, _ = solved(scene)
    entry, exit = (event.gate for event in plan.schedules["a"][1:3])
    assert entry == "A2" and stops(plan, "a") == ["P1"]
    scene.change("resources", "West", missing_routes=((entry, exit),))
    assert stops(solved(scene)[0], "a")[0] == "P2"


def test_a_needless_shunt_is_dropped_though_it_is_free():
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.move("a", 10_300, "Sidings")
    scene.move("a", 20_000, "P1")
    scene.depart("a", 20_600)
    scene.set_parameters(dwell_cost=0.0)
    assert stops(park(*scene.build(), Budget()), "a") == ["P1"]


def test_a_train_that_only_waits_is_taken_out_of_the_workshop():
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.move("a", 10_300, "ShedT")
    scene.move("a", 39_360, "P1")
    scene.depart("a", 40_000)
    site, plan = scene.build()
    tidied = park(site, plan, Budget())
    assert stops(tidied, "a")[1] in ("Sidings", "Neck", "Stub")
    assert check(site, tidied).cost == check(site, plan).cost


def test_a_real_terminus_with_little_parking_is_served_with_few_shunts(data):
    site = read_instance(data / "stations" / "milano-cadorna" / "tables")
    verdict = check(site, park(site, improve(site, Plan(), Budget(iterations=150_000)), Budget()))
    assert verdict.feasible and verdict.cost == 0 and verdict.shunts <= 40
