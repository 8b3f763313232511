"""`shunter import`, from a feed to a folder that is planned."""

import shlex
from pathlib import Path

import pytest

from shunter.station import read_station
from tests.shunter.importers.small_feed import changed, write_feed

ARGUMENTS = ("import", "--gtfs", "feed.zip", "--station", "Modling Midtown", "--date", "3 March 2025")


def test_a_feed_becomes_a_station_whose_trains_are_all_served(shunter):
    write_feed(Path("feed.zip"))
    outcome = shunter(*ARGUMENTS, "--days", 2, "-o", "midtown")
    assert "3 start, 3 end and 1 call here, from 2025-03-03 to 2025-03-04" in outcome.out
    station = read_station("midtown")
    assert station.credits == ["Timetable: Vale Rail"]
    assert len(station.assumptions) > 5 and all(it.text in outcome.out for it in station.assumptions)
    assert {name: line.leads_to for name, line in station.lines.items() if line.direction == "in"} == {
        "East in": ("Eastham, Market",),
        "West in": ("Westby",),
    }
    assert [train.platforms for train in station.trains if train.name in ("101", "199")] == [
        ("1",),
        ("2", "3"),
    ]
    plan = shunter("solve", "midtown", "--iterations", 300, "-j", 1, "--json").json
    assert plan["feasible"] and not plan["cancelled_arrivals"] and not plan["uncovered_departures"]


def test_the_commands_that_are_printed_run_as_printed(shunter):
    write_feed(Path("feed.zip"))
    printed = shunter(*ARGUMENTS, "--output=-Bob's halt").out.splitlines()
    report, solve = (shlex.split(line)[1:] for line in printed if line.startswith("  shunter "))
    assert shunter(*report).code == 0
    assert shunter(*solve, "--iterations", 10, "-j", 1).code == 0


def test_an_existing_folder_is_left_alone(shunter):
    write_feed(Path("feed.zip"))
    Path("mine").mkdir()
    Path("mine/station.toml").write_text("edited")
    outcome = shunter(*ARGUMENTS, "-o", "mine")
    assert outcome.code == 2 and "mine exists" in outcome.err
    assert [path.read_text() for path in Path("mine").iterdir()] == ["edited"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ((), "feed.zip/stop_times.txt line 4"),
        (("--date", "3/4/2025"), '--date "3/4/2025" '),
        (("--osm", "none.pbf"), "none.pbf: there is no such file"),
        (("--gtfs", "none.zip"), "none.zip: there is no such file"),
    ],
)
def test_a_refusal_leaves_nothing_behind(shunter, more, message):
    write_feed(Path("feed.zip"), changed("stop_times.txt", "8:07:00", "soon"))
    outcome = shunter(*ARGUMENTS, *more, "-o", "midtown")
    assert outcome.code == 2 and message in outcome.err
    assert [path.name for path in Path().iterdir()] == ["feed.zip"]


def test_a_real_map_and_feed_are_joined(shunter, data):
    folder = data / "stations/koeln"
    files = "--gtfs", folder / "gtfs.zip", "--osm", folder / "track.osm.pbf"
    facts = shunter(
        "import", *files, "--station", "Köln Hbf", "--date", "2025-11-11", "-o", "k", "--json"
    ).json
    assert (facts["calling"], facts["platforms"]) == (101, 11)
    ends = {(place, name[:10]) for name, it in read_station("k").lines.items() for place in it.leads_to}
    # Bonn lies to the south, but its line leaves northwards and curves round the town.
    west = {"Bonn Hbf", "Düren", "Aachen, Hauptbahnhof"}
    assert {place for place, end in ends if end == "North-west"} == west
    assert west.isdisjoint(place for place, end in ends if end == "South-east")
    assert shunter("report", "k").code == 0
    assert "OpenStreetMap contributors" in Path("k-track.html").read_text()
