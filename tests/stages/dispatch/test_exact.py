"""The methods cp and milp, against brute force and the published toys."""

import math
import time
from dataclasses import replace
from functools import cache, partial
from threading import Event, Timer

import pytest

from shunter.dispatch import Instance, Operation, Term, Use, check, read_instance, read_solution
from shunter.errors import InputWarning
from stages.budget import Budget
from stages.dispatch.answer import BestKnown
from stages.dispatch.cp import solver as cp
from stages.dispatch.exact import steps
from stages.dispatch.exact.conflicts import conflicts_among
from stages.dispatch.exact.slots import slot
from stages.dispatch.exact.solutions import replay
from stages.dispatch.milp import solver as milp
from tests.stages.dispatch.small_problems import brute_force, random_problem

NOTHING = BestKnown(None, 0)
SEEDS = range(90)
both_methods = pytest.mark.parametrize("method", [cp, milp], ids=["cp", "milp"])


@cache
def case(seed):
    instance = random_problem(seed, operations=6, resources=3)
    return instance, brute_force(instance)


def solve(method, instance, budget=None):
    budget = budget or Budget()
    return steps.free_routes(
        method.run, instance, steps.keep_routes(method.run, instance, slot(instance, budget), budget), budget
    )


def assert_exact(instance, answer, optimum):
    assert (answer.cost, answer.bound) == (optimum, optimum), instance.name
    if answer.solution:
        verdict = check(instance, answer.solution)
        assert (verdict.violations, verdict.cost) == ((), optimum), instance.name


def ring(trains, duration):
    """Each train stands on one resource, and must move to the next train's."""
    made = tuple(
        (
            Operation(duration, (1,), start_ub=0, resources=(Use(f"r{train}"),)),
            Operation(duration, (2,), resources=(Use(f"r{(train + 1) % trains}"),)),
            Operation(0, ()),
        )
        for train in range(trains)
    )
    return Instance("ring", made, ())


def single_track(trains, sections):
    """Trains from both ends, with a second track on every other section."""
    made = []
    for train in range(trains):
        operations = [Operation(0, (1,), start_lb=40 * train)]
        for step in range(sections):
            section, here = step if train % 2 else sections - 1 - step, len(operations)
            if step % 2:
                operations += [Operation(9, (here + 2,), resources=(Use(f"{section}{t}"),)) for t in "ab"]
            else:
                onward = (here + 1, here + 2) if step < sections - 1 else (here + 1,)
                operations.append(Operation(50 + train % 7, onward, resources=(Use(str(section)),)))
        made.append((*operations, Operation(0, ())))
    terms = tuple(Term(train, len(made[train]) - 1, 40 * train, 1) for train in range(trains))
    return Instance("single track", tuple(made), terms)


def test_the_random_problems_are_of_every_kind():
    optima = [case(seed)[1] for seed in SEEDS]
    assert math.inf in optima
    assert len(set(optima)) > 20


@both_methods
def test_the_two_steps_prove_what_brute_force_finds(method):
    for instance, optimum in map(case, SEEDS):
        assert_exact(instance, solve(method, instance), optimum)


@pytest.mark.parametrize(
    "step",
    [partial(steps.free_routes, cp.run), cp.prove, partial(steps.free_routes, milp.run)],
    ids=["cp", "prove", "milp"],
)
def test_the_full_model_is_exact_without_a_start(step):
    for instance, optimum in map(case, SEEDS):
        assert_exact(instance, step(instance, NOTHING, Budget()), optimum)


def test_intervals_are_exact_without_the_order_variables(monkeypatch):
    def too_many_at_first(pairs, most):
        return None if pairs.__name__ == "pairs_in" else conflicts_among(pairs, most)

    monkeypatch.setattr(cp, "conflicts_among", too_many_at_first)
    for instance, optimum in map(case, SEEDS):
        assert_exact(instance, steps.free_routes(cp.run, instance, NOTHING, Budget()), optimum)
    assert steps.free_routes(cp.run, ring(3, 5), NOTHING, Budget()).bound == math.inf


def test_highs_is_as_exact_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(milp, "MOST_ROWS_HERE", 0)
    for instance in (single_track(3, 3), ring(3, 5)):
        assert_exact(
            instance, steps.free_routes(milp.run, instance, NOTHING, Budget()), brute_force(instance)
        )


@both_methods
def test_the_solver_takes_up_the_start(method, monkeypatch):
    instance, seen = single_track(3, 3), []
    monkeypatch.setattr(steps, "replay", lambda *arguments: seen.append(replay(*arguments)) or seen[-1])
    start = slot(instance, Budget())
    assert steps.free_routes(method.run, instance, start, Budget()).cost < start.cost
    given, first_found = seen[:2]
    assert set(first_found.events) == set(given.events)


@both_methods
def test_the_first_step_never_passes_its_own_bound_off_as_the_problems(method):
    instance = single_track(2, 3)
    first = steps.keep_routes(method.run, instance, NOTHING, Budget())
    assert first.bound <= brute_force(instance) < first.cost


@both_methods
@pytest.mark.parametrize(("trains", "duration"), [(2, 5), (3, 5), (4, 0)])
def test_trains_cannot_move_in_a_ring_within_a_second(method, trains, duration):
    instance = ring(trains, duration)
    assert_exact(instance, solve(method, instance), math.inf if duration else 0)


@both_methods
def test_a_problem_without_trains_costs_nothing(method):
    instance = Instance("empty", (), ())
    assert_exact(instance, solve(method, instance), 0)


@both_methods
@pytest.mark.parametrize("name", ["headway1", "swapping1", "swapping2", "infeasible1", "infeasible2"])
def test_the_toys(data, method, name):
    toys = data / "displib" / "toys"
    instance = read_instance(toys / f"displib_testinstances_{name}.json")
    published = toys / f"displib_solution_testinstances_{name}.json"
    optimum = math.inf if name.startswith("infeasible") else read_solution(published).objective_value
    assert_exact(instance, solve(method, instance), optimum)


def test_a_published_optimum_is_proven(data):
    instance = read_instance(data / "displib/problems/nor1_critical_2.json")
    solution = read_solution(data / "displib/solutions/nor1_critical_2.json")
    assert_exact(instance, cp.prove(instance, BestKnown(solution, 0), Budget()), 3775)


@both_methods
def test_each_new_best_is_reported_and_sound(method):
    instance, reports = single_track(4, 3), []
    answer = solve(method, instance, Budget(on_best=lambda cost, build: reports.append((cost, build))))
    costs = [cost for cost, _ in reports]
    assert costs == sorted(set(costs), reverse=True)
    assert costs[0] > costs[-1] == answer.cost
    for cost, build in reports:
        verdict = check(instance, build().solution)
        assert (verdict.feasible, verdict.cost) == (True, cost)
        assert build().bound <= answer.cost


@both_methods
@pytest.mark.parametrize("by", ["deadline", "interrupt"])
def test_a_search_that_is_cut_short_keeps_its_start(method, by):
    instance, interrupt = single_track(14, 7), Event()
    start = slot(instance, Budget())
    if by == "interrupt":
        Timer(0.3, interrupt.set).start()
    budget = Budget(deadline=time.monotonic() + 0.3 if by == "deadline" else math.inf, interrupt=interrupt)
    answer = steps.free_routes(method.run, instance, start, budget)
    assert start.bound <= answer.bound < answer.cost <= start.cost


@both_methods
def test_iterations_are_repeatable(method):
    instance, budget = single_track(5, 3), Budget(iterations=20, seed=2**40)
    assert solve(method, instance, budget) == solve(method, instance, budget)


def test_a_model_that_is_too_large_is_given_up(monkeypatch):
    instance = single_track(3, 3)
    start = slot(instance, Budget())
    monkeypatch.setattr(cp, "MOST_CONFLICTS", 1)
    monkeypatch.setattr(milp, "MOST_CONFLICTS", 1)
    assert cp.prove(instance, start, Budget()) == start
    with pytest.warns(InputWarning, match="over 1 conflicts"):
        assert steps.free_routes(milp.run, instance, start, Budget()) == start


@both_methods
def test_times_may_count_from_1970(method):
    near, shift = single_track(3, 3), 1_800_000_000
    far = replace(
        near,
        trains=tuple(
            (entry._replace(start_lb=entry.start_lb + shift), *rest) for entry, *rest in near.trains
        ),
        objective=tuple(term._replace(threshold=term.threshold + shift) for term in near.objective),
    )
    assert_exact(far, solve(method, far), brute_force(near))
