import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pipeline
from shunter.line import Instance, check, read_line

EXAMPLE = Path(__file__).parents[3] / "challenge_data" / "valley-line.csv"
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture
def solved(shunter):
    outcome = shunter(
        "line", "solve", EXAMPLE, "--period", "26m", "-o", "t.csv", "--run-dir", "run", "--json"
    )
    assert outcome.code == 0
    return outcome.json


def test_a_solved_timetable_passes_check_until_it_is_edited(shunter, solved):
    assert (solved["status"], solved["period"], solved["bound"]) == ("optimal", 1560, solved["cost"])
    assert shunter("line", "check", EXAMPLE, "t.csv", "--json").json["cost"] == solved["cost"]
    assert shunter("line", "check", EXAMPLE, "t.csv", "--period", "30m").code == 1

    Path("t.csv").write_text(Path("t.csv").read_text().replace("Harbour;;00:26:00", "Harbour;;00:25:00"))
    outcome = shunter("line", "check", EXAMPLE, "t.csv")
    assert outcome.code == 1
    assert "D2 leaves 1500 s after D1; the period is 1560 s" in outcome.out


@pytest.mark.parametrize("options", [(), ("-t", 5), ("--from", "screen")])
def test_a_run_resumes(shunter, solved, options):
    again = shunter("resume", "run", *options, "--json").json
    assert (again["status"], again["cost"], again["down"]) == ("optimal", solved["cost"], solved["down"])


def test_iterations_limit_the_integer_program_repeatably(shunter):
    command = ("line", "solve", EXAMPLE, "--period", "26m", "--trains", 6, "--method", "complete", "--json")
    first, second = (shunter(*command, "--iterations", 0).json for _ in range(2))
    assert first["status"] == second["status"] != "optimal" and first["bound"] == second["bound"]
    assert shunter(*command, "--iterations", 100_000).json["status"] == "optimal"


def test_an_infeasible_request_names_the_stretch_and_writes_no_timetable(shunter):
    outcome = shunter(
        "line", "solve", EXAMPLE, "--period", "15m", "--trains", 50, "--run-dir", "run", "--json"
    )
    assert (outcome.code, outcome.json["status"], outcome.json["cost"]) == (1, "infeasible", None)
    assert "Quarry Loop to Market Cross needs 1,555 s" in outcome.json["violations"][0]
    assert not Path("run/timetable.csv").exists()
    assert shunter("resume", "run", "--json").json["violations"] == outcome.json["violations"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--period", "soon"), '--period "soon" is not a duration'),
        (("--period", "1h", "--trains", 0), "--trains is 0; it should be greater than or equal to 1"),
        (("--period", "1h", "--up-window", "07:00..06:00"), "ends before it begins"),
        (("--period", "1h", "--slack", "-5"), "--slack is -5"),
        (("--period", "1h", "--method", "magic"), "choose exact or complete or local or pattern"),
    ],
)
def test_unusable_options_are_explained(shunter, options, message):
    outcome = shunter("line", "solve", EXAMPLE, *options)
    assert outcome.code == 2
    assert message in outcome.err


def test_the_shortest_period_is_where_solve_begins_to_succeed(shunter):
    facts = shunter("line", "capacity", EXAMPLE, "--json").json
    assert (facts["bottleneck"]["place"], facts["best_loop"]) == ("Quarry Loop to Market Cross", "Low Meadow")
    periods = (facts["shortest_period"] - 1, facts["shortest_period"])
    assert [shunter("line", "solve", EXAMPLE, "--period", it, "--trains", 50).code for it in periods] == [
        1,
        0,
    ]
    assert "Best new loop    Low Meadow" in shunter("line", "capacity", EXAMPLE).out


def test_solving_from_python():
    instance = Instance(line=read_line(EXAMPLE), periods=[3600], down_window=(21_600, 21_600))
    result = pipeline.solve(instance)
    assert result.status == "optimal"
    assert check(instance, result.plan).cost == result.cost
    assert result.plan.trains[0].departure == 21_600


def test_check_imports_no_solver(solved):
    words = [sys.executable, "-X", "importtime", "-m", "pipeline", "line", "check", EXAMPLE, "t.csv"]
    imported = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    assert "shunter.line.checker" in imported
    assert not any(name in imported for name in ("stages.line", "ortools", "highspy"))


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium on the path")
def test_the_report_draws_every_train_and_keeps_names_as_text(shunter):
    from playwright.sync_api import sync_playwright

    name = "</script><b>Bold"
    Path("l.csv").write_text(EXAMPLE.read_text().replace("Pine Wood", name))
    assert shunter("line", "solve", "l.csv", "--period", "1h", "--trains", 3, "-o", "t.csv").code == 0
    assert shunter("line", "report", "l.csv", "t.csv", "--expedition", "10m").code == 1
    with sync_playwright() as playwright:
        page, errors = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.on("pageerror", errors.append)
        page.goto(Path("t.html").resolve().as_uri())
        assert page.locator("#map .ytick").get_by_text(name).count() == 1
        assert page.evaluate("map.data.filter(it => it.legendgroup).length") == 6
        page.locator("#violations button").first.click()
        page.select_option("#train", "3")
        assert page.locator("#times td").first.inner_text() == "Valley Head"
        with page.expect_download() as download:
            page.click("#download")
        assert download.value.path().read_text() == Path("t.csv").read_text()
        assert (errors, page.locator("b").count()) == ([], 0)
