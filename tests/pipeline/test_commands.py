"""`check`, `generate` and finding instances: all that needs no solver."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shunter.site import read_instance
from shunter.site.published import PUBLISHED

HEADER = "train;time;event;resource;gate;complement;\n"


@pytest.fixture
def empty_plan(shunter):
    Path("empty.csv").write_text(HEADER)
    return "empty.csv"


def test_check_prices_the_real_week(shunter, data):
    outcome = shunter("check", data / "roadef/sncf-week", data / "roadef/plans/sncf-week.csv")
    assert outcome.code == 0
    assert "211,684.16" in outcome.out and "Published" not in outcome.out
    assert outcome.err.count("warning: ") == 1


def test_check_summarises_an_instance_alone(shunter, small):
    facts = shunter("check", small, "--json").json
    assert (facts["valid"], facts["generated"], facts["days"], facts["arrivals"]) == (True, True, 1, 40)
    assert "small (generated): valid" in shunter("check", small).out


def test_an_infeasible_plan_exits_with_1_and_names_stay_text(shunter, small):
    Path("plan.csv").write_text(HEADER + "[bold]:fire:[/x];d1 05:00:00;EnterSystem;Yard1;;;\n")
    outcome = shunter("check", small, "plan.csv")
    assert outcome.code == 1
    assert "[bold]:fire:[/x]" in outcome.out and "infeasible" in outcome.out
    facts = shunter("check", small, "plan.csv", "--json").json
    assert not facts["feasible"] and facts["violations"][0]["trains"] == ["[bold]:fire:[/x]"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "nowhere"], "nowhere: no such file or folder"),
        (["check", "\x1b[2J[/red]"], r"\x1b[2J[/red]: no such file"),
        (["check", "small", "missing.csv"], "missing.csv"),
        (["check", "small", "--latest"], "no run of small"),
        (["solve", "small", "-t", "0"], "time limit is 0"),
        (["solve", "small", "--method", "magic"], "choose best or paper"),
        (["solve", "small", "-o", "small"], "small is a folder"),
        (["solve", "small", "--run-dir", "small/gates.csv/run"], "cannot write to the run folder"),
        (["resume", "small"], "is not a run folder"),
        (["generate", "-o", "small"], "not an empty folder"),
        (["generate", "Z9", "-o", "new"], 'no shape "Z9"'),
        (["generate", "--days", "0", "-o", "new"], "days is 0"),
        (["generate", "--arrivals", "999999999", "-o", "new"], "at most"),
    ],
)
def test_unusable_input_exits_with_2_and_one_message(shunter, small, arguments, message):
    outcome = shunter(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err and outcome.err.count("error: ") == 1
    assert len(shunter(*arguments, "--json").json["errors"]) == 1


def test_generate_scales_the_traffic_with_the_days(shunter):
    assert shunter("generate", "B10", "--days", 2, "--layout", "through", "-o", "site").code == 0
    instance = read_instance("site")
    assert (instance.parameters.days, len(instance.arrivals)) == (2, 2 * 196)


def test_a_stand_in_says_so_and_shows_no_published_score(shunter, empty_plan):
    outcome = shunter("check", "b10", empty_plan)
    assert "B10-stand-in" in outcome.out and "Published" not in outcome.out
    assert "roadef.org" in outcome.err and "challenge_data/B10.zip" in outcome.err


def test_published_scores_stand_only_beside_what_passes_for_the_official_file(shunter, small, empty_plan):
    def published(name):
        return shunter("check", name, empty_plan, "--json").json["published"]

    shunter("generate", "B10", "-o", "challenge_data/B10")
    assert published("B10") is None

    Path("challenge_data/B10/GENERATED.txt").unlink()
    shutil.move("challenge_data/B10", "B10-folder")
    shutil.make_archive("challenge_data/B10", "zip", "B10-folder")
    assert published("B10") == PUBLISHED["B10"]._asdict()
    assert "142,600" in shunter("check", "B10", empty_plan).out

    Path(small, "GENERATED.txt").unlink()
    shutil.copytree(small, "challenge_data/B7")
    assert published("B7") is None


@pytest.mark.parametrize("arguments", [["--help"], ["check", "small", "empty.csv"]])
def test_help_and_check_import_no_solver(small, empty_plan, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in modules
    assert not modules & {"numba", "pulp", "highspy", "stages.site.kernel"}


def test_a_refusal_comes_with_the_warnings_that_may_explain_it(shunter, tmp_path):
    header = "location;tracks;stop;tracks_to_next;run_down;run_up\n"
    (tmp_path / "l.csv").write_text(header + "A;2;0;1;60;60\nB;2;0;1;60;60\n#C;2;0;;;\n")
    warning, error = shunter("line", "capacity", "l.csv").err.splitlines()
    assert warning.startswith("warning: Rows that begin with # are skipped") and "line 4" in warning
    assert error.startswith('error: l.csv line 3: "B" is the last location')
