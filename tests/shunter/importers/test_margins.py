"""Routes, turn-rounds and headways in a draft."""

from fnmatch import fnmatchcase

import pytest

from shunter.importers.margins import add_margins
from shunter.station import Station
from tests.shunter.importers.small_feed import STOPS, assumed, drafted, timetable, transfers

ROUTES = "route_id,route_short_name,route_long_name,route_type\nR,S*,,2\nS,S[1],,2\nL,,The Coast,2\n"


def test_each_route_has_a_group_that_matches_it_alone(tmp_path):
    trips = [f"{id} W 0{hour}:00, M 0{hour}:10; route_id={id}" for hour, id in enumerate("RSL", 6)]
    station = drafted(tmp_path, timetable(*trips, routes=ROUTES))
    routes = [train.route for train in station.trains]
    assert routes == ["S*", "S[1]", "The Coast"] == list(station.groups)
    for name, group in station.groups.items():
        assert [route for route in routes if fnmatchcase(route, *group.routes)] == [name]
    assert not any(train.stock for train in station.trains)


@pytest.mark.parametrize(("place", "turn_round"), [("W", "5m"), ("C", "15m")])
def test_long_distance_trains_take_longer_to_turn_round(tmp_path, place, turn_round):
    stops = f"stop_id,stop_name,stop_lat,stop_lon\n{STOPS}C,Capital,53,8\n"
    station = drafted(tmp_path, timetable(f"A {place} 06:00, M 08:10", stops=stops))
    assert station.parameters["turn_round"] == turn_round and turn_round in assumed(station, "another train")
    assert {line.headway for line in station.lines.values()} == {120}


def test_a_quick_link_lowers_the_turn_round_of_its_own_route(tmp_path):
    trips = "A W 08:00, M 08:10; route_id=L", "B M 08:13, W 08:20"
    station = drafted(tmp_path, timetable(*trips, routes=ROUTES, transfers=transfers("A>B")))
    assert {name: it.turn_round for name, it in station.groups.items()} == {"S*": None, "The Coast": 180}
    assert station.parameters["turn_round"] == "5m" and "3m" in assumed(station, "Trains of The Coast")


def terminus(platforms, lines_in):
    station = Station("Mid")
    for number in range(platforms):
        station.add_platform(number + 1, 200)
    for number in range(lines_in):
        station.add_line(f"In {number}", "in")
    station.add_line("Out", "out")
    return station


@pytest.mark.parametrize(("lines", "headways"), [(1, [60, 120]), (2, [90, 90, 120]), (3, [120] * 4)])
def test_a_headway_is_lowered_only_on_lines_that_need_it(lines, headways):
    station = terminus(4, lines)
    for time in ("08:00", "08:01", "08:01:30"):
        station.add_train("A", arrives=time)
    add_margins(station, 300)
    assert [line.headway for line in station.lines.values()] == headways


@pytest.mark.parametrize(
    ("platforms", "times"), [(1, {"turn_round": "3m", "reversal_time": "3m"}), (2, {"turn_round": "5m"})]
)
def test_the_turn_round_is_lowered_only_if_platforms_are_too_few(platforms, times):
    station = terminus(platforms, 1)
    station.add_train("A", arrives="08:00")
    station.add_train("B", departs="08:03")
    add_margins(station, 300)
    assert station.parameters == times
