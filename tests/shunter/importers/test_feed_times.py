"""Which trips of a feed are the station's trains, and when they call by its clock."""

from datetime import date, timedelta

import pytest

from shunter.errors import InputError, InputWarning
from shunter.site.wording import format_clock
from tests.shunter.importers.small_feed import STOPS, WEDNESDAY, assumed, drafted, timetable

TUESDAY = "service_id=20260609"


def calls(station):
    def clock(time):
        return "" if time is None else format_clock(time)

    return [f"{it.name} {clock(it.arrives)}-{clock(it.departs)}" for it in station.trains]


def zoned(zone):
    """The zone of Mid is that of its parent station."""
    header = "stop_id,stop_name,stop_lat,stop_lon,parent_station,stop_timezone\n"
    return header + f"P,Mid,50,8,,{zone}\n" + STOPS.replace("50,8\n", "50,8,P,Asia/Tokyo\n")


def test_a_train_belongs_to_the_day_on_which_it_calls(tmp_path):
    feed = timetable(
        f"Sleeper W 22:00, M 32:05; {TUESDAY}",
        "Transcontinental W 09:00, F 30:00, M 81:00; service_id=20260607",
        f"Last W 24:00, M 24:30; {TUESDAY}",
        "Local M 07:00, W 07:30",
        "Late W 24:10, M 24:40",
        "Onward W 09:00, M 58:00; service_id=20260610",
    )
    station = drafted(tmp_path, feed)
    assert calls(station) == ["Local -07:00", "Sleeper 08:05-", "Transcontinental 09:00-", "Late 24:40-"]
    assert {it.date for it in station.trains} == {WEDNESDAY}
    assert assumed(station, "earlier service day").endswith("Sleeper, Transcontinental.")
    assert assumed(station, "a later day").endswith("Onward.")
    [onward] = [it for it in drafted(tmp_path, feed, days=3).trains if it.name == "Onward"]
    assert (onward.date, onward.arrives) == (WEDNESDAY + timedelta(2), 10 * 3600)


def test_where_service_days_overlap_the_draft_holds_each_hour_once(tmp_path):
    feed = timetable("First M 00:20, W 00:50", "Late W 23:50, M 24:10", "Owl W 25:00, M 25:30")
    assert calls(drafted(tmp_path, feed)) == ["First -00:20", "Owl 01:30-", "Late 24:10-"]


def test_a_day_whose_only_train_calls_later_is_refused_with_the_reason(tmp_path):
    with pytest.raises(InputError, match="call on a later day: Sleeper"):
        drafted(tmp_path, timetable("Sleeper W 22:00, M 32:05; service_id=20260610"))


def test_times_that_begin_again_at_midnight_are_on_the_next_day(tmp_path):
    feed = timetable(f"Long W 09:00, F 20:00, M 06:10; {TUESDAY}", "Late W 23:00, M 23:59-00:02, E 00:20")
    assert calls(drafted(tmp_path, feed)) == ["Long 06:10-", "Late 23:59-24:02"]


def test_times_are_by_the_stations_own_clock(tmp_path):
    feed = timetable("Noon E 10:30, M 12:30", "Night M 00:30, E 02:00", stops=zoned("Europe/London"))
    station = drafted(tmp_path, feed)
    assert calls(station) == ["Noon 11:30-", "Night -23:30"]
    assert "Europe/London" in assumed(station, "station's clock")
    assert calls(drafted(tmp_path, feed | {"stops.txt": zoned("")})) == ["Night -00:30", "Noon 12:30-"]


def test_an_unknown_time_zone_is_named(tmp_path):
    with pytest.warns(InputWarning, match='stops.txt: the time zone "../Mars"'):
        assert calls(drafted(tmp_path, timetable("A E 10:30, M 12:30", stops=zoned("../Mars")))) == [
            "A 12:30-"
        ]


@pytest.mark.parametrize(
    ("day", "trips", "expected", "change"),
    [
        # On 29 March 2026, 02:00 becomes 03:00. That day's times count from 23:00 on the evening before.
        ("03-28", ["A W 25:00, M 25:55-26:05, E 27:00"], ["A 25:55-27:05"], "forward"),
        ("03-29", ["A W 01:00, M 01:30", "B M 08:00, W 09:00"], ["A 00:30-", "B -08:00"], "forward"),
        # On 25 October, 03:00 becomes 02:00, and the day's times count from 01:00.
        (
            "10-24",
            ["A W 26:00, M 26:55-27:05, E 28:00", "B W 27:00, M 28:30; service_id=20261024"],
            ["A 26:55-27:05", "B 27:30-"],
            "back",
        ),
        ("10-25", ["A W 00:10, M 00:30", "B M 08:00, W 09:00"], ["A 01:30-", "B -08:00"], "back"),
    ],
)
def test_the_nights_when_the_clocks_change(tmp_path, day, trips, expected, change):
    station = drafted(tmp_path, timetable(*trips), date.fromisoformat(f"2026-{day}"))
    assert calls(station) == expected
    assert assumed(station, "The clocks go").startswith(f"The clocks go {change}")


def test_a_passing_train_is_no_call_but_one_that_stands_is(tmp_path):
    closed = "pickup_type=1 drop_off_type=1"
    feed = timetable(
        f"Fast W 10:00, M 10:05 {closed}, E 10:10",
        f"Untimed W 10:30, M - {closed}, E 10:40",
        f"Crew W 11:00, M 11:05-11:08 {closed}, E 11:15",
        "Sets W 12:00, M 12:05 pickup_type=1, E 12:10",
        f"Empty M 13:00 {closed}, E 13:10",
    )
    station = drafted(tmp_path, feed)
    assert calls(station) == ["Crew 11:05-11:08", "Sets 12:04:30-12:05", "Empty -13:00"]
    assert assumed(station, "without stopping").endswith("Fast, Untimed.")


def test_a_train_that_is_listed_twice_is_one_train(tmp_path):
    feed = timetable(
        "short M 15:15, E 15:30; trip_short_name=352",
        "whole W 15:00, M 15:10-15:15, E 15:30, F 16:00; trip_short_name=352",
        "again W 15:00, M 15:10-15:15, E 15:30, F 16:00; trip_short_name=352; service_id=20260610",
        "other M 15:15, E 15:30; trip_short_name=354",
        *(
            f"{id} M 17:00, E 17:15{on}; trip_short_name="
            for id, on in (("a", ""), ("b", ""), ("c", ", F 18:00"))
        ),
    )
    station = drafted(tmp_path, feed)
    assert calls(station) == ["352 15:10-15:15", "354 -15:15", "R1 -17:00", "R1 -17:00"]
    assert station.trains[0].destination == "Farside via Eastby"
    assert assumed(station, "more than once").endswith("352, R1.")


def test_every_guessed_time_is_marked(tmp_path):
    along = "shape_dist_traveled"
    feed = timetable(
        f"Shape W 10:00 {along}=0, M - {along}=5, F 11:00 {along}=60",
        "Crow W 12:00, M -, F 13:20",  # A tenth of a degree, and then seven.
        "Rough W 14:00, M 14:10-14:11 timepoint=0, E 14:20",
        "Often M 00:00, E 00:10",
        "Exact M 00:00, W 00:10",
        frequencies="trip_id,start_time,end_time,headway_secs,exact_times\n"
        "Often,15:00,15:20,600,\nExact,16:00,16:05,600,1\n",
    )
    station = drafted(tmp_path, feed)
    assert calls(station)[:2] == ["Shape 10:04:30-10:05", "Crow 12:09:30-12:10"]
    assert "for Shape, Crow, so" in assumed(station, "estimated")
    assert "for Rough;" in assumed(station, "approximate")
    assert "for Often (2 trains);" in assumed(station, "only a headway")


def test_an_entrance_does_not_lend_its_name_to_its_station(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
    stops += "Q,Quay,50,8.01,1,\nQ1,Quay,50,8.01,0,Q\nQX,Mid,50,8.009,2,Q\n" + STOPS
    feed = timetable("A W 10:00, M 10:10-10:11, Q1 10:13", "B Q1 11:00, E 11:10", stops=stops)
    assert calls(drafted(tmp_path, feed)) == ["A 10:10-10:11"]
