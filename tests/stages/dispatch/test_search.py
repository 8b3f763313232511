"""The method best, against brute force, the checker and published values."""

import csv
import math
import time
from threading import Event

import numpy as np
import pytest

from shunter.dispatch import Instance, Operation, Use, check, read_instance, read_solution
from stages.budget import Budget
from stages.dispatch.answer import BestKnown
from stages.dispatch.search import workers
from stages.dispatch.search.anneal import anneal
from stages.dispatch.search.model import DispatchModel
from stages.dispatch.search.solving import build_plan, improve, insert
from stages.dispatch.search.tuning import DispatchTuning
from tests.stages.dispatch.small_problems import brute_force, random_problem


def solve(instance, **limits):
    budget = Budget(**limits)
    return improve(instance, insert(instance, budget), budget)


def assert_sound(instance, answer):
    verdict = check(instance, answer.solution)
    assert (verdict.violations, verdict.cost) == ((), answer.cost), instance.name


def test_small_problems_are_solved_and_proven():
    for seed in range(1000, 1040):
        instance = random_problem(seed, operations=6)
        answer, optimum = solve(instance), brute_force(instance)
        assert (answer.cost, answer.bound) == (optimum, optimum), instance.name
        if answer.solution:
            assert_sound(instance, answer)


def test_annealing_alone_nearly_always_finds_the_optimum_and_its_bound_is_true():
    feasible = reached = 0
    for seed in range(150):
        instance = random_problem(seed, operations=6)
        model, optimum = DispatchModel(instance), brute_force(instance)
        state = model.new_state(seed)
        if build_plan(model, state, Budget(), 10, np.random.default_rng(seed)):
            anneal(state, 300, model.scale)
        assert model.bound <= optimum <= state.search.best_cost, instance.name
        feasible += optimum < math.inf
        reached += state.search.best_cost == optimum < math.inf
    assert reached >= 0.95 * feasible > 75


def test_after_every_attempt_the_plan_is_what_a_fresh_start_makes_of_it():
    compared = 0
    for seed in range(60):
        instance = random_problem(seed, trains=8, operations=12, resources=14)
        model = DispatchModel(instance)
        state, fresh = model.new_state(seed), model.new_state(seed)
        for _ in range(30 * build_plan(model, state, Budget(), 10, np.random.default_rng(seed))):
            anneal(state, 1, 10 * model.scale)
            solution = model.solution(state.nodes.start, state.search.cost)
            model.load(fresh, solution)
            assert (state.nodes.start == fresh.nodes.start).all(), instance.name
            assert (state.search.cost, state.search.breaches) == (fresh.search.cost, fresh.search.breaches)
            if not state.search.breaches:
                assert_sound(instance, BestKnown(solution, 0))
                compared += 1
    assert compared > 500


def test_a_problem_with_no_trains_costs_nothing():
    answer = solve(Instance("empty", (), ()))
    assert (answer.cost, answer.settled) == (0, True)


def test_two_trains_that_stay_on_one_resource_for_good_are_infeasible():
    parked = (Operation(0, (), start_ub=0, resources=(Use("siding"),)),)
    assert solve(Instance("parked", (parked, parked), ())).bound == math.inf


@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_the_infeasible_toys_are_proven_so(data, name):
    assert (
        solve(read_instance(data / "displib" / "toys" / f"displib_testinstances_{name}.json")).bound
        == math.inf
    )


@pytest.mark.parametrize(
    ("name", "attempts", "gap"),
    [
        ("nor2_3", 4000, 0.03),
        ("smi_headway_6", 1000, 0.03),
        ("swi_3", 6000, 0),
        ("wab_small_5", 2000, 0.1),
        ("wab_large_1", 1000, 0.1),
    ],
)
def test_real_problems_come_near_their_best_known_cost(data, name, attempts, gap):
    instance = read_instance(data / "displib" / "problems" / f"{name}.json")
    with (data / "displib" / "best_known.csv").open() as table:
        [best] = [int(row["best_2025"]) for row in csv.DictReader(table) if row["instance"] == name]
    answer = solve(instance, iterations=attempts, seed=0, workers=2)
    assert_sound(instance, answer)
    assert answer.bound <= answer.cost <= best * (1 + gap)


def test_a_search_is_repeatable_reports_each_best_and_stops_when_told(data):
    instance = read_instance(data / "displib" / "problems" / "wab_small_1.json")
    assert solve(instance, iterations=200, seed=4) == solve(instance, iterations=200, seed=4)
    stop, told = Event(), []

    def listen(cost, build):
        told.append((cost, build))
        if len(told) == 3:
            stop.set()

    answer = solve(instance, interrupt=stop, on_best=listen)
    assert answer.cost == told[-1][0] < told[0][0]
    for cost, build in told:
        assert build().cost == cost
        assert_sound(instance, build())


def test_with_both_limits_the_search_has_cooled_when_the_time_runs_out(monkeypatch):
    """The clock is moved by the search itself, a second for each batch."""
    temperatures = []

    def timed_anneal(state, attempts, temperature):
        temperatures.append(temperature)

    instance = next(it for it in map(random_problem, range(99)) if not solve(it, iterations=1).settled)
    first = insert(instance, Budget())
    monkeypatch.setattr(workers, "anneal", timed_anneal)
    monkeypatch.setattr(time, "monotonic", lambda: len(temperatures))
    improve(instance, first, Budget(iterations=10**9, deadline=200))
    assert temperatures[-1] == pytest.approx(
        temperatures[1] * DispatchTuning.last_temperature / DispatchTuning.first_temperature
    )


def test_a_published_solution_is_taken_up_at_no_loss(data):
    instance = read_instance(data / "displib" / "problems" / "smi_headway_10.json")
    published = read_solution(data / "displib" / "solutions" / "smi_headway_10.json")
    model = DispatchModel(instance)
    state = model.new_state(0)
    model.load(state, published)
    assert state.search.cost == published.objective_value
