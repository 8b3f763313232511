"""The news of the day on the command line, and what `check` says of calls that cannot be served."""

from pathlib import Path

import openpyxl
import pytest

import shunter as library
from shunter.site import Plan, check, read_plan, with_news, write_instance, write_plan
from tests.shunter.site.checker.scene import Scene


@pytest.fixture
def scene():
    scene = Scene()
    scene.arrive("a", 1000)
    scene.depart("a", 2000)
    return scene


def test_a_plan_is_checked_against_the_news(shunter, scene):
    instance, plan = scene.build()
    write_instance(instance, "site")
    write_plan(plan, "plan.csv")
    news = ("--delay", "in-a=1m", "--pin", "out-a=P2", "--close", "P1=d1 00:20..d1 00:21")
    said = shunter("check", "site", "plan.csv", *news, "--json").json
    assert [violation["rule"] for violation in said["violations"]] == ["S2", "R3", "P1"]


def test_a_run_remembers_its_news(shunter, scene):
    write_instance(scene.build()[0], "site")
    shunter("solve", "site", "--iterations", 10, "-j", 1, "--delay", "in-a=1m", "--cancel", "out-a")
    checked = shunter("check", "site", "--latest", "--json").json
    assert checked["feasible"]
    assert (checked["news"], checked["cancelled_arrivals"]) == (["delay in-a=1m", "cancel out-a"], [])


@pytest.fixture
def files(shunter, scene):
    instance, plan = scene.build()
    write_instance(instance, "site")
    write_plan(plan, "plan.csv")
    write_plan(Plan(), "empty.csv")
    return instance


def platforms_and_times(plan):
    return [(it.resource, it.time) for it in plan.schedules["a"] if it.complement in ("in-a", "out-a")]


def test_solve_takes_each_kind_of_news_as_an_argument(files):
    def solved(**news):
        result = library.solve(files, iterations=200, workers=1, **news)
        assert check(with_news(files, **news), result.plan).cost == result.cost
        return platforms_and_times(result.plan)

    assert solved(delay={"in-a": "2m"}, pin=["out-a=P2", "in-a=P2"]) == [("P2", 1120), ("P2", 2000)]
    assert solved(close="P1=d1 00:00..d1 02:00", cancel="out-a") == [("P2", 1000)]
    with pytest.raises(library.InputError, match='did you mean "in-a"'):
        solved(delay="in-aa=2m")


def test_a_sweep_plans_with_the_news_and_runs_again_when_it_changes(shunter, files):
    for delay in (60, 120):
        news = ("--delay", f"in-a={delay}s", "--close", "P1=d1 00:00..d1 02:00")
        [run] = shunter("sweep", "site", "-s", 0, "--iterations", 200, *news, "--json").json["runs"]
        assert platforms_and_times(read_plan(Path("sweep", run["plan"])))[0] == ("P2", 1000 + delay)


def test_compare_prices_both_plans_with_the_news(shunter, files):
    compare = ("compare", "site", "empty.csv", "empty.csv")
    assert "2,000" in shunter(*compare).out
    said = shunter(*compare, "--cancel", "out-a").out
    assert "1,000" in said and "2,000" not in said
    assert shunter("compare", "site", "empty.csv", "plan.csv", "--delay", "in-a=1m").code == 1


def test_the_workbook_and_the_reasons_follow_the_news(shunter, files):
    assert shunter("export", "site", "empty.csv", "--cancel", "out-a").code == 0
    assert [row[2] for row in openpyxl.load_workbook("empty.xlsx")["Uncovered"].values][1:] == ["in-a"]
    said = shunter("explain", "site", "empty.csv", "--delay", "in-a=1m", "--cancel", "out-a").out
    assert "in-a  d1 00:17:40" in said and "0 of 0 departures" in said


def test_a_pin_that_is_not_met_is_named(shunter, scene):
    write_instance(scene.build()[0], "site")
    write_plan(Plan(), "plan.csv")
    said = shunter("check", "site", "plan.csv", "--pin", "out-a=P2").out
    assert "out-a goes unserved, rather than break its pin to P2" in said


def test_check_names_the_cause_when_no_call_can_be_served(shunter, scene):
    for group in ("West", "East"):
        scene.change("resources", group, categories=())
    write_instance(scene.build()[0], "site")
    said = " ".join(shunter("check", "site").out.split())
    assert "2 of its 2 calls cannot be served" in said
    assert 'compCatRes has no row for the track group "West"' in said
    assert "valid" not in said


def test_a_plan_in_the_challenges_form_carries_its_news_beside_its_header(shunter, files):
    assert shunter("replan", "site", "plan.csv", "--delay", "in-a=1m", "-o", "new.csv").code == 0
    header, *rows = Path("new.csv").read_text().splitlines()
    assert header.startswith("train;time;event;") and all(row.startswith("a;") for row in rows)
    checked = shunter("check", "site", "new.csv", "--json")
    assert (checked.code, checked.err, checked.json["news"]) == (0, "", ["delay in-a=1m"])
