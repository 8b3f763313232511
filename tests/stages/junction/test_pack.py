import csv
from itertools import combinations, compress, count, product
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from shunter.junction.packing import SetPacking, check_packing, read_set_packing
from stages.budget import Budget
from stages.compiled.random_stream import seeded
from stages.junction.pack import grasp, state
from stages.junction.pack.incumbent import BestPacking
from stages.junction.pack.matrix import NOTHING, PackingMatrix
from stages.junction.pack.memetic import evolve_populations


@st.composite
def problems(draw):
    weight = st.integers(-2, 20) | st.integers(0, 99).map(lambda tenths: tenths / 10)
    weights = draw(st.lists(weight, min_size=1, max_size=9))
    row = st.lists(st.integers(1, len(weights)), max_size=4)
    return SetPacking(weights=weights, rows=draw(st.lists(row, max_size=10)))


def brute_force(problem):
    return max(
        sum(compress(problem.weights, taken))
        for taken in product((0, 1), repeat=len(problem.weights))
        if all(sum(taken[column - 1] for column in set(row)) <= 1 for row in problem.rows)
    )


def random_matrix(seed, width, height, heaviest=20):
    random = Random(seed)
    rows = [random.sample(range(width), random.randint(2, 5)) for _ in range(height)]
    return PackingMatrix.of([random.randint(1, heaviest) for _ in range(width)], rows), rows


def is_packing(rows, columns):
    return all(len(set(columns) & set(row)) <= 1 for row in rows)


@settings(max_examples=40)
@given(problems())
def test_the_default_finds_and_proves_the_optimum(problem):
    result = pipeline.solve(problem, workers=1)
    assert result.status == "optimal"
    assert -result.cost == pytest.approx(brute_force(problem))


@settings(max_examples=25)
@given(problems())
def test_grasp_is_feasible(problem):
    result = pipeline.solve(problem, method="grasp", workers=2)
    assert result.feasible and -result.cost <= brute_force(problem) + 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_grasp_leaves_no_exchange_that_gains(seed):
    matrix, rows = random_matrix(seed, 30, 30, heaviest=1 + 4 * (seed % 2))
    packer = state.new_packer(matrix, seeded(seed))
    grasp.build(packer, grasp.rate(matrix), seed, lambda: False)
    chosen, weight = set(state.best_columns(packer).tolist()), matrix.weights
    assert is_packing(rows, chosen)
    for out, (one, other) in product(chosen, combinations(set(range(30)) - chosen, 2)):
        if weight[one] + weight[other] > weight[out]:
            assert not is_packing(rows, chosen - {out} | {one, other})


def test_rivals_that_do_not_fit_in_memory_change_nothing(monkeypatch):
    matrix, rows = random_matrix(1, 60, 80)
    values = []
    for room in (state.MOST_RIVALS, 50):
        monkeypatch.setattr(state, "MOST_RIVALS", room)
        best = BestPacking(matrix, NOTHING, Budget(iterations=30))
        evolve_populations(best)
        assert is_packing(rows, best.columns.tolist()) and matrix.value(best.columns) == best.value
        values.append(best.value)
    assert values[0] == values[1]


def test_a_restricted_matrix_keeps_its_conflicts():
    part = PackingMatrix.of([5, 6, 7, 8], [[0, 1], [1], [1, 2, 3]]).restricted(np.array([0, 2, 3]))
    assert part.weights.tolist() == [5, 7, 8]
    assert [row.tolist() for row in np.split(part.row_columns, part.row_starts[1:-1])] == [[0], [1, 2]]


def test_weights_too_far_apart_for_a_proof_are_not_called_optimal():
    problem = SetPacking(weights=[10**9, 10**9, 0.000001, 0.000002], rows=[[1, 2], [3, 4]])
    assert pipeline.solve(problem, iterations=30, workers=1).status == "feasible"


def test_annealing_cools_by_whichever_limit_comes_first(monkeypatch):
    ticks = count()
    monkeypatch.setattr("stages.budget.time", SimpleNamespace(monotonic=lambda: next(ticks)))
    assert list(Budget(iterations=10**9).paced(3)) == [0, 0.5, 1]
    hurried = list(Budget(deadline=next(ticks) + 22, iterations=10**9).paced(10**6))
    assert len(hurried) <= 20 and hurried[-1] > 0.9


def test_iterations_repeat_exactly():
    matrix, rows = random_matrix(2, 400, 1600)
    problem = SetPacking(weights=matrix.weights.tolist(), rows=[[at + 1 for at in row] for row in rows])
    first, again = (pipeline.solve(problem, iterations=16, workers=1, seed=3).plan for _ in range(2))
    assert first == again
    assert check_packing(problem, first).value >= 745  # It finds 759.


@pytest.mark.parametrize("name", ["pb_200rnd0100.dat", "pb_500rnd0300.dat", "pb_1000rnd0400.dat"])
def test_best_known_values(data, name):
    with (data / "set-packing" / "best_known.csv").open() as file:
        known = {row["instance"]: int(row["best_known"]) for row in csv.DictReader(file)}
    result = pipeline.solve(read_set_packing(data / "set-packing" / name), iterations=100, workers=1)
    assert result.feasible and -result.cost >= known[name]
