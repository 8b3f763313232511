"""From trains to a station: ends, platforms, running lines and stock."""

import pytest

from shunter.importers.draft import draft_station
from shunter.importers.ends import likely_ends, share_by_track
from shunter.importers.gtfs import FeedStation, Traffic, TripVisit
from shunter.importers.platform_codes import preferred
from shunter.importers.timetable import add_stock_and_depot
from shunter.station import read_station, translate, write_station
from shunter.station.model import Station, Track
from tests.shunter.importers.small_feed import MONDAY

HOUR = 3600
WEST, EAST = FeedStation("West", (0, 9.98)), FeedStation("East", (0, 10.02))
FAR_WEST, FAR_EAST = FeedStation("Far West", (0.05, 9.8)), FeedStation("Far East", (0.05, 10.2))


def train(arrives=None, departs=None, before=(), after=(), code=""):
    return TripVisit("T", MONDAY, arrives, departs, tuple(before), tuple(after), code)


def traffic(*trains):
    return Traffic(FeedStation("Here", (0, 10)), MONDAY, trains)


def sides(ends):
    return {frozenset(end.places) for end in ends}


def test_near_stops_in_opposite_directions_make_two_ends_and_far_ones_do_not():
    near = traffic(train(HOUR, before=[WEST]), train(departs=2 * HOUR, after=[EAST]))
    far = traffic(train(HOUR, before=[FAR_WEST]), train(departs=2 * HOUR, after=[FAR_EAST]))
    assert sides(likely_ends(near)) == {frozenset({"West"}), frozenset({"East"})}
    assert sides(likely_ends(far)) == {frozenset({"Far West", "Far East"})}


def test_a_brief_call_cannot_reverse_whatever_the_compass_says():
    brief, long = (traffic(train(HOUR, HOUR + stay, [WEST], [FAR_WEST])) for stay in (60, 600))
    assert share_by_track(brief, [270, 90], {}) == [("West",), ("Far West",)]
    assert share_by_track(long, [270, 90], {}) == [("West", "Far West"), ()]


def test_an_express_leaves_by_the_end_that_stopping_trains_use_for_the_same_place():
    both = traffic(train(departs=HOUR, after=[EAST, FAR_WEST]), train(departs=HOUR, after=[FAR_WEST]))
    assert share_by_track(both, [270, 90], {}) == [(), ("East", "Far West")]


@pytest.mark.parametrize(
    ("code", "platforms"),
    [
        ("2", ("2",)),
        ("1-3", ("1", "2")),
        ("Gleis 2a", ("2",)),
        ("1/10", ("1", "10")),
        ("b", ("B",)),
        ("7", ()),
    ],
)
def test_a_code_finds_its_platforms(code, platforms):
    assert preferred(code, ["1", "2", "10", "B"]) == platforms


def test_platforms_come_from_the_codes_or_else_from_the_traffic():
    def drafted(*codes):
        trains = [train(HOUR, before=[WEST], code=code) for code in codes]
        return draft_station("Here", traffic(*trains), None)

    assert list(drafted("10", "2", "3-4").platforms) == ["2", "3", "4", "10"]
    three_at_once = drafted("", "", "")
    assert len(three_at_once.platforms) == 4
    assert [line.direction for line in three_at_once.lines.values()] == ["in", "out"] * 3


@pytest.mark.parametrize(
    ("codes", "platforms"),
    [
        (["1", "01", "1.0", "Gleis 1", "Gl. 1", "Voie 01", "Track #1", "1 A-C", "\uff11", "Binario1"], ["1"]),
        (["5a", "5 A", "Platform 05a", "Voie B", "b"], ["5a", "B"]),
        (["Gleis 1-2", "2 & 3", "0"], ["0", "1", "2", "3"]),
        (["North 1", "South 1", "NORTH 1"], ["North 1", "South 1"]),
    ],
)
def test_one_platform_has_many_spellings(codes, platforms):
    trains = [train(number * HOUR, before=[WEST], code=code) for number, code in enumerate(codes, 1)]
    station = draft_station("Here", traffic(*trains), None)
    assert list(station.platforms) == platforms
    assert {name for row in station.trains for name in row.platforms} == set(platforms)
    assert all(row.platforms for row in station.trains)


def test_a_train_that_stops_for_no_time_is_given_a_stay_and_the_user_is_told():
    station = draft_station("Here", traffic(train(HOUR, HOUR, [WEST, FAR_WEST], [EAST])), None)
    [row] = station.trains
    assert (row.origin, row.arrives, row.departs, row.destination) == (
        "Far West via West",
        HOUR - 30,
        HOUR,
        "East",
    )
    assert any("stand there for 30 s" in it.text for it in station.assumptions)


def test_the_stock_fits_every_platform_but_a_stub():
    station = Station("Here", {str(length): Track(length=length) for length in (40, 168, 300, 400)})
    add_stock_and_depot(station)
    assert [kind.length for kind in station.stock.values()] == [160]


def test_trains_that_run_on_make_two_ends_however_long_they_stand():
    onward = traffic(train(HOUR, HOUR + 600, [FAR_WEST], [FAR_EAST]))
    assert sides(likely_ends(onward)) == {frozenset({"Far West"}), frozenset({"Far East"})}


def test_the_feeds_platforms_are_worth_an_empty_run_and_the_draft_says_so(tmp_path):
    calls = [train(HOUR, before=[WEST], code="1"), train(departs=2 * HOUR, after=[WEST], code="2")]
    write_station(draft_station("Here", traffic(*calls), None), tmp_path)
    instance = translate(read_station(tmp_path))
    assert 2 * instance.parameters.platform_cost > instance.resources["Depot"].empty_run_cost
    assert "one more empty run.\nplatform_cost" in (tmp_path / "station.toml").read_text()
    assert "platform_cost" not in draft_station("Here", traffic(train(HOUR, before=[WEST])), None).parameters
