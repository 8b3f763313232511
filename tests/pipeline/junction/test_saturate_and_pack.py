import json
from pathlib import Path

import pytest


@pytest.fixture
def junction(shunter):
    made = shunter("junction", "generate", "-o", "junction.json", "--mix", "high-speed+freight", "--json")
    assert made.json["generated"]
    return "junction.json"


def saturate(shunter, junction, *options):
    return shunter("junction", "saturate", junction, "--iterations", 2, "-j", 1, "--run-dir", "run", *options)


def test_a_saturation_is_checked_drawn_and_resumed(shunter, junction):
    result = saturate(shunter, junction, "--share", "freight=25%", "-o", "plan.json", "--json").json
    assert result["generated"] and result["by_class"]["freight"] >= 0.25 * result["trains"] > 0
    assert max(result["by_method"].values()) == result["trains"] <= result["upper_bound"]
    assert sum(line["trains"] for line in result["lines"]) == result["trains"]
    assert shunter("junction", "check", junction, "plan.json", "--json").json["cost"] == -result["trains"]
    assert shunter("junction", "report", junction, "plan.json", "-o", "page.html").code == 0
    assert "FR-" in Path("page.html").read_text() and Path(result["report"]).exists()
    resumed = shunter("resume", "run", "-t", 1, "--json").json
    assert resumed["trains"] >= result["trains"] and resumed["shares"] == {"freight": 0.25}


def test_check_holds_a_plan_to_the_shares_asked_for(shunter, junction):
    saturate(
        shunter,
        junction,
        "--share",
        "freight=25%",
        "--method",
        "greedy",
        "--period",
        "20m",
        "-o",
        "plan.json",
    )
    assert shunter("junction", "check", junction, "plan.json", "--share", "high-speed=90%").code == 1
    plan = json.loads(Path("plan.json").read_text())
    plan["runs"] = [run for run in plan["runs"] if run["flow"].startswith("HS")]
    Path("plan.json").write_text(json.dumps(plan))
    checked = shunter("junction", "check", junction, "plan.json")
    assert checked.code == 1 and "less than its share of 25%" in checked.out


def test_another_period_leaves_the_junction_that_check_needs(shunter, junction):
    done = saturate(shunter, junction, "--period", 7200, "--class", "freight", "--method", "greedy")
    assert "in 7,200 s" in done.out and "HS-north" not in done.out
    assert shunter("junction", "check", "run/junction.json", "run/plan.json").code == 0


def test_a_timetable_stands_in_for_flows(shunter, junction):
    Path(junction).write_text(json.dumps({**json.loads(Path(junction).read_text()), "flows": []}))
    assert saturate(shunter, junction, "--method", "greedy", "-t", 2, "--json").json["trains"] > 9
    assert shunter("junction", "check", "run/junction.json", "run/plan.json").code == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--share", "freight"], "is not a share"),
        (["--share", "freight=30"], "is not a share"),
        (["--share", "frieght=0.3"], 'no flow is of the class "frieght"'),
        (["--share", "freight=0.6", "--share", "high-speed=50%"], "add up to 110.0%"),
        (["--class", "tram"], 'the classes are "high-speed", "freight"'),
        (["--period", "0"], "must be above 0"),
        (["--period", "1e6"], "shorten the period"),
    ],
)
def test_senseless_options_are_refused(shunter, junction, options, message):
    done = saturate(shunter, junction, *options)
    assert done.code == 2 and message in done.err


def test_generate_overwrites_nothing(shunter, junction):
    assert "exists" in shunter("junction", "generate", "-o", junction).err


@pytest.mark.parametrize("method", ["best", "grasp"])
def test_pack_prints_value_and_columns_from_one(shunter, method):
    Path("path.dat").write_text("2 3\n2 3 2\n2\n1 2\n2\n2 3\n")
    result = shunter("junction", "pack", "path.dat", "--method", method, "--run-dir", "run", "--json").json
    assert (result["value"], result["chosen"], result["feasible"]) == (4, [1, 3], True)
    assert shunter("resume", "run", "-t", 1, "--json").json["chosen"] == [1, 3]
