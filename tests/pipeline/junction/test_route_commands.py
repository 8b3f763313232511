"""`shunter junction route`, `check` and `report`, as a user meets them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from shunter.junction import read_plan, write_junction, write_plan
from tests.pipeline.site.test_report_page import CHROMIUM
from tests.shunter.junction.tracks import SCRIPT, line, train


@pytest.fixture
def routed(shunter):
    trains = train("T", 0, 120, priority=2), train(SCRIPT, 15, 135), train("X", 200, routes=["across"])
    write_junction(line(*trains), "junction.json")
    return shunter(
        "junction", "route", "junction.json", "-o", "plan.json", "-j", 1, "--run-dir", "run", "--json"
    )


def test_a_routed_plan_is_proven_checked_and_resumed(shunter, routed):
    result = routed.json
    assert (routed.code, result["status"], result["trains"], result["value"]) == (0, "optimal", 2, 3)
    assert result["not_routed"] == [SCRIPT]
    checked = shunter("junction", "check", "junction.json", "plan.json")
    assert checked.code == 0
    assert "2 of 3 routed" in checked.out
    assert "fits 30 s later, and no sooner" in checked.out
    resumed = shunter("resume", "run", "-t", 5, "--json").json
    assert (resumed["status"], resumed["left_out"]) == ("optimal", result["left_out"])


def test_the_delay_that_is_named_fits_the_train(shunter, routed):
    delay = f"{SCRIPT}={routed.json['left_out'][0]['delay']}"
    assert shunter("junction", "route", "junction.json", "--delay", delay, "--json").json["trains"] == 3


def test_a_stricter_safety_system_breaks_the_plan(shunter, routed):
    outcome = shunter("junction", "check", "junction.json", "plan.json", "--set", "release_time=100")
    assert outcome.code == 1
    assert outcome.out.startswith("J9 e, 00:03:20: X locks it while T holds it")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["route", "nowhere.json"], "nowhere.json: no such file"),
        (["route", "."], "has no network/tracks.graphml"),
        (["route", "junction.json", "--grid", "0"], "--grid: "),
        (["route", "junction.json", "--set", "aspects=many"], 'aspects is "many"'),
        (["route", "junction.json", "--set", "colour=red"], '"colour" cannot be set'),
        (["route", "junction.json", "--delay", "Z=5"], 'no train "Z"'),
        (["route", "junction.json", "--delay", "T=soon"], 'cannot be delayed by "soon"'),
        (["check", "junction.json", "junction.json"], "another kind of file"),
    ],
)
def test_bad_input_gets_a_clear_error(shunter, arguments, complaint):
    write_junction(line(train("T", 0)), "junction.json")
    outcome = shunter("junction", *arguments)
    assert outcome.code == 2
    assert complaint in outcome.err


def test_check_imports_no_solver(routed):
    script = (
        "import sys; from pipeline.cli.app import app\n"
        "app(['junction', 'check', 'junction.json', 'plan.json'], standalone_mode=False)\n"
        "assert not {'numba', 'highspy', 'ortools'} & sys.modules.keys()"
    )
    assert (
        b"feasible" in subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    )


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the path")
def test_the_page_draws_blocking_times_clashes_and_conflicts(shunter, routed):
    plan = read_plan("plan.json")
    write_plan(plan.replace(runs=[plan.runs[0], plan.runs[1].shifted(-120)]), "early.json")
    assert shunter("junction", "report", "junction.json", "early.json").code == 1
    with sync_playwright() as playwright:
        page, noise = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.on("pageerror", lambda error: noise.append(str(error)))
        page.on("dialog", lambda dialog: (noise.append(dialog.message), dialog.dismiss()))
        page.goto(Path("early.html").resolve().as_uri())
        expect(page.locator("#diagram .legendtext")).to_have_text(["T", "X", "conflicts"])
        first_box = page.evaluate("[0, 1].map((axis) => diagram.data[0]['xy'[axis]].slice(0, 3))")
        assert first_box == [[0, 400, 400], [0, 0, 25]]
        expect(page.locator("#diagram .ytick").nth(1)).to_have_text(re.compile(r"00:00:\d\d"))
        page.get_by_role("button", name=SCRIPT).click()
        expect(page.locator("#diagram .legend")).to_contain_text(f"clashes of {SCRIPT}")
        page.select_option("#route", "across")
        expect(page.locator("#shown")).to_have_text("1.2 km, trains: 2")
    assert noise == []
