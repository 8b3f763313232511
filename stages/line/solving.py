"""The stages: rule out what plainly cannot work, then search by one of the methods."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace

from shunter.errors import InputWarning
from shunter.line.instance import Instance
from shunter.line.plan import Timetable
from stages.budget import Budget
from stages.line.diagnosis import explain_bottleneck, explain_infeasible
from stages.line.exact import exact
from stages.line.incumbent import BestTimetable
from stages.line.model import LagModel, build_model
from stages.line.sweep import sweep
from stages.line.unroll import delays_of, unroll

NOT_FOUND = "none was found, though one may exist; try more time, or another method"
IN_CONVOY = "so all the trains of one direction must pass there before the first of the other"


def screen(instance: Instance, budget: Budget) -> Timetable:
    """A timetable without trains, which says whether one is already ruled out."""
    model = build_model(instance)
    if not next(sweep(model, sorted(instance.periods, reverse=True), budget), None) and not budget.spent():
        return _infeasible(model, budget)
    return Timetable(bound=model.free_cost, obstacle=NOT_FOUND)


def solve(method: str, instance: Instance, known: Timetable, budget: Budget) -> Timetable:
    """`known` comes from `screen`, or is the best of an earlier search."""
    model = build_model(instance)
    best = delays_of(model, known) if known.trains else None
    if known.bound == math.inf or (best and known.bound == model.free_cost + best.waiting):
        return known
    incumbent = BestTimetable(
        model,
        budget,
        best,
        lambda it: budget.on_best(model.free_cost + it.waiting, lambda: unroll(model, it)),
    )
    bound = max(model.free_cost + _method(method)(incumbent), known.bound or 0)
    if bound == math.inf:
        return _infeasible(model, budget)
    best = incumbent.best
    if bottleneck := explain_bottleneck(model, best.period if best else max(instance.periods)):
        warnings.warn(InputWarning(f"{bottleneck}; {IN_CONVOY}"), stacklevel=1)
    plan = unroll(model, best) if best else Timetable(obstacle=NOT_FOUND)
    return replace(plan, bound=bound)


def _method(name: str) -> Callable[[BestTimetable], float]:
    if name == "exact":
        return exact
    # These load HiGHS, which the default does without.
    from stages.line.paper import complete, local, pattern

    method = {"complete": complete, "local": local, "pattern": pattern}[name]
    return lambda incumbent: incumbent.each_period(method)


def _infeasible(model: LagModel, budget: Budget) -> Timetable:
    """A search that was counted out would be taken for a proof, and blame the wrong stretch."""
    return Timetable(bound=math.inf, obstacle=explain_infeasible(model, replace(budget, iterations=None)))
