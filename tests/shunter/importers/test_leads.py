"""Which end and which running lines lead to a place, on invented maps and feeds."""

import pytest

from shunter.errors import InputWarning
from shunter.importers.draft import draft_station
from shunter.importers.gtfs import read_traffic
from tests.shunter.importers.osm.sketch import Sketch, terminus
from tests.shunter.importers.small_feed import WEDNESDAY, assumed, timetable, write_feed

HOOK = [(2000, 0), (2600, 200), (3000, 700), (3000, 1500), (2600, 2000), (2000, 2200), (-4000, 2200)]
"""It leaves eastwards, and turns back to end north-west of the station."""
PLACES = {"Mid": (100, 0), "Hook": (-4000, 2200), "Westby": (-6000, 0), "Eastby": (6000, 0)}


def cells(point):
    return "{},{}".format(*Sketch()._position(point))


def drafted(folder, sketch, *trips, places=PLACES, shape=None):
    tables = {"stops": "stop_id,stop_name,stop_lat,stop_lon\n"}
    tables["stops"] += "".join(f"{name[0]},{name},{cells(at)}\n" for name, at in places.items())
    if shape:
        rows = (f"s,{cells(at)},{number}\n" for number, at in enumerate(shape))
        tables["shapes"] = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "".join(rows)
    traffic = read_traffic(write_feed(folder / "feed", timetable(*trips, **tables)), "Mid", WEDNESDAY)
    return draft_station("Mid", traffic, sketch and sketch.write(folder))


def lines_to(station, place):
    return {name for name, line in station.lines.items() if place in line.leads_to}


def through(*onward):
    return Sketch().platform(0, 200, 2, 8, ref="1").track((-2000, 0), (2000, 0)).track(*onward)


def test_the_track_is_followed_whatever_the_compass_says(tmp_path):
    station = drafted(tmp_path, through(*HOOK), "A M 10:00, H 10:10", "B M 11:00, W 11:10")
    assert (lines_to(station, "Hook"), lines_to(station, "Westby")) == ({"East line 1"}, {"West line 1"})
    assert "the track on the map" in assumed(station, "neighbouring stop")


@pytest.mark.parametrize("trip", ["A M 10:00, H 10:10", "A H 10:00, M 10:10"])
@pytest.mark.parametrize("sketch", [None, through((2000, 0), (2100, 0))])
def test_a_shape_is_followed_where_no_map_shows_the_way(tmp_path, trip, sketch):
    shape = [(100, 0), *HOOK][:: 1 if trip.startswith("A M") else -1]
    trips = f"{trip}; shape_id=s", "B W 11:00, M 11:10-11:12, E 11:20"
    station = drafted(tmp_path, sketch, *trips, shape=shape)
    assert lines_to(station, "Hook") == lines_to(station, "Eastby") != lines_to(station, "Westby")
    crow = drafted(tmp_path, sketch, *trips, shape=[shape[0], shape[-1]])
    assert lines_to(crow, "Hook") == lines_to(crow, "Westby")
    assert "shapes" not in assumed(crow, "neighbouring stop")


def test_a_faulty_shape_is_named_and_ignored(tmp_path):
    with pytest.warns(InputWarning, match="shapes.txt line 3: shape_pt_lat .* so shapes are ignored"):
        drafted(tmp_path, None, "A M 10:00, H 10:10; shape_id=s", shape=[(100, 0), (0, 1e8)])


def test_lines_that_part_beyond_one_end_each_lead_to_their_own_places(tmp_path):
    north = (2000, 4), (2600, 200), (3000, 700), (3000, 6000)
    sketch = terminus().track((400, 0), (450, 4)).track((500, 4), (550, 0))
    sketch.track(*north).track((2000, 0), (6000, 0))
    for _, tags in sketch.ways[1:]:
        tags["oneway"] = "no"
    places = PLACES | {"Northby": north[-1]}
    station = drafted(tmp_path, sketch, "A N 10:00, M 10:10", "B M 11:00, E 11:10", places=places)
    assert (lines_to(station, "Northby"), lines_to(station, "Eastby")) == ({"East line 1"}, {"East line 2"})
