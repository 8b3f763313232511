"""`shunter audit`, as a planner uses it."""

from pathlib import Path

import pytest

QUICK = ("--iterations", 2000, "-j", 1)


@pytest.fixture
def home(shunter):
    """Writes the example, and gives a function that edits one of its files."""
    assert shunter("init", "home").code == 0

    def edit(name, old, new):
        path = Path("home", name)
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))

    return edit


def test_a_clash_is_told_and_mended_with_the_fewest_changes(shunter, home):
    clean = shunter("audit", "home", "--json")
    assert clean.code == 0 and clean.json["clashes"] == clean.json["changes"] == clean.json["breaches"] == []
    home("timetable.csv", "07:28,,,DMU,4", "07:03,,,DMU,3")
    home("timetable.csv", "07:45,Saltby,DMU,4", "07:45,Saltby,DMU,3")
    told = shunter("audit", "home")
    assert told.code == 1 and "the fewest" in told.out and "1S10: from Platform 3 to Platform 4" in told.out
    result = shunter("audit", "home", "-o", "plan.csv", "--json", "--set", "regularCost=900", *QUICK)
    assert result.code == 1 and all({"1S10", "2A51"} <= set(it["trains"]) for it in result.json["clashes"])
    assert [(it["train"], it["to"]) for it in result.json["changes"]] == [("1S10", "Platform 4")]
    checked = shunter("check", "home", "plan.csv", "--json").json
    assert checked["feasible"] and checked["unserved_trains"] == [] and result.json["fewest"]
    assert checked["platform_preferences"] - checked["platform_preferences_kept"] == 1


def test_breaches_of_groups_are_counted_and_are_no_clashes(shunter, home):
    rules = 'names = ["2A02", "2K09"]\nplatforms = ["2", "3"]\nforms = []\nturn_round = "20m"\n'
    home("station.toml", "[stock]", f"[groups.Odd]\n{rules}\n[stock]")
    home("timetable.csv", "07:20,,,EMU,1", "07:20,,,EMU,3")
    home("timetable.csv", "07:35,Kingsferry,EMU,1", "07:35,Kingsferry,EMU,3")
    result = shunter("audit", "home", "--json")
    assert result.code == 0 and result.json["clashes"] == []
    breaches = [(it["rule"], it["trains"]) for it in result.json["breaches"]]
    assert breaches == [("G3", ["2A02", "2K05"]), ("G4", ["2A02", "2K05"]), ("G1", ["2K09"])]
    assert [(it["train"], it["to"]) for it in result.json["changes"]] == [("2K09", "Platform 3")]


def test_the_news_counts_and_a_groups_preference_does_not(shunter, home):
    home("station.toml", "[stock]", '[groups.Odd]\nnames = ["2K11"]\nprefers = ["1"]\n\n[stock]')
    home("timetable.csv", "17:10,Kingsferry,2 x EMU,2", "17:10,Kingsferry,2 x EMU,")
    result = shunter("audit", "home", "--close", "3=13:00..14:00", "--json").json
    assert [(it["place"], it["trains"], it["seconds"]) for it in result["clashes"]] == [
        ("Platform 3", ["1S14"], 120)
    ]
    assert result["without_platform"] == ["2K11"]


def test_nothing_is_claimed_when_the_time_runs_out(shunter, home):
    result = shunter("audit", "home", "-t", 0.001, "--json")
    assert result.code == 1 and len(result.json["undecided"]) == 23 and not result.json["fewest"]


def test_the_challenges_tables_are_no_sheet(shunter, small):
    result = shunter("audit", small)
    assert result.code == 2 and "is not a station" in result.err


def test_waterloos_own_platforms(shunter, data):
    found = shunter("audit", data / "stations/london-waterloo/draft", "--iterations", 1, "--json").json
    # Platforms 10 and 12 have only one link, which the two trains need in the same minute.
    assert found["clashes"][0]["trains"] == ["2L09", "2L10"] and found["clashes"][0]["seconds"] == 60
    assert found["fewest"] and found["undecided"] == []
    assert all({it["train"] for it in found["changes"]} & set(it["trains"]) for it in found["clashes"])
