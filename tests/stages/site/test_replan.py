"""Mending on a small site, from plans that the solver would not make."""

from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import shunter
from shunter.clock import DAY, format_instant
from shunter.site import EventKind, InputError, check, read_instance, read_plan, with_news
from shunter.site.checker.trace import trace_plan
from stages.budget import Budget
from stages.site.held.recoupling import recouple, standing
from stages.site.replan import mend
from tests.shunter.site.checker.random_scenes import Shunter, random_case
from tests.shunter.site.checker.scene import Scene

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


def mended(site, plan, now=None, parameters=None, **news):
    result = shunter.replan(site, plan, now=now, parameters=parameters, time_limit=10**6, **news)
    assert parameters or check(with_news(site, **news), result.plan).violations == ()
    return result


def past(plan, now):
    return {
        (train, event) for train, events in plan.schedules.items() for event in events if event.time < now
    }


def period(begin, end):
    return f"{format_instant(begin)}..{format_instant(end)}"


def turn_round(scene, train, time, platform="P1", stay=1800):
    scene.arrive(train, time, platform)
    scene.depart(train, time + stay)


def test_a_late_train_keeps_its_platform_and_its_departure():
    scene = Scene()
    turn_round(scene, "a", 10_000, "P2")
    turn_round(scene, "b", 20_000, "P2")
    result = mended(*scene.build(), delay={"in-a": "12m"})
    assert result.changes == ("in-a arrives at d1 02:58:40, not 02:46:40",)
    assert result.changed_trains == ("a",) and result.lost_calls == ()


def test_trains_exchange_departures_rather_than_lose_one():
    scene = Scene()
    scene.arrive("b", 9000, "P2")
    turn_round(scene, "a", 10_000, stay=600)
    scene.depart("b", 14_000)
    result = mended(*scene.build(), delay={"in-a": "12m"})
    assert {"b forms out-a, not out-b", "a forms out-b, not out-a"} <= set(result.changes)
    assert result.lost_calls == ()


def test_a_departure_that_no_train_can_take_is_reported_lost():
    scene = Scene()
    turn_round(scene, "a", 10_000, stay=600)
    result = mended(*scene.build(), delay={"in-a": "12m"})
    assert result.lost_calls == ("out-a",) and "out-a cannot run" in result.changes
    assert "a" in result.plan.schedules


def test_a_call_that_was_lost_stays_lost_unless_the_news_names_it():
    scene = Scene()
    turn_round(scene, "a", 10_000)
    turn_round(scene, "b", 20_000)
    del scene.events["b"]
    site, plan = scene.build()
    assert mended(site, plan).plan == plan
    assert mended(site, plan, delay={"in-a": 60}).changed_trains == ("a",)
    assert mended(site, plan, delay={"in-b": 60}).changed_trains == ("b",)


def maintained_before_the_split(scene):
    scene.arrive("x+y", 3000)
    scene.move("x+y", 3500, "ShedT")
    scene.maintain("x+y", 3700, "T")
    scene.split("x", "y", 5000)
    scene.move("x", 6000, "P1")
    scene.depart("x", 30_000, by="West")
    return "x"


def cut_and_joined_in_a_yard(scene):
    scene.start("z", "Yard")
    scene.arrive("x+y", 3000)
    scene.move("x+y", 3500, "Neck")
    scene.move("x+y", 4500, "Yard")
    scene.join("z", "x+y", 5000)
    scene.split("z+x", "y", 6000)
    scene.move("y", 7000, "Neck")
    scene.move("y", 8000, "P1")
    scene.depart("y", 30_000, by="West")
    return "y"


def twenty_stays(scene):
    scene.arrive("x", 3000)
    for trip in range(10):
        scene.move("x", 4000 + 1000 * trip, "Neck")
        scene.move("x", 4500 + 1000 * trip, "P1")
    scene.depart("x", 30_000, by="West")
    return "x"


def a_stay_of_no_time(scene):
    scene.set_parameters(min_resource_time=0)
    scene.start("x", "Stub")
    scene.move("x", 3000, "P1")
    scene.move("x", 3040, "Neck")
    scene.move("x", 5000, "P1")
    scene.depart("x", 30_000, by="West")
    return "x"


def a_yard_full_to_the_second(scene):
    scene.change("resources", "Sidings", capacity=1)
    scene.start("z", "Sidings")
    scene.arrive("x", 3000)
    scene.move("x", 3500, "Stub")
    scene.move("x", 4000, "Yard")
    scene.move("z", 5040, "P2")
    scene.move("x", 5000, "Sidings", way=3)
    scene.move("x", 20_000, "P1")
    scene.depart("x", 30_000, by="West")
    scene.change("resources", "East", headway=0)
    return "x"


ODDITIES = (
    maintained_before_the_split,
    cut_and_joined_in_a_yard,
    twenty_stays,
    a_stay_of_no_time,
    a_yard_full_to_the_second,
)


@pytest.mark.parametrize("oddity", ODDITIES)
def test_a_train_that_the_solver_would_not_plan_is_left_event_for_event(oddity):
    scene = Scene()
    oddity(scene)
    turn_round(scene, "a", 40_000)
    site, plan = scene.build()
    assert check(site, plan).violations == ()
    result = mended(site, plan, delay={"in-a": -10_060})  # Into the way of the odd train's departure.
    assert result.changed_trains == ("a",)


@pytest.mark.parametrize("oddity", ODDITIES)
def test_such_a_train_keeps_its_past_when_its_departure_is_late(oddity):
    scene = Scene()
    train = oddity(scene)
    site, plan = scene.build()
    result = mended(site, plan, now=25_000, delay={f"out-{train}": "10m"})
    assert result.changes == (f"out-{train} departs at d1 08:30:00, not 08:20:00",)
    assert result.changed_trains == (train,) and past(result.plan, 25_000) == past(plan, 25_000)


def test_the_convoy_of_a_late_arrival_keeps_its_own_way_of_working():
    scene = Scene()
    maintained_before_the_split(scene)
    site, plan = scene.build()
    result = mended(site, plan, delay={"in-x": 120})
    assert result.changes == ("in-x + in-y arrives at d1 00:52:00, not 00:50:00",)


def test_a_convoy_that_is_standing_is_cut_from_now_on():
    scene = Scene()
    turn_round(scene, "a+b", 10_000, stay=3000)
    site, plan = scene.build()
    result = mended(site, plan, now=11_000, cancel="out-a")
    cuts = [it.time for it in result.plan.schedules["b"] if it.kind is EventKind.BEGIN_DISJUNCTION]
    assert cuts == [11_000] and result.lost_calls == () and past(result.plan, 11_000) == past(plan, 11_000)


def test_four_units_that_have_been_joined_wait_for_their_departure():
    scene = Scene()
    scene.start("d", "P2")
    scene.arrive("a+b+c", 10_000, "P2")
    scene.join("a+b+c", "d", 11_000)
    scene.depart("a+b+c+d", 14_000, by="West")
    site, plan = scene.build()
    result = mended(site, plan, now=12_000, delay={"out-a": 120})
    assert result.changes == ("out-a + out-b + out-c + out-d departs at d1 03:55:20, not 03:53:20",)


def test_part_of_a_joined_convoy_can_go_away_and_come_back():
    scene = Scene()
    scene.start("b", "P1")
    scene.arrive("a", 10_000)
    scene.join("a", "b", 11_000)
    scene.depart("a+b", 30_000, by="West")
    site, plan = scene.build()
    stands = {train: standing(it, 12_000) for train, it in trace_plan(site, plan).journeys.items()}
    del scene.events["b"][4:], scene.events["a"][7:]
    scene.place = {"a": "P1", "b": "P1"}
    scene.split("a", "b", 12_000)
    scene.move("b", 13_000, "Neck")
    scene.move("b", 20_000, "P1")
    scene.join("a", "b", 29_400)
    scene.depart("a+b", 30_000, by="West")
    site, plan = scene.build()
    assert check(site, plan).violations == ()
    journeys = trace_plan(site, plan).journeys.values()
    visits = [(it, visit) for it in journeys for visit in it.visits if visit.resource.id == "P1"]
    stays = [(it, visit, stands[it.train] if visit.enter < 12_000 else None) for it, visit in visits]
    for member in recouple(site, stays):
        assert member.events == [it for it in member.visit.events if "unction" in it.kind]


def test_a_track_that_shuts_is_cleared_or_the_time_that_this_needs_is_given():
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.depart("a", 20_000)
    site, plan = scene.build()
    result = mended(site, plan, now=12_000, close={"P1": period(12_000, 30_000)})
    assert result.lost_calls == () and "out-a from P2, not P1" in result.changes
    for begin, now, soonest in ((10_010, 10_010, "d1 02:48:50"), (11_000, 12_000, "d1 03:20:00")):
        with pytest.raises(InputError, match=f"there is a plan if the closure of P1 begins at {soonest}"):
            mended(site, plan, now=now, close={"P1": period(begin, 30_000)})


def test_a_past_that_the_news_does_not_explain_is_refused():
    scene = Scene()
    turn_round(scene, "a", 10_000)
    scene.change("arrivals", "in-a", time=9000)
    with pytest.raises(InputError, match=r"(?s)already impossible before d1 05:33:20.*S2 P1"):
        mended(*scene.build(), now=20_000)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_any_feasible_plan_is_mended_without_touching_its_past(seed):
    rng = Random(seed)
    site, plan = Shunter(rng, carelessness=0).run(rng.randint(15, 45)).build()
    assume(site.arrivals and check(site, plan).feasible)
    assert mended(site, plan).plan == plan
    call = rng.choice([*site.arrivals.values(), *site.departures.values()])
    now, track = call.time - rng.randrange(60, 1500), rng.choice(("P1", "P2", "Yard", "ShedT"))
    closure = {track: period(call.time + 700, call.time + 5000)}
    news = rng.choice(({"delay": {call.id: 720}}, {"cancel": call.id}, {"close": closure}))
    result = mended(site, plan, now, **news)
    assert past(result.plan, now) == past(plan, now)
    assert bool(result.changes) == (result.plan != plan)


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_a_broken_plan_is_made_feasible(seed):
    site, plan = random_case(seed)
    assert check(site, mend(site, plan, None, (), Budget()).plan).violations == ()


def test_a_late_train_changes_little_of_a_real_week_that_was_planned_elsewhere(data):
    site = read_instance(data / "roadef" / "sncf-week")
    plan = read_plan(data / "roadef" / "plans" / "sncf-week.csv")
    arrival = next(it for it in site.arrivals.values() if it.time > 3.5 * DAY and it.train in plan.schedules)
    result = mended(site, plan, arrival.time - 1800, delay={arrival.id: "12m"})
    assert 1 <= len(result.changed_trains) <= 8 and len(result.lost_calls) <= 2
    assert past(result.plan, arrival.time - 1800) == past(plan, arrival.time - 1800)
