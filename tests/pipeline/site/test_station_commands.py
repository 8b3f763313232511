"""Every command takes a station, and answers in its words."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shunter.site import check, read_instance, read_plan

QUICK = ("--iterations", 3000, "-j", 1)
CHALLENGE_WORDS = re.compile(r"\bd\d \d\d:|\b[AB]\d\b|approach|way to ")


@pytest.fixture
def solved(shunter):
    assert shunter("init", "home").code == 0
    return shunter("solve", "home", *QUICK, "-o", "plan.csv", "--run-dir", "run")


def test_the_example_is_served_whole_and_summed_up(shunter, solved):
    assert solved.code == 0 and "warning" not in solved.err
    assert "23 of 23 trains" in solved.out and "this is a plan under these assumptions" in solved.out
    facts = shunter("check", "home/station.toml", "plan.csv", "--json").json
    actions = [line.split(";")[1] for line in Path("plan.csv").read_text().splitlines()[:-1]]
    assert (facts["shunts"], facts["empty_runs"]) == (actions.count("shunt"), actions.count("run empty"))
    assert facts["feasible"] and facts["unserved_trains"] == [] and actions.count("wash") == 1


def test_init_and_convert_overwrite_nothing(shunter, solved):
    before = Path("home/station.toml").read_text()
    assert shunter("init", "home").code == shunter("convert", "home", "-o", "home").code == 2
    assert shunter("solve", "home", *QUICK, "-o", "home/timetable.csv").code == 2
    assert sorted(path.name for path in Path("home").iterdir()) == ["station.toml", "timetable.csv"]
    assert Path("home/station.toml").read_text() == before


def test_no_command_speaks_the_challenges_words(shunter, solved):
    news = ("--close", "3=06:00..09:00", "--close", "4=06:00..07:30")
    outcomes = [
        shunter("check", "home", "plan.csv", *news, "--set", "slack=5m"),
        shunter("solve", "home", *QUICK, *news, "-o", "closed.csv"),
        shunter("explain", "home", "closed.csv", *news),
        shunter("explain", "home", "closed.csv", *news, "--json"),
        shunter("compare", "home", "plan.csv", "closed.csv"),
    ]
    assert [outcome.code for outcome in outcomes] == [1, 0, 0, 0, 0]
    assert "R3 Platform 3, 2026-03-02 07:02" in outcomes[0].out and "2026-03-02 06:25" in outcomes[2].out
    assert [CHALLENGE_WORDS.findall(outcome.out) for outcome in outcomes] == [[]] * 5


def test_a_freeze_takes_a_clock_time(shunter, solved):
    outcome = shunter(
        "solve", "home", *QUICK, "--start-from", "plan.csv", "--freeze-until", "09:00", "--json"
    )
    assert outcome.json["feasible"] and outcome.json["frozen_until"] == "2026-03-02 09:00"


def test_a_run_resumes_without_the_stations_files(shunter, solved):
    shutil.rmtree("home")
    outcome = shunter("resume", "run", "--from", "park", "-o", "again.csv")
    assert "Aldermoor, 2026-03-02" in outcome.out and "90 seconds apart" in outcome.out
    assert Path("again.csv").read_text().startswith("time;action;")


def test_a_plan_may_be_a_workbook(shunter, solved):
    assert shunter("resume", "run", "-o", "plan.xlsx").code == 0
    assert "No train differs" in shunter("compare", "home", "plan.csv", "plan.xlsx").out


def test_convert_writes_the_planned_times(shunter):
    shunter("init", "home")
    options = ("--close", "3=07:00..07:03", "--close", "4=07:00..07:03", "--set", "maxLate=2m")
    moved = shunter("solve", "home", *QUICK, *options, "-o", "plan.csv", "--json").json["moved_calls"]
    assert shunter("convert", "home", "plan.csv", "-o", "strict").code == 1 and not Path("strict").exists()
    assert shunter("convert", "home", "plan.csv", *options, "-o", "tables").code == 0
    tables = read_instance("tables")
    assert tables.arrivals["1S10/1 arr"].time == 7 * 3600 + 120 + moved["1S10/1 arr"] >= 7 * 3600 + 180
    verdict = check(tables, read_plan("tables/plan.csv"))
    assert verdict.feasible and verdict.moved_calls == {}


def test_the_referee_accepts_what_convert_writes(shunter, solved, data):
    assert shunter("convert", "home", "plan.csv", "-o", "tables").code == 0
    command = [sys.executable, data / "tools/referee.py", "tables", "tables/plan.csv", "--json"]
    verdict = json.loads(subprocess.run(command, capture_output=True).stdout)
    assert verdict["feasible"] and verdict["terms"]["uncovered"] == 0


def test_convert_keeps_a_challenge_instance_and_its_label(shunter, small):
    assert shunter("convert", small, "-o", "copy").code == 0
    assert read_instance("copy").model_copy(update={"name": small}) == read_instance(small)
    assert shunter("check", "copy", "--json").json["generated"]


def test_every_account_of_a_plan_gives_the_delay_that_simulate_finds(shunter, solved):
    figure = shunter("simulate", "home", "plan.csv", "--json").json["knock_on"]
    assert figure > 0 and shunter("check", "home", "plan.csv", "--json").json["knock_on"] == figure
    for outcome in (
        solved,
        shunter("simulate", "home", "plan.csv"),
        shunter("compare", "home", *["plan.csv"] * 2),
    ):
        assert re.search(rf"assed on.* {figure:.1f} ", outcome.out) and not CHALLENGE_WORDS.search(
            outcome.out
        )
    assert shunter("simulate", "home", "plan.csv", "--late", "0%", "--json").json["knock_on"] == 0
    assert shunter("simulate", "home", "plan.csv", "--mean", "10m", "--json").json["knock_on"] > figure
    assert shunter("simulate", "home", "plan.csv", "--late", "20").code == 2
    assert shunter("simulate", "home", "plan.csv", "--set", "slack=20m").code == 1


def test_capacity_writes_a_fuller_station_whose_plan_keeps_a_possession(shunter):
    assert shunter("init", "home").code == 0
    question = ("capacity", "home", "--like", "2A02", "--like", "2K05", "--between", "07:00..08:00", *QUICK)
    facts = shunter(*question, "--close", "2=07:00..08:00", "-o", "fuller", "--json").json
    assert 0 < facts["added"] == len(facts["copies"]) <= facts["bound"]
    assert [it["added"] for it in facts["levels"]] == [*range(facts["added"] + 1)]
    assert facts["levels"][0]["knock_on"] < facts["levels"][-1]["knock_on"]
    assert {"name": "Platform 2", "kind": "platform", "share": 1} in facts["fullness"]
    checked = shunter("check", "fuller", "fuller/plan.csv", "--json").json
    assert (
        checked["feasible"] and checked["knock_on"] == facts["knock_on"] and checked["news"] == facts["news"]
    )
    assert checked["trains"] == 23 + 2 * facts["added"] and checked["unserved_trains"] == []
    assert Path("fuller/station.toml").read_text() == Path("home/station.toml").read_text()
    told = shunter(*question)
    assert "Bottleneck" in told.out and not CHALLENGE_WORDS.search(told.out)
    assert shunter(*question, "-o", "fuller").code == shunter(*question, "--between", "7").code == 2
