"""A station's plan, mended as its controller would. The plans are written by hand."""

import datetime as dt

import pytest

import shunter
from shunter.site import Plan, check, with_news
from shunter.station import read_plan, translate
from tests.shunter.station.stations import terminus

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


@pytest.fixture
def mended(tmp_path):
    def replan(station, *rows, now="06:00", **news):
        path = tmp_path / "plan.csv"
        path.write_text("time;action;train;units;from;to;via;at;until;with\n" + "\n".join(rows))
        instance = translate(station)
        assert check(instance, read_plan(path, instance)).feasible
        return shunter.replan(station, path, now=now, time_limit=10**6, **news)

    return replan


def test_a_train_waits_until_its_late_half_can_be_coupled(mended):
    station = terminus()
    station.add_train("A", arrives="08:00", forms="D")
    station.add_train("B", arrives="08:05", forms="D")
    station.add_train("D", departs="08:15")
    rows = "08:00;arrive;A;A;In;1;Throat", "08:05;arrive;B;B;In;1;Throat", "08:10;couple;;B;;;;1;08:13;A"
    result = mended(station, *rows, "08:15;depart;D;B + A;1;Out;Throat", delay={"B": "10m"})
    assert result.lost_calls == () and "D departs at 08:20, not 08:15" in result.changes


def test_a_train_waits_until_its_late_unit_can_be_washed(mended):
    station = shunter.Station("Halt")
    station.add_platform(1, 200)
    station.add_road("Wash", 200, "wash")
    station.add_throat("Throat", [1], ["Wash", "Line"])
    station.add_line("Line")
    station.add_train("A", arrives="08:00", forms="D", service="wash")
    station.add_train("D", departs="09:00")
    rows = "08:00;arrive;A;A;Line;1;Throat", "08:05;shunt;;A;1;Wash;Throat", "08:06;wash;;A;;;;Wash;08:26"
    rows += "08:50;shunt;;A;Wash;1;Throat", "09:00;depart;D;A;1;Line;Throat"
    result = mended(station, *rows, delay={"A": "50m"})
    assert result.lost_calls == () and "D departs at 09:19, not 09:00" in result.changes


def test_no_unit_is_fetched_for_a_train_that_is_cancelled(mended):
    station = terminus()
    station.add_depot("Depot")
    station.add_train("D", departs="08:00")
    rows = "00:00;stand;;EMU 1;;;;Depot", "07:50;run empty;;EMU 1;Depot;1;In > Throat"
    result = mended(station, *rows, "08:00;depart;D;EMU 1;1;Out;Throat", cancel="D")
    assert result.verdict.empty_runs == result.verdict.shunts == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_late_unit_is_put_away_where_it_was_to_go(mended, seed):
    station = terminus()
    station.add_depot("Depot", places=1)
    station.add_train("A", arrives="08:00")
    rows = "08:00;arrive;A;A;In;1;Throat", "08:05;shunt;;A;1;Siding;Throat"
    result = mended(station, *rows, delay={"A": "5m"}, seed=seed)
    assert result.changes[1].startswith("A shunts from platform 1 to Siding at 08:")


def test_a_train_takes_another_line_while_its_own_is_closed(mended):
    station = shunter.Station("Halt")
    station.add_platform(1, 200)
    station.add_line("Fast")
    station.add_line("Slow")
    station.add_train("A", arrives="23:30")
    result = mended(station, "23:30;arrive;A;A;Fast;1;Throat", close={"Fast": "23:00..02:00"})
    assert result.changes == ("A arrives by Slow, not Fast",)


@pytest.mark.parametrize("period", ["23:00..02:00", "23:00..26:00", "23:00..d2 02:00"])
def test_a_closure_in_the_news_may_pass_midnight(period):
    [closure] = with_news(translate(terminus()), close={"1": period}).closures
    assert (closure.begin, closure.end) == (23 * 3600, 26 * 3600)


@pytest.mark.parametrize(
    ("days", "now", "period", "hours"),
    [
        (1, "23:50", "00:10..01:00", (24 + 1 / 6, 25)),
        (1, "23:50", "23:55..00:30", (24 - 1 / 12, 24.5)),
        (1, "23:50", "..01:00", (24 - 1 / 6, 25)),
        (1, "09:00", "08:00..10:00", (8, 10)),
        (3, "2026-03-03 01:00", "23:00..02:00", (23, 26)),
        (3, "2026-03-03 09:00", "07:00..08:00", (55, 56)),
        (3, "2026-03-03 09:00", "2026-03-02 07:00..08:00", (7, 8)),
    ],
)
def test_a_clock_time_is_the_first_whose_closure_is_not_over(days, now, period, hours):
    station = terminus(first_day=dt.date(2026, 3, 2), last_day=dt.date(2026, 3, 1 + days))
    station.add_train("Late", arrives="24:20", departs="24:30")
    result = shunter.replan(station, Plan(), now=now, close={"1": period})
    [closure] = with_news(translate(station), plan=result.plan).closures
    assert (closure.begin / 3600, closure.end / 3600) == pytest.approx(hours)


def test_an_idle_unit_takes_the_departure_of_a_cancelled_arrival_from_its_platform(mended):
    station = terminus()
    station.add_depot("Depot")
    station.add_standing("Depot", "EMU")
    station.add_train("A", arrives="10:00")
    station.add_train("D", departs="10:15")
    rows = "00:00;stand;;EMU 1;;;;Depot", "10:00;arrive;A;A;In;2;Throat", "10:15;depart;D;A;2;Out;Throat"
    result = mended(station, *rows, now="09:00", cancel="A")
    assert result.lost_calls == () and "EMU 1 forms D" in result.changes
    assert not any(it.startswith("D ") for it in result.changes)
    later = shunter.replan(station, result.plan, delay={"D": "5m"})
    assert later.changes == ("D departs at 10:20, not 10:15",)
    amended = with_news(translate(station), plan=later.plan)
    again = shunter.solve(amended, start_from=later.plan, iterations=10, workers=1)
    assert again.verdict.moved_calls == {} and check(amended, again.plan).feasible


def test_a_station_that_is_left_without_any_unit_loses_its_departure(mended):
    station = terminus()
    station.add_train("A", arrives="07:00")
    station.add_train("D", departs="07:37")
    rows = "07:00;arrive;A;A;In;1;Throat", "07:37;depart;D;A;1;Out;Throat"
    assert mended(station, *rows, cancel="A", delay={"D": "5m"}).lost_calls == ("D",)
