"""The news of the day on the command line, and what `check` says of calls that cannot be served."""

import pytest

from shunter.site import Plan, write_instance, write_plan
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
