import math
import subprocess
import sys
from pathlib import Path

import pulp
import pytest

from stages.budget import Budget
from stages.solvers import highs


def loading(kind):
    """Wagons of 5 t and 4 t, worth 7 and 5, on a train that takes 13 t."""
    problem = pulp.LpProblem("loading", pulp.LpMaximize)
    heavy, light = (problem.add_variable(name, 0, None, kind) for name in ("heavy", "light"))
    problem += 7 * heavy + 5 * light + 100
    problem += 5 * heavy + 4 * light <= 13
    return problem, heavy, light


@pytest.mark.parametrize("most_rows_here", [0, 1])
def test_a_worked_integer_program_here_and_in_a_process_of_its_own(most_rows_here):
    problem, heavy, light = loading(pulp.LpInteger)
    answer = highs.solve(problem, Budget(), start={heavy: 0, light: 0}, most_rows_here=most_rows_here)
    assert [round(answer.values[it.index]) for it in (heavy, light)] == [1, 2]
    assert (answer.bound, answer.is_optimal) == (pytest.approx(117), True)


def test_the_bound_of_a_linear_program_of_no_time_and_of_no_solution():
    problem, heavy, _ = loading(pulp.LpContinuous)
    assert highs.solve(problem, Budget()).bound == pytest.approx(118.2)
    assert highs.solve(problem, Budget(deadline=0)) == highs.Answer(math.inf)
    problem += heavy >= 3
    assert highs.solve(problem, Budget()) == highs.Answer(-math.inf)


FORKING = """
import multiprocessing
from shunter.line import Instance
from shunter.line.generator import generate_line
from stages.budget import Budget
from stages.line.model import build_model
from stages.line.program import CrossingProgram
from stages.solvers import highs

def solve():
    model = build_model(Instance(line=generate_line(12), periods=[3600], trains=4))
    assert CrossingProgram(model, 3600, Budget()).solve().best

threads = highs.new_highs(threads=4)  # As on a machine with more cores.
threads.addVar(0, 1)
threads.run()
solve()
child = multiprocessing.get_context("fork").Process(target=solve)
child.start()
child.join(120)
child.kill()
print(child.exitcode)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_forked_process_can_solve_after_its_parent_has():
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", FORKING], cwd=root, capture_output=True, text=True)
    assert done.stdout == "0\n", done.stderr
