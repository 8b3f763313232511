"""Stations for the tests: the example, a small terminus, and random ones."""

import datetime as dt
import shutil
from pathlib import Path

from hypothesis import strategies as st

import shunter.station
from shunter import Station

EXAMPLE = Path(shunter.station.__file__).with_name("example")


def example(folder, *edits):
    """A copy of the example, with each (old, new) replaced in whichever file has it."""
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    for old, new in edits:
        [path] = [path for path in folder.iterdir() if old in path.read_text()]
        path.write_text(path.read_text().replace(old, new, 1))
    return folder


def terminus(**options):
    station = Station("Terminus", **options)
    station.add_platform(1, 200)
    station.add_platform(2, 200)
    station.add_siding("Siding", 200)
    station.add_line("In", "in")
    station.add_line("Out", "out")
    station.add_throat("Throat", [1, 2], ["Siding", "In", "Out"], not_allowed={"Siding": [2]})
    station.add_stock("EMU", 90)
    return station


AWKWARD_NAMES = ["2A10", "S1", "=1+1", "#7", 'Le "Bleu"', "Köln; Süd", "A3", "a > b", "EMU 1", "S1/1", "x, y"]


@st.composite
def random_stations(draw):
    """Two ends, of which one is a chain of throats, and names that files and messages could trip over."""
    station = Station("Random", first_day=draw(st.sampled_from([None, dt.date(2026, 3, 2)])))
    if station.first_day and draw(st.booleans()):
        station.last_day = dt.date(2026, 3, 3)
    platforms = draw(st.lists(st.sampled_from(["1", "2a", "Bay.1", "=3", "4, 5"]), min_size=2, unique=True))
    for name in platforms:
        station.add_platform(name, draw(st.sampled_from([200, 300])))
    station.add_siding("Süd > 1", 200)
    station.add_road("Wash", 200, "wash", max_stay=draw(st.sampled_from([None, "2h"])))
    station.add_yard("Yard", 3)
    station.add_line("In", "in", leads_to=["West"])
    station.add_line("Out", "out", leads_to=["West"])
    station.add_line("Branch", leads_to=["East"], headway=draw(st.sampled_from([0, "4m", "3h"])))
    links = ["Link 1", "Link 2"]
    barred = {"Link 1": draw(st.lists(st.sampled_from(platforms), max_size=1))}
    reaches = dict.fromkeys(platforms[1:], links) if draw(st.booleans()) else {}
    station.add_throat("Inner", platforms, ["Süd > 1", *links, "Wash"], not_allowed=barred, reaches=reaches)
    sides = draw(st.permutations([links, draw(st.permutations(["In", "Out"]))]))
    station.add_throat("Outer", *sides, not_allowed_from={"In": draw(st.sampled_from([[], ["Link 1"]]))})
    station.add_throat("East", platforms[:2], ["Branch", "Yard"], crossing_time="20s")
    lines = draw(st.sampled_from([[], ["In", "Out"], ["Branch"]]))
    depot = {"running_time": draw(st.sampled_from([0, "4m"])), "cost": draw(st.sampled_from([None, 0]))}
    station.add_depot("Depot", lines=lines, **depot)
    station.add_stock("EMU", 90, family="electric")
    station.add_stock("Short EMU", 60, family="electric", wash="10m")
    station.add_standing("Süd > 1", draw(st.sampled_from(["", "EMU", "Short EMU + EMU"])))
    if draw(st.booleans()):
        station.add_closure(platforms[0], "23:00", "01:00")
    for name in draw(st.lists(st.sampled_from(["In", "Branch", "Outer", "Depot"]), max_size=2)):
        begin = 60 * draw(st.integers(200, 1200))
        station.add_closure(name, begin, begin + draw(st.sampled_from([1, 60, 20_000])))
    services = [None, None, "wash"]
    if draw(st.booleans()):
        services += ["cleaning", "check, wash", "cleaning, check, water"]
        station.add_stock("DMU", 50, reversal_time="90s")
        station.add_team("Cleaners", 1, hours=draw(st.sampled_from([None, "18:00..06:00"])))
        station.add_team("Drivers", draw(st.integers(1, 2)), drives=True)
        station.add_task("cleaning", ["Süd > 1", platforms[0], "Yard"], "20m", team="Cleaners")
        station.add_task("check", ["Wash", "Süd > 1"], {"EMU": "9m", "Short EMU": "7m"}, blocks_track=True)
        station.add_task(
            "water", platforms, "3m", team="Cleaners", undone_cost=draw(st.sampled_from([0, 90]))
        )
    if draw(st.booleans()):
        station.parameters["turnRound"] = "7m"
        station.add_group("Express", routes=["X*"], platforms=platforms[:1], forms=["Express"], priority=2.5)
        station.add_group("Local", places=["West"], stock="2 x EMU", prefers=platforms[1:], turn_round="3h")
    for _ in range(draw(st.integers(1, 8))):
        time, stay = 60 * draw(st.integers(0, 1500)), draw(st.sampled_from([0, 60, 600]))
        times = draw(st.sampled_from([(time, None), (None, time), (time, time + stay)]))
        station.add_train(
            draw(st.sampled_from(AWKWARD_NAMES)),
            arrives=times[0],
            departs=times[1],
            origin=draw(st.sampled_from(["", "West", "Far, away via East"])),
            destination=draw(st.sampled_from(["", "West", "East"])),
            stock=draw(st.sampled_from(["", "2 x EMU", "EMU + Short EMU"])),
            route=draw(st.sampled_from(["", "X1", "X1", "S2"])),
            platform=draw(st.sampled_from(["", *platforms])),
            service=draw(st.sampled_from(services)) if None in times else None,
        )
    return station
