"""A feed's blocks and transfers, as the timetable's `forms`."""

import warnings

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import shunter
from shunter.errors import InputWarning
from shunter.site.wording import format_clock
from shunter.station import translate
from tests.shunter.importers.small_feed import STOPS, as_csv, assumed, drafted, timetable, transfers


def forms(station):
    return {it.name: it.forms for it in station.trains if it.forms}


def worked(station):
    """For each arrival that must form something, when it arrives and when its unit leaves again."""
    instance = translate(station)
    return {
        (format_clock(it.time), format_clock(instance.departures[it.pinned_departure].time))
        for it in instance.arrivals.values()
        if it.pinned_departure
    }


def is_served(station):
    verdict = shunter.solve(station, iterations=300, workers=1).verdict
    return verdict.feasible and not verdict.cancelled_arrivals and not verdict.uncovered_departures


def test_an_arrival_forms_the_next_trip_of_its_block_on_that_day(tmp_path):
    feed = timetable(
        *("A1 W 10:00, M 10:10; block_id=a", "A2 M 10:50, W 11:00; block_id=a"),
        "Thursday M 10:30, W 10:40; block_id=a; service_id=20260611",
        *("B1 W 10:10, M 10:20; block_id=b", "B2 M 10:40, W 10:50; block_id=b"),
        "twice M 10:40, W 10:50; block_id=b; trip_short_name=B2",
        *(
            "C1 W 12:00, M 12:10; block_id=c",
            "Away E 12:30, F 13:00; block_id=c",
            "C2 M 14:00, W 14:10; block_id=c",
        ),
    )
    station = drafted(tmp_path, feed)
    assert forms(station) == {"A1": "A2", "B1": "B2"}
    assert "2 of the arrivals form; for the other 1" in assumed(station, "blocks and transfers")


def test_a_transfer_overrules_a_block_and_a_passengers_transfer_says_nothing(tmp_path):
    trips = ["A W 10:00, M 10:10; block_id=a", "B M 10:30, W 10:40; block_id=a", "C M 10:50, W 11:00"]
    assert forms(drafted(tmp_path, timetable(*trips, transfers=transfers("A>C")))) == {"A": "C"}
    timed = transfers("A>C").replace(",4", ",1")
    assert forms(drafted(tmp_path, timetable(*trips, transfers=timed))) == {"A": "B"}


def test_a_faulty_transfer_is_named_and_the_trains_are_still_drafted(tmp_path):
    feed = timetable("A W 10:00, M 10:10", "B M 10:30, W 10:40", transfers=transfers("A>B") + "x")
    with pytest.warns(InputWarning, match='transfers.txt line 2: transfer_type "4x"'):
        assert [(it.name, it.forms) for it in drafted(tmp_path, feed).trains] == [("A", ""), ("B", "")]


def test_a_transfer_may_lead_into_the_next_service_day(tmp_path):
    feed = timetable("Last W 23:00, M 23:30", "First M 05:00, W 05:30", transfers=transfers("Last>First"))
    assert worked(drafted(tmp_path, feed, days=2)) == {("23:30", "29:00")}


def test_trains_of_one_name_form_the_right_one(tmp_path):
    ways = ["a W 10:00, M 10:10", "b W 10:10, M 10:20", "b M 10:40, W 10:50", "a M 10:50, W 11:00"]
    feed = timetable(*(f"{n}{way}; block_id={way[0]}; trip_short_name=" for n, way in enumerate(ways)))
    assert worked(drafted(tmp_path, feed)) == {("10:10", "10:50"), ("10:20", "10:40")}


def test_trains_that_split_and_join_are_planned_so(tmp_path):
    feed = timetable(
        *("Whole W 10:00, M 10:10", "Front M 10:13, E 10:30", "Rear M 10:16, F 11:00"),
        *("One E 12:00, M 12:10", "Two F 11:30, M 12:13", "Both M 12:17, W 12:30"),
        *("Main W 14:00, M 14:10-14:15, E 14:30", "Slip M 14:20, F 15:00"),
        transfers=transfers("Whole>Rear", "Whole>Front", "One>Both", "Two>Both", "Main>Slip", stop="M"),
    )
    station = drafted(tmp_path, feed)
    assert forms(station) == {"Whole": "Front, Rear", "One": "Both", "Two": "Both", "Main": "Main, Slip"}
    assert [it.name for it in station.trains if len(it.stock) == 2] == ["Whole", "Both", "Main"]
    assert station.parameters == {"turn_round": "5m", "junction_time": "2m24s", "min_assembly_time": "1m36s"}
    assert is_served(station)


def test_odd_blocks_are_set_aside_and_tight_ones_are_allowed_for(tmp_path):
    feed = timetable(
        *(
            "Overlap W 08:00, M 08:30; block_id=a",
            "a M 08:20, W 08:40; block_id=a",
            "b M 09:00, W 09:10; block_id=a",
        ),
        *("Instant W 10:00, M 10:10; block_id=b", "c M 10:10, W 10:20; block_id=b"),
        *("Quick W 11:00, M 11:10; block_id=c", "Back M 11:12, W 11:20; block_id=c"),
        *("Straight W 12:00, M 12:10; block_id=d", "On M 12:10, F 12:50; block_id=d"),
        *("Backwards W 13:00, M 13:10", "d M 13:05, W 13:20"),
        transfers=transfers("Backwards>d"),
    )
    station = drafted(tmp_path, feed)
    assert worked(station) == {("11:10", "11:12"), ("12:09:30", "12:10")}
    assert assumed(station, "set aside").endswith("Overlap, Instant, Backwards.")
    assert station.parameters == {"turn_round": "5m", "min_resource_time": "30s", "reversal_time": "2m"}
    assert is_served(station)


def test_trains_that_exchange_portions_each_form_one(tmp_path):
    trips = ["A W 10:00, M 10:10", "B W 10:05, M 10:15", "C M 10:30, W 10:40", "D M 10:35, W 10:45"]
    station = drafted(tmp_path, timetable(*trips, transfers=transfers("A>C", "A>D", "B>C", "B>D")))
    assert forms(station) == {"A": "C", "B": "D"}
    assert assumed(station, "set aside").endswith("A, B.")


AWKWARD = [
    "x" * 130,
    "1, 2",
    "1 or 2",
    "a/b",
    "=7",
    "#7",
    "'=7",
    "'",
    "-",
    "a\tb\x01",
    "Depot",
    "West in",
    "1.0",
    "S1",
    "",
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\0\r\n"), max_size=4
)
TRIPS = st.tuples(NAMES, NAMES, st.booleans(), st.sampled_from("WE"), st.integers(0, 12))


@settings(max_examples=25)
@given(
    st.lists(TRIPS, min_size=1, max_size=6), st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5))), NAMES
)
@example(
    [("a", "", True, "W", 0), ("1, 2", "", False, "W", 4), ("b", "", False, "E", 8)], {(0, 1), (0, 2)}, ""
)
@example([("a", "West throat", False, "W", 0)], set(), "West in")
def test_whatever_is_drafted_is_read_back_with_the_feeds_own_links(tmp_path, trips, links, place):
    times = [format_clock(36_000 + 60 * minute) for *_, minute in trips]
    feed = timetable(transfers=transfers(*(f"{a}>{d}" for a, d in links)))
    stops = [line.split(",") for line in STOPS.replace("Westby", "{}").splitlines()]
    feed["stops.txt"] = as_csv(
        [
            {"stop_id": id, "stop_name": name.format(place), "stop_lat": y, "stop_lon": x}
            for id, name, y, x in stops
        ]
    )
    feed["trips.txt"] = as_csv(
        [
            {"trip_id": n, "route_id": "R", "service_id": "daily", "trip_short_name": it[0]}
            for n, it in enumerate(trips)
        ]
    )
    feed["stop_times.txt"] = as_csv(
        [
            {
                "trip_id": n,
                "stop_sequence": order,
                "stop_id": stop,
                "arrival_time": at,
                "departure_time": at,
                "track": code,
            }
            for n, (_, code, ends, far, _) in enumerate(trips)
            for order, stop, at in ((1, "M", times[n]), (0, far, "09:00") if ends else (2, far, "11:00"))
        ]
    )
    with warnings.catch_warnings(action="error"):
        pairs = worked(drafted(tmp_path, feed))
    said = {(times[a], times[d]) for a, d in links if max(a, d) < len(trips)}
    assert all(pair in said or (pair[1], pair[1]) in said for pair in pairs)
