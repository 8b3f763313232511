"""Builds the model, and runs CP-SAT on it within the budget."""

import math
from functools import partial

from ortools.sat.python import cp_model

from shunter.dispatch import Instance
from stages.budget import Budget
from stages.dispatch.answer import BestKnown
from stages.dispatch.cp.constraints import (
    choose_routes,
    decide_orders,
    forbid_overlaps,
    keep_times,
    minimise_delay,
    pairs_with_returns,
)
from stages.dispatch.cp.variables import Variables
from stages.dispatch.exact.conflicts import conflicts_among, pairs_in
from stages.dispatch.exact.steps import Task, TooLargeError, solve
from stages.solvers.cp_sat import solve_within

MOST_OPERATIONS_TO_PROVE = 10_000
MOST_CONFLICTS = 60_000
"""That get a variable for their order. CP-SAT learns far more from those than from intervals."""


def prove(instance: Instance, answer: BestKnown, budget: Budget) -> BestKnown:
    """An answer at least as good, with the best bound that the full model gives.

    It returns at once if the problem is too large for a proof. A cheaper answer makes a smaller model.
    """
    if sum(map(len, instance.trains)) > MOST_OPERATIONS_TO_PROVE:
        return answer
    try:
        return solve(partial(run, proving=True), instance, answer, budget, reroute=True)
    except TooLargeError:
        return answer


def run(task: Task, *, proving: bool = False) -> float:
    variables = _build(task, proving)
    solver = _solver()
    solver.parameters.new_linear_propagation = proving  # The older way copes better with intervals.
    status = solve_within(task.budget, solver, variables.model, _Listener(task, variables))
    if status == cp_model.MODEL_INVALID:
        raise TooLargeError("numbers beyond 64 bits")
    return math.inf if status == cp_model.INFEASIBLE else max(0, round(solver.best_objective_bound))


def _build(task: Task, proving: bool) -> Variables:
    conflicts = conflicts_among(pairs_in(task.network), MOST_CONFLICTS)
    if conflicts is None and not proving:
        conflicts = conflicts_among(pairs_with_returns(task.network), MOST_CONFLICTS)
    if conflicts is None:
        raise TooLargeError(f"over {MOST_CONFLICTS:,} conflicts")
    variables = Variables(task)
    choose_routes(task, variables)
    keep_times(task, variables)
    if not proving:  # With every order a variable, the intervals only slow a proof down.
        forbid_overlaps(task, variables)
    decide_orders(task, variables, conflicts)
    minimise_delay(task, variables)
    return variables


def _solver() -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    # The model is tight as it is built. A full presolve would take the whole of a short time limit.
    settings.max_presolve_iterations = 1
    settings.cp_model_probing_level = settings.symmetry_level = 0
    settings.max_size_to_create_precedence_literals_in_disjunctive = 0
    settings.use_precedences_in_disjunctive_constraint = False
    return solver


class _Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, task: Task, variables: Variables) -> None:
        super().__init__()
        self._task, self._variables = task, variables

    def on_solution_callback(self) -> None:
        choices, moments = self._variables.choices, self._variables.moments
        visits = self._task.network.visits.items()
        events = [
            (self.value(moments[start]), key)
            for key, (choice, start) in visits
            if self.value(choices[choice])
        ]
        self._task.found(key for _, key in sorted(events))
