import json
import subprocess
import sys
from pathlib import Path

import pytest

import pipeline
from shunter.dispatch import check, read_instance, read_solution, write_instance
from shunter.junction import write_junction
from shunter.junction.generator import generate
from tests.stages.dispatch.small_problems import brute_force
from tests.stages.dispatch.test_exact import ring

EXAMPLE = Path(__file__).parents[3] / "challenge_data" / "passing-loop.json"
OPTIMUM = 3420
"""Of the example, by brute force."""


def solve(shunter, problem, *options, method="cp"):
    return shunter(
        "dispatch", "solve", problem, "--method", method, "-j", 1, "--run-dir", "run", "--json", *options
    )


@pytest.mark.parametrize("method", ["best", "cp", "milp"])
def test_each_method_proves_the_example_and_check_agrees(shunter, method):
    solved = solve(shunter, EXAMPLE, "-o", "out.json", method=method)
    assert solved.code == 0
    assert [solved.json[key] for key in ("status", "cost", "bound")] == ["optimal", OPTIMUM, OPTIMUM]
    assert sum(train["cost"] for train in solved.json["delays"]) == OPTIMUM
    assert read_solution("out.json").objective_value == OPTIMUM
    assert Path("run/report.html").is_file()
    checked = shunter("dispatch", "check", EXAMPLE, "out.json")
    assert checked.code == 0 and f"{OPTIMUM:,}" in checked.out


def test_the_python_interface_returns_a_solution():
    instance = read_instance(EXAMPLE)
    result = pipeline.solve(instance, method="cp", workers=1)
    assert check(instance, result.plan).cost == result.bound == brute_force(instance) == OPTIMUM


def test_an_infeasible_problem_is_said_to_be_so_also_when_resumed(shunter):
    write_instance(ring(2, 5), "ring.json")
    solved = solve(shunter, "ring.json", "-o", "out.json")
    assert solved.code == 1
    assert [solved.json[key] for key in ("status", "feasible", "cost")] == ["infeasible", False, None]
    assert not Path("out.json").exists()
    resumed = shunter("resume", "run")
    assert resumed.code == 1 and "infeasible, proven" in resumed.out


def test_a_run_with_no_time_to_decide_claims_nothing(shunter):
    write_instance(ring(2, 5), "ring.json")
    solved = solve(shunter, "ring.json", "-t", 0.001)
    assert (solved.code, solved.json["status"]) == (1, "unknown")


def test_a_short_run_is_resumed_to_the_optimum(shunter):
    first = solve(shunter, EXAMPLE, "-t", 0.001).json
    assert first["status"] == "feasible" and first["bound"] < OPTIMUM < first["cost"]
    resumed = shunter("resume", "run", "-t", 30, "--json").json
    assert (resumed["status"], resumed["cost"]) == ("optimal", OPTIMUM)


def test_an_edited_checkpoint_must_be_feasible(shunter):
    solve(shunter, EXAMPLE)
    path = Path("run/slot.json")
    checkpoint = json.loads(path.read_text())
    checkpoint["data"]["events"].pop()
    path.write_text(json.dumps(checkpoint))
    resumed = shunter("resume", "run", "--from", "reorder")
    assert resumed.code == 2 and "slot.json: path" in resumed.err


def test_check_rejects_a_broken_solution_and_corrects_a_misstated_cost(shunter):
    solve(shunter, EXAMPLE)
    solution = json.loads(Path("run/solution.json").read_text())
    Path("boast.json").write_text(json.dumps({**solution, "objective_value": 1}))
    checked = shunter("dispatch", "check", EXAMPLE, "boast.json", "--json")
    assert (checked.code, checked.json["cost"]) == (0, OPTIMUM) and "objective_value is 1," in checked.err
    solution["events"][-1]["operation"] = 99
    Path("broken.json").write_text(json.dumps(solution))
    for command in ("check", "report"):
        judged = shunter("dispatch", command, EXAMPLE, "broken.json")
        assert judged.code == 1 and "has no operation 99" in judged.out


def test_a_junction_is_delayed_solved_and_exported(shunter):
    write_junction(generate(trains=4, conflict_free=True), "junction.json")
    late = shunter("dispatch", "delay", "junction.json", "--share", 0.5, "-o", "late.json", "--json").json
    assert len(late["delays"]) == 2
    solved = solve(shunter, "junction.json", "--delays", "late.json").json
    assert solved["generated"] and late["delays"].keys() < {it["train"] for it in solved["delays"]}
    assert shunter("resume", "run", "--json").json["delays"] == solved["delays"]
    assert shunter("dispatch", "export", "junction.json", "--delays", "late.json", "-o", "p.json").code == 0
    checked = shunter("dispatch", "check", "p.json", "run/solution.json", "--json").json
    assert (checked["feasible"], checked["cost"]) == (True, solved["cost"])
    for refused in (["junction.json", "-o", "late.json"], ["p.json", "-o", "q.json"]):
        assert shunter("dispatch", "export", *refused, "--delays", "late.json").code == 2


def test_a_timetable_without_conflicts_or_delays_costs_nothing(shunter):
    write_junction(generate(trains=20, conflict_free=True), "junction.json")
    assert solve(shunter, "junction.json").json["cost"] == 0


def test_check_imports_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", "dispatch", "check", EXAMPLE]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=EXAMPLE.parents[1])
    assert "4 trains" in done.stdout
    assert not [name for name in ("ortools", "numba", "pulp", "highspy") if name in done.stderr]
