from contextlib import suppress
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.clock import format_duration
from shunter.errors import InputError, InputWarning
from shunter.importers.gtfs import read_traffic
from tests.shunter.importers.small_feed import MONDAY, TABLES, changed, write_feed

STATION = "Mödling Midtown"
ON_MONDAY = [
    ("S9", "", "06:00:00", "Westby", "2-3"),
    ("S9", "06:12:00", "", "Westby", "2-3"),
    ("S9", "", "06:30:00", "Westby", "2-3"),
    ("S9", "06:42:00", "", "Westby", "2-3"),
    ("101", "08:05:00", "08:07:00", "Westby > Eastham, Market", "1"),
    ("199", "24:10:00", "", "Eastham, Market", "2-3"),
]


def listed(feed, station=STATION, day=MONDAY, days=1):
    def clock(time):
        return "" if time is None else format_duration(time)

    return [
        (
            t.name,
            clock(t.arrives),
            clock(t.departs),
            " > ".join(p.name for p in t.neighbours),
            t.platform_code,
        )
        for t in read_traffic(feed, station, day, days).trains
    ]


@pytest.mark.parametrize("name", ["feed.zip", "feed"])
@pytest.mark.parametrize("within", ["", "export/"])
def test_the_trains_of_a_worked_example(tmp_path, name, within):
    assert listed(write_feed(tmp_path / name, within=within)) == ON_MONDAY


@pytest.mark.parametrize("station", ["MID", "MID2", "modling  MIDTOWN", "Midtown platform 1"])
def test_a_station_is_found_by_id_or_name_and_through_its_platforms(tmp_path, station):
    assert listed(write_feed(tmp_path / "feed"), station) == ON_MONDAY


def test_exceptions_to_the_calendar_and_several_days(tmp_path):
    feed, special = write_feed(tmp_path / "feed"), [("X1", "", "10:00:00", "Westby", "1")]
    with pytest.warns(InputWarning, match="on 2025-03-08, nor on 1 more of the days"):
        assert listed(feed, days=7) == ON_MONDAY + special + ON_MONDAY * 3
    only_dates = {name: text for name, text in TABLES.items() if name != "calendar.txt"}
    assert listed(write_feed(tmp_path / "dates", only_dates), day=MONDAY + timedelta(1)) == special


@pytest.mark.parametrize(
    ("save", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text.replace("\n", "\r"), "utf-16"),
        (lambda text: "\n" + text.replace("\n", "\n\n"), "cp1252"),
        (lambda text: text.replace(",", " ,  ").replace(" ,   M", ", M").replace("\n", "    \n"), "utf-8"),
        (lambda text: text.replace(",", ";").replace("; M", ", M"), "utf-8"),
        (lambda text: text.replace(",,\n", "\n").replace("24:10", "00:10"), "utf-8"),
        (lambda text: text + text.splitlines()[-1], "utf-8"),
    ],
    ids=["windows", "utf-16", "blank lines", "padded", "semicolons", "short rows", "repeated row"],
)
def test_feeds_as_operators_save_them(tmp_path, save, encoding):
    tables = {name: save(text) for name, text in TABLES.items()}
    assert listed(write_feed(tmp_path / "feed.zip", tables, encoding=encoding)) == ON_MONDAY


def test_a_stop_without_times_lies_halfway(tmp_path):
    feed = write_feed(tmp_path / "feed", changed("stop_times.txt", "8:05:00,8:07:00", ","))
    assert listed(feed)[4][:3] == ("101", "08:06:00", "08:06:00")


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (
            "stop_times.txt",
            "8:07:00",
            "8:67:00",
            'stop_times.txt line 4: departure_time "8:67:00" is not a time',
        ),
        ("stop_times.txt", "8:07:00", "8:01:00", "line 4: the train departs before it arrives"),
        ("stop_times.txt", "E,3", "Q,3", 'line 5: stop_id "Q" is not in stops.txt'),
        ("stop_times.txt", "E,3", "E,2", 'line 5: trip "through" already has stop_sequence 2, on line 4'),
        ("stop_times.txt", "late,23", '"late,23', "line 6: a quotation mark is opened and not closed"),
        (
            "stop_times.txt",
            "stop_sequence",
            "order",
            "line 1: the header has the column stop_sequence nowhere",
        ),
        ("stop_times.txt", "bus,09:00", "bus,\0", "line 13: not text"),
        ("stop_times.txt", "bus,09:00", "x" * 2**21, "line 13: longer than the limit"),
        ("stops.txt", '"Eastham, Market"', "Eastham, Market,0,0,0", "line 7: has 10 cells for 6 columns"),
        ("stops.txt", "MID,1", "mid,1", 'stops.txt line 3: parent_station "mid" is not the id of any stop'),
        ("stops.txt", "48.0,15.95", "nan,15.95", 'line 6: stop_lat "nan" is not a number'),
        ("trips.txt", "R,WEEK,late", "Z,WEEK,late", 'trips.txt line 3: route_id "Z" is not in routes.txt'),
        ("calendar.txt", "20250331", "20250231", 'calendar.txt line 2: end_date "20250231" is not a date'),
        ("calendar_dates.txt", "04,2", "04,0", 'line 2: exception_type "0" is neither 1 nor 2'),
        ("frequencies.txt", "1800", "0", "frequencies.txt line 2: headway_secs is 0"),
        (
            "frequencies.txt",
            "07:00:00,1800",
            "99:00:00,1",
            "line 2: the station would have more than the limit",
        ),
        ("routes.txt", TABLES["routes.txt"], "", "routes.txt is missing or empty"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, table, old, new, message):
    with pytest.raises(InputError) as refusal:
        listed(write_feed(tmp_path / "feed.zip", changed(table, old, new)))
    assert message in str(refusal.value)


def test_a_trip_that_is_not_listed_is_left_out_with_a_warning(tmp_path):
    feed = write_feed(tmp_path / "feed", changed("trips.txt", "R,WEEK,late,199\n", ""))
    with pytest.warns(InputWarning, match='stop_times.txt line 7: "late"'):
        assert listed(feed) == ON_MONDAY[:-1]


def test_refusals_offer_what_would_work(tmp_path):
    feed = write_feed(tmp_path / "feed")
    with pytest.raises(InputError, match='close names are "Mödling Midtown"'):
        listed(feed, "Modling Midtwon")
    with pytest.raises(InputError, match=r"on 2025-03-08; .* from 2025-03-03 to 2025-03-31"):
        listed(feed, day=date(2025, 3, 8))
    with pytest.raises(InputError, match='no train stops at "Bus Garage"'):
        listed(feed, "Bus Garage")
    with pytest.raises(InputError, match=r'give the id of one instead: "F" at 48.000, 16.500; "W" at'):
        listed(write_feed(tmp_path / "twice", changed("stops.txt", "Farside", "Westby")), "Westby")


def test_progress_reaches_the_end_of_the_stop_times(tmp_path):
    told = []
    read_traffic(write_feed(tmp_path / "feed.zip"), STATION, MONDAY, progress=lambda *step: told.append(step))
    assert ("stop_times.txt", len(TABLES["stop_times.txt"]), len(TABLES["stop_times.txt"])) in told


SCRAPS = st.sampled_from([b"", b",", b'"', b"\n", b"-1", b"9" * 30, b"MID1", b"\xff\xfe"]) | st.binary(
    max_size=6
)


def damaged(content, data):
    at = data.draw(st.integers(0, len(content)))
    return content[:at] + data.draw(SCRAPS) + content[at + data.draw(st.sampled_from([0, 1, 8, 10_000])) :]


@pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")
@settings(max_examples=150)
@given(st.sampled_from(sorted(TABLES)), st.booleans(), st.data())
def test_a_damaged_feed_is_read_or_refused(tmp_path, table, whole_archive, data):
    tables = TABLES if whole_archive else TABLES | {table: damaged(TABLES[table].encode(), data)}
    feed = write_feed(tmp_path / "feed.zip", tables)
    if whole_archive:
        feed.write_bytes(damaged(feed.read_bytes(), data))
    with suppress(InputError):
        for train in read_traffic(feed, STATION, MONDAY).trains:
            assert (train.arrives is None, train.departs is None) == (not train.before, not train.after)
            assert 0 <= (train.arrives or 0) <= (train.departs or float("inf"))


@pytest.mark.parametrize(
    ("feed", "station", "day", "counts"),
    [
        ("milano-cadorna/gtfs.zip", "Milano Cadorna", "2022-01-11", (220, 220, 0)),
        ("helsinki/gtfs.zip", "Helsingin rautatieasema", "2022-02-22", (509, 516, 0)),
        ("london-waterloo/gtfs.zip", "London Waterloo", "2020-03-21", (243, 257, 0)),
        ("koeln/gtfs.zip", "Köln Hbf", "2025-11-11", (46, 43, 101)),
        ("feeds/metro-north.zip", "Grand Central", "2026-08-18", (296, 288, 0)),
        ("feeds/caltrain.zip", "San Francisco Caltrain Station", "2025-06-17", (52, 52, 0)),
        ("feeds/sncf-tgv.zip", "Paris Gare de Lyon Hall 1 - 2", "2025-01-29", (95, 92, 0)),
        # Of 133 and 130 trips, 22 each way repeat the number and the time of another.
        ("feeds/renfe.zip", "Madrid-Puerta de Atocha", "2022-08-04", (111, 108, 0)),
        ("feeds/manchester.zip", "Manchester Piccadilly", "2017-10-03", (349, 344, 363)),
        ("feeds/sao-paulo.zip", "Luz", "2008-01-08", (384, 384, 0)),
    ],
)
def test_real_feeds_give_the_counts_of_a_separate_reading(data, feed, station, day, counts):
    traffic = read_traffic(data / "stations" / feed, station, date.fromisoformat(day))
    assert (traffic.starting, traffic.ending, traffic.calling) == counts


def test_a_call_at_a_mistyped_stop_is_not_lost_in_silence(tmp_path):
    feed = write_feed(tmp_path / "feed", changed("stop_times.txt", "24:10:00,MID2", "24:10:00,MDI2"))
    with pytest.warns(InputWarning, match='stop_times.txt line 7: "MDI2"'):
        assert listed(feed) == ON_MONDAY[:-1]
