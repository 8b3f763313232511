"""A depot's night, mended and explained. The plans are written by hand."""

import pytest

import shunter
from shunter.site import check, with_news
from shunter.site.checker.trace import trace_plan
from shunter.station import read_plan, translate
from stages.site.explain import Cause, explain_tasks
from tests.stages.site.test_explain import assert_borne_out, reasons
from tests.stages.site.test_replan import past

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")

ARRIVALS = "20:00;arrive;A;A;Main;1;Throat", "20:10;arrive;B;B;Main;2;Throat"


def depot(size=1, hours=None, tracks=(1, 2), **task):
    station = shunter.Station("Depot")
    for platform in (1, 2):
        station.add_platform(platform, 120)
    station.add_line("Main")
    station.add_stock("EMU", 100)
    station.add_team("Cleaners", size, hours=hours)
    station.add_task("cleaning", list(tracks), "30m", team="Cleaners", **task)
    station.add_train("A", arrives="20:00", service="cleaning")
    station.add_train("B", arrives="20:10", service="cleaning")
    return station


@pytest.fixture
def planned(tmp_path):
    def read(station, *rows):
        path = tmp_path / "plan.csv"
        path.write_text("time;action;train;units;from;to;via;at;until;with\n" + "\n".join(rows))
        plan = read_plan(path, instance := translate(station))
        assert check(instance, plan).violations == ()
        return plan

    return read


def mended(station, plan, now, **news):
    result = shunter.replan(station, plan, now=now, time_limit=10**6, **news)
    verdict = check(with_news(translate(station), plan=result.plan), result.plan)
    assert verdict.violations == verdict.undone_tasks == ()
    return result


@pytest.mark.parametrize("now", ["20:20", "20:40"])
def test_the_next_unit_waits_for_the_cleaner_when_a_task_overruns(planned, now):
    station = depot()
    plan = planned(station, *ARRIVALS, "20:00;cleaning;;A;;;;1;20:30", "20:30;cleaning;;B;;;;2;21:00")
    assert mended(station, plan, now, delay={"cleaning of A": "15m"}).changes == (
        "A finishes its cleaning at 20:45, not 20:30",
        "B is given its cleaning at platform 2 at 20:45, not 20:30",
    )


def test_a_cleaner_who_falls_sick_finishes_the_job_in_hand_and_the_other_does_the_rest(planned):
    station = depot(size=2)
    jobs = "20:00;cleaning;;A;;;;1;20:30", "20:10;cleaning;;B;;;;2;20:40"
    plan = planned(station, *ARRIVALS, *jobs)
    result = mended(station, plan, "20:05", close="1 x Cleaners")
    assert result.changes == ("B is given its cleaning at platform 2 at 20:30, not 20:10",)
    assert past(result.plan, 72_300) == past(plan, 72_300)
    with pytest.warns(shunter.InputWarning, match='"1 x Cleaners" is away from 20:30'):
        assert mended(station, plan, "20:15", close="1 x Cleaners=..23:00").changes == ()


def test_coupled_units_are_parted_only_once_the_job_on_one_of_them_is_over(planned):
    station = depot()
    station.add_platform(3, 220)
    station.add_task("check", [3], "30m")
    station.add_train("C", arrives="10:00", stock="2 x EMU", service="check")
    station.add_train("D", departs="12:00", stock="2 x EMU")
    rows = "10:00;arrive;C;C/2 + C/1;Main;3;Throat", "12:00;depart;D;C/2 + C/1;3;Main;Throat", *ARRIVALS
    jobs = "10:00;check;;C/1;;;;3;10:30", "10:20;check;;C/2;;;;3;10:50"
    plan = planned(station, *rows, *jobs, "20:00;cleaning;;A;;;;1;20:30", "20:30;cleaning;;B;;;;2;21:00")
    result = mended(station, plan, "10:25", cancel="D/2")
    assert result.lost_calls == () and any("uncoupled" in it and "10:50" in it for it in result.changes)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (
            {"hours": "18:00..20:45"},
            'one more in the team "Cleaners"; or an hour more at each end of the hours',
        ),
        ({"tracks": [1]}, "a place for cleaning on Platform 2"),
    ],
)
def test_what_would_get_a_task_done_is_borne_out_by_the_checker(planned, options, remedy):
    station = depot(**options)
    plan = planned(station, *ARRIVALS, "20:00;cleaning;;A;;;;1;20:30")
    [(unit, task, reason)] = explain_tasks(trace_plan(translate(station), plan))
    assert (unit, task, reason.cause) == ("B", "cleaning", Cause.TASK)
    assert reason.remedy.startswith(f"It fits, given {remedy}")
    verdict = check(reason.trial.instance, reason.trial.plan())
    assert verdict.violations == verdict.undone_tasks == ()


def test_a_departure_that_is_lost_to_a_task_says_so(planned):
    station = depot(hours="18:00..20:45")
    station.add_train("D", departs="20:35")
    station.add_train("E", departs="20:50")
    plan = planned(station, *ARRIVALS, "20:00;cleaning;;A;;;;1;20:30", "20:35;depart;D;A;1;Main;Throat")
    reason = reasons(translate(station), plan)["E"]
    assert (reason.cause, reason.remedy) == (Cause.TASK, 'It needs one more in the team "Cleaners".')
    assert_borne_out("E", reason)
