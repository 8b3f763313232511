"""Four real stations, from their raw files to a plan that an independent referee accepts."""

import json
import subprocess
import sys

import pytest

from benchmarks.stations import CASES
from shunter.station import read_station


@pytest.mark.parametrize("folder", ["milano-cadorna", "helsinki", "london-waterloo", "koeln"])
def test_a_draft_serves_its_timetable_with_no_editing(shunter, data, folder):
    name, day = CASES[f"{folder}/gtfs.zip"]
    raw = data / "stations" / folder
    files = "--gtfs", raw / "gtfs.zip", "--osm", raw / "track.osm.pbf"
    draft = shunter("import", *files, "--station", name, "--date", day, "-o", "station", "--json").json
    assert min(throat.headway for throat in read_station("station").throats.values()) >= 60

    plan = shunter("solve", "station", "--iterations", 3_000, "-j", 1, "-o", "plan.csv", "--json").json
    calls = draft["starting"] + draft["ending"] + 2 * draft["calling"]
    assert plan["feasible"] and not plan["moved_calls"]
    assert len(plan["cancelled_arrivals"]) + len(plan["uncovered_departures"]) <= calls / 100

    assert shunter("convert", "station", "plan.csv", "-o", "tables").code == 0
    referee = [sys.executable, data / "tools/referee.py", "tables", "tables/plan.csv"]
    assert subprocess.run(referee, capture_output=True, check=False).returncode == 0
    audit = [sys.executable, data / "tools/audit.py", "station", "plan.csv"]
    assert json.loads(subprocess.run(audit, capture_output=True, check=False).stdout)["breaches"] == {}
    assert shunter("check", raw / "draft", raw / "draft-plan.csv").code == 0


def test_a_platform_that_only_a_long_way_reaches_is_still_used(shunter, data):
    raw = data / "stations" / "koeln"
    files = "--gtfs", raw / "gtfs.zip", "--osm", raw / "track.osm.pbf"
    shunter("import", *files, "--station", "Köln Messe/Deutz Bf", "--date", "2025-11-11", "-o", "station")
    plan = shunter("solve", "station", "--iterations", 3_000, "-j", 1, "--json").json
    assert plan["feasible"] and plan["cancelled_arrivals"] == plan["uncovered_departures"] == []
