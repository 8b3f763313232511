import weakref
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.site import with_parameters
from shunter.site.checker import check
from shunter.site.checker.judge import is_feasible
from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Reuse
from shunter.site.plan import Event, EventKind, Plan
from shunter.site.planned import as_planned
from stages.budget import Budget
from stages.site.bound import bound
from tests.shunter.site.checker.random_scenes import Shunter, damage_plan
from tests.shunter.site.checker.scene import RESOURCES, Scene


def test_a_worked_example_of_every_cost_term():
    scene = Scene()
    scene.start("idle", "Yard")
    scene.arrive("gone", 500, "P2")
    scene.depart("gone", 900)
    scene.arrive("a+b", 1000, "P2")
    scene.move("a+b", 1400, "ShedT")
    scene.maintain("a+b", 1500, "T")
    scene.split("a", "b", 2500)
    scene.move("a", 3000, "P1")
    scene.move("a", 3500, "ShedD")
    scene.maintain("a", 3600, "D")
    scene.move("a", 5960, "P1")
    scene.depart("a", 6500)
    scene.arrive("c", 8000)
    scene.depart("c", 9000)
    for train in "de":
        scene.start(train, "Neck")
    scene.join("d", "e", 100)
    pairs = (("a", "a"), ("b", "c"), ("gone", "gone"))
    scene.fields["reuses"] = tuple(
        Reuse(arrival=f"in-{one}", departure=f"out-{other}") for one, other in pairs
    )
    del scene.events["idle"], scene.events["gone"]

    verdict = check(*scene.build())

    assert verdict.feasible
    assert verdict.terms == {
        "uncovered": 3 * 1000,
        "dwell": 0.5 * (2 * (400 - 300) + (600 - 500) + (1000 - 300 - 600)),
        "platform": 2 * 70,
        "maintenance": 2 * 50_000 * 0.001 + 500 * 0.2,
        "coupling": 2 * 11 + 2 * 30,
        "reuse": 2 * 90,
    }
    assert verdict.cost == 3802
    assert verdict.cancelled_arrivals == ("in-gone",)
    assert verdict.unused_initial_trains == ("idle",)
    assert verdict.uncovered_departures == ("out-gone",)


def test_a_train_without_events_is_cancelled():
    scene = Scene()
    scene.arrive("a", 1000)
    instance, _ = scene.build()
    verdict = check(instance, Plan(schedules={"a": ()}))
    assert (verdict.feasible, verdict.cost, verdict.cancelled_arrivals) == (True, 1000, ("in-a",))


def test_a_conflict_says_where_when_and_which_trains():
    scene = Scene()
    scene.arrive("a", 1000, "P1", way=1)
    scene.arrive("b+c", 1095, "P2")
    (violation,) = check(*scene.build()).violations
    assert (violation.trains, violation.place, violation.time) == (("b", "c", "a"), "West", 1055)
    assert str(violation) == (
        "R6 West, d1 00:17:35: b+c (A1 to B2) crosses a (A2 to B1) 95 s later; 100 s are needed"
    )


def test_all_violations_are_listed_in_order_of_time():
    scene = Scene()
    scene.arrive("late", 9000)
    scene.depart("late", 9010)
    scene.arrive("early", 1000)
    scene.depart("early", 2000, distance_required=900, categories=("Long",))
    scene.events["early"].pop(0)
    violations = check(*scene.build()).violations
    assert [(it.rule, *it.trains) for it in violations] == [
        ("S1", "early"),
        ("A2", "early"),
        ("A3", "early"),
        ("S6", "late"),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_trains_in_a_plan_does_not_matter(seed):
    instance, plan = Shunter(Random(seed), carelessness=0.1).run(40).build()
    one, other = (
        check(instance, plan),
        check(instance, Plan(schedules=dict(reversed(plan.schedules.items())))),
    )
    assert one.terms == other.terms
    assert {it.rule for it in one.violations} == {it.rule for it in other.violations}


def test_a_wrecked_plan_still_gets_a_verdict():
    refused = 0
    for seed in range(400):
        rng = Random(seed)
        scene = Shunter(rng, carelessness=0.2).run(30)
        for _ in range(12):
            scene.events = {train: events for train, events in scene.events.items() if events}
            if scene.events:
                damage_plan(rng, scene.events)
        verdict = check(*scene.build())
        assert all(str(violation).startswith(violation.rule) for violation in verdict.violations)
        refused += not verdict.feasible
    assert refused > 300


ANY_EVENT = st.builds(
    Event,
    time=st.integers(-100, 3000),
    kind=st.sampled_from(EventKind),
    resource=st.sampled_from([*RESOURCES, "", "Nowhere"]),
    gate=st.sampled_from(["", "A1", "B1", "A", "7", "B²"]),
    complement=st.sampled_from(
        ["", "+", "a", "b", "a+b", "b+a", "a+a", "a+ghost", "in-a", "out-a", "D", "T"]
    ),
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(["a", "b", "ghost"]), st.lists(ANY_EVENT, min_size=1), min_size=1))
def test_nonsense_is_refused(schedules):
    scene = Scene()
    scene.arrive("a+b", 1000)
    scene.depart("a+b", 2000)
    assert not check(scene.build()[0], Plan(schedules=schedules)).feasible


def test_moved_calls_shunts_and_empty_runs_are_counted_and_priced():
    scene = Scene()
    scene.set_parameters(max_early=100, max_late=250, shunt_cost=7)
    scene.change("resources", "Sidings", empty_run_cost=40)
    scene.arrive("a+b", 1000)
    for time, place in ((1500, "Neck"), (2000, "Yard"), (2500, "Sidings"), (3000, "P1")):
        scene.move("a+b", time, place)
    scene.depart("a+b", 4000)
    for train in "ab":
        scene.change("arrivals", f"in-{train}", time=970)
        scene.change("departures", f"out-{train}", time=4010)
    instance, plan = scene.build()
    verdict = check(instance, plan)
    assert verdict.feasible
    assert verdict.moved_calls == {"in-a": 30, "in-b": 30, "out-a": -10, "out-b": -10}
    assert (verdict.shunts, verdict.empty_runs) == (2, 2)
    # 250 s, the longest move, costs half of the 1,000 for a lost call.
    assert list(verdict.terms.items())[6:] == [("retime", 80 * 2), ("shunt", 14), ("empty", 80)]
    assert check(with_parameters(instance, {"retimeCost": 0.25}), plan).terms["retime"] == 20
    plain = check(as_planned(instance, plan), plan)
    assert plain.feasible
    assert plain.terms == dict(list(verdict.terms.items())[:6])


def test_an_arrival_cancelled_after_its_departure_ran_is_a_broken_link():
    scene = Scene()
    scene.start("a", "P1")
    scene.depart("a", 1000)
    scene.arrive("b", 5000, linked_departure="out-a")
    scene.arrive("c", 6000)
    del scene.events["b"], scene.events["c"]
    assert check(*scene.build()).broken_links == ("in-b",)


def test_links_are_followed_in_the_planned_order():
    scene = Scene()
    scene.set_parameters(max_early=3000, max_late=3000)
    scene.arrive("a", 1000, category="Long")
    scene.depart("a", 2000)
    scene.arrive("b", 3000, linked_departure="out-a")
    scene.depart("b", 4000, categories=("Long",))
    scene.change("arrivals", "in-a", time=3500)
    assert check(*scene.build()).feasible


def test_a_call_outside_the_horizon_may_be_served_at_its_time_but_none_is_moved_out():
    scene = Scene()
    scene.arrive("a", -100)
    scene.depart("a", 800)
    instance, plan = scene.build()
    assert check(instance, plan).feasible
    assert bound(instance, Budget()).cost <= check(instance, plan).cost
    scene.change("arrivals", "in-a", time=0)
    scene.set_parameters(max_early=300)
    assert [violation.rule for violation in check(*scene.build()).violations] == ["S2"]


def test_the_checkers_reading_is_shared_until_the_plan_or_the_instance_differs():
    scene = Scene()
    scene.arrive("a", 500)
    scene.depart("a", 900)
    instance, plan = scene.build()
    assert check(instance, plan).feasible
    trace = trace_plan(instance, plan)
    assert trace_plan(instance, plan) is trace

    assert not is_feasible(with_parameters(instance, {"minResTime": "10m"}), plan)
    assert is_feasible(instance, plan)
    plan.schedules["a"] = plan.schedules["a"][:-1]
    assert not is_feasible(instance, plan)

    forgotten = weakref.ref(trace_plan(instance, plan))
    del plan
    assert forgotten() is None
