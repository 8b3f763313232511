"""Reasons and remedies in a station's words, and the calls that a plan must not lose."""

import pytest

import shunter
from shunter.site import check, with_news
from shunter.station import translate
from stages.site.explain import Cause
from tests.shunter.station.stations import terminus
from tests.stages.site.test_explain import assert_borne_out, reasons

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


def solved(station):
    return shunter.solve(station, iterations=300, workers=1)


def only_reason(instance, plan, item):
    reason = reasons(instance, plan)[item]
    assert_borne_out(item, reason)
    return reason


def halt(length=120):
    station = shunter.Station("Halt")
    station.add_platform(1, length)
    station.add_line("Main")
    return station


@pytest.mark.parametrize("method", ["best", "paper"])
def test_a_standing_unit_keeps_its_platform_however_many_trains_want_it(method):
    station = halt()
    station.add_stock("EMU", 100)
    station.add_stock("DMU", 100)
    station.add_standing(1, "DMU")
    for hour in range(8, 14):
        station.add_train(f"A{hour}", arrives=f"{hour}:00", departs=f"{hour}:10", stock="EMU")
    result = shunter.solve(station, iterations=300, workers=1, method=method)
    assert list(result.plan.schedules) == ["DMU 1"]


def test_a_long_train_is_made_up_in_the_depot_and_again_when_its_arrival_is_cancelled():
    station = halt(400)
    station.add_stock("Car", 25)
    station.add_depot("Depot")
    station.add_standing("Depot", "26 x Car")
    station.add_train("First", departs="08:00", stock="12 x Car")
    station.add_train("A", arrives="12:00", stock="12 x Car", forms="Second")
    station.add_train("Second", departs="12:30", stock="12 x Car")
    result = solved(station)
    assert result.verdict.uncovered_departures == ()
    assert shunter.replan(station, result.plan, now="10:00", cancel="A", time_limit=10**6).lost_calls == ()


def test_a_unit_that_is_shut_in_is_not_a_lack_of_units():
    station = terminus()
    station.add_standing("Siding", "EMU")
    station.add_train("D", departs="08:00")
    station.add_closure(1, "00:00", "09:00")  # The siding has no route to platform 2.
    reason = only_reason(translate(station), solved(station).plan, "D")
    assert reason.cause == Cause.PATH and reason.text.startswith("EMU 1 stands idle on Siding")
    assert "more unit" not in reason.text


def test_a_call_that_came_too_late_to_mend_is_not_one_that_could_be_served():
    station = terminus()
    station.add_depot("Depot", running_time="20m")
    station.add_standing("Depot", "EMU")
    station.add_train("A", arrives="10:00")
    station.add_train("D", departs="10:15")
    plan = shunter.replan(station, solved(station).plan, now="09:58", cancel="A").plan
    reason = only_reason(with_news(translate(station), plan=plan), plan, "D")
    assert reason.cause == Cause.PAST and "keeps everything before 09:58" in reason.text
    assert reason.remedy.endswith("s later.")


def test_a_cancellation_makes_room_for_a_train_that_was_lost():
    station = halt()
    station.add_train("A", arrives="08:00", departs="08:10")
    station.add_train("B", arrives="08:05", departs="08:15")
    result = solved(station)
    [served] = result.plan.schedules
    assert shunter.replan(station, result.plan, cancel=served).verdict.cancelled_arrivals == ()


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"platforms": [1]}, 'the group "Airport" uses only Platform 1'),
        ({"forms": []}, 'the group "Airport" forms nothing'),
        ({"turn_round": "30m"}, 'for the group "Airport" the turn-round is 1800 s'),
    ],
)
def test_a_call_that_is_lost_to_a_groups_rule_is_told_in_its_words(rule, words):
    station = terminus()
    station.add_group("Airport", **rule)
    station.add_train("A", arrives="08:00")
    station.add_train("D", departs="08:20")
    station.add_closure(1, "08:15", "09:00")
    instance, plan = translate(station), solved(station).plan
    reason = only_reason(instance, plan, "D")
    assert reason.cause == Cause.GROUP and words in reason.text and check(instance, plan).feasible


def test_a_local_gives_way_to_an_express_when_a_platform_closes():
    station = terminus()
    station.add_group("Express", names=["X"], priority=3)
    station.add_train("X", arrives="08:00", departs="08:20", stock="2 x EMU", platform="1")
    station.add_train("L", arrives="08:05", departs="08:15", stock="2 x EMU", platform="2")
    plan = shunter.replan(station, solved(station).plan, now="07:00", close="1").plan
    assert set(plan.schedules) == {"X/1", "X/2"}
    lost = reasons(with_news(translate(station), plan=plan), plan).values()
    assert all('gives way to "Express"' in it.text for it in lost)
