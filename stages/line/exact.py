"""The default method: sweep every period, and search only where the sweep leaves a doubt."""

import math
from collections.abc import Sequence
from itertools import pairwise

from stages.budget import Budget
from stages.line.incumbent import BestTimetable
from stages.line.model import Delays, LagModel, Outcome
from stages.line.sweep import sweep, timetable_of
from stages.solvers.cp_sat import solve_within


def exact(incumbent: BestTimetable) -> float:
    """Returns a bound on the waiting, which is met unless time ran out."""
    model, periods = incumbent.model, sorted(set(incumbent.model.instance.periods))
    sweeps = sorted(sweep(model, periods, incumbent.budget))
    bound = 0 if incumbent.budget.spent() else math.inf
    if sweeps:  # The longest period is the easiest: something to show if a shorter one takes all the time.
        incumbent.offer(timetable_of(model, max(sweeps, key=lambda it: it.period)))
    for found in sweeps:
        if found.waiting <= incumbent.worth_finding(found.period):
            incumbent.offer(timetable_of(model, found))
        if (most := incumbent.worth_finding(found.period)) < found.waiting:
            break
        if incumbent.budget.spent():
            bound = min(bound, found.waiting)
            break
        outcome = _solve_with_cp(model, found.period, found.waiting, most, incumbent.budget)
        incumbent.offer(outcome.best)
        bound = min(bound, outcome.bound)
    return min(bound, incumbent.best.waiting) if incumbent.best else bound


def first_that_works(model: LagModel, periods: Sequence[int], budget: Budget) -> int | None:
    """The first of the periods to have a timetable. None if none has, or if time ran out."""
    for found in sweep(model, periods, budget):
        if timetable_of(model, found):
            return found.period
        if _solve_with_cp(model, found.period, found.waiting, math.inf, budget, any_will_do=True).best:
            return found.period
        if budget.spent():
            break
    return None


def _solve_with_cp(
    model: LagModel, period: int, least: int, most: float, budget: Budget, *, any_will_do: bool = False
) -> Outcome:
    """The best timetable whose waiting lies between `least`, a known bound, and `most`.

    CP-SAT gets two delays a leg, and lags whose domains have a hole for every crossing.
    """
    from ortools.sat.python import cp_model

    program = cp_model.CpModel()
    (earliest, latest), (most_down, most_up) = model.offsets(period), model.most_waiting(period)
    down = [program.new_int_var(0, most_down if leg else 0, "") for leg in range(model.legs)]
    up = [program.new_int_var(earliest, latest + most_up, "") for _ in range(model.legs)]
    for before, after in (*pairwise(down), *pairwise(up[::-1])):
        program.add_linear_constraint(after - before, 0, model.longest_wait(period))
    program.add(up[-1] <= latest)
    program.add(up[0] - up[-1] <= most_up)

    lowest, highest = model.lags(period, most)
    open_lags = [cp_model.Domain(lowest, highest)] * model.slots
    for conflict in model.conflicts:
        shut = [
            [conflict.low + turn * period + 1, conflict.high + turn * period - 1]
            for turn in model.turns(conflict, period, lowest, highest)
        ]
        passable = cp_model.Domain.from_intervals(shut).complement()
        open_lags[conflict.slot] = open_lags[conflict.slot].intersection_with(passable)
    if any(domain.is_empty() for domain in open_lags):
        return Outcome(None, math.inf)
    lags = [program.new_int_var_from_domain(domain, "") for domain in open_lags]
    for slot, lag in enumerate(lags):
        program.add(lag == up[(slot + 1) // 2] - down[slot // 2])
    for higher, lower in pairwise(lags):
        program.add(higher >= lower)
    program.add_linear_constraint(lags[0] - lags[-1], least, int(min(most, most_down + most_up)))
    program.minimize(lags[0] - lags[-1])

    solver = cp_model.CpSolver()
    solver.parameters.stop_after_first_solution = any_will_do
    status = solve_within(budget, solver, program)
    if status == cp_model.INFEASIBLE:
        return Outcome(None, math.inf)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None, least)
    best = Delays(period, tuple(map(solver.value, down)), tuple(map(solver.value, up)))
    return Outcome(best, max(least, round(solver.best_objective_bound)))
