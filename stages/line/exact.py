"""The default method: sweep every period, and search only where the sweep leaves a doubt."""

import math
from collections.abc import Sequence

from stages.budget import Budget
from stages.line.compact import solve_compact
from stages.line.model import Model
from stages.line.search import Search
from stages.line.sweep import sweep, timetable_of


def exact(search: Search) -> float:
    """Returns a bound on the waiting, which is met unless time ran out."""
    model, periods = search.model, sorted(set(search.model.instance.periods))
    sweeps = sorted(sweep(model, periods, search.budget))
    bound = 0 if search.budget.spent() else math.inf
    if sweeps:  # The longest period is the easiest: something to show if a shorter one takes all the time.
        search.offer(timetable_of(model, max(sweeps, key=lambda it: it.period)))
    for found in sweeps:
        if found.waiting <= search.worth_finding(found.period):
            search.offer(timetable_of(model, found))
        if (most := search.worth_finding(found.period)) < found.waiting:
            break
        if search.budget.spent():
            bound = min(bound, found.waiting)
            break
        outcome = solve_compact(model, found.period, found.waiting, most, search.budget)
        search.offer(outcome.best)
        bound = min(bound, outcome.bound)
    return min(bound, search.best.waiting) if search.best else bound


def first_that_works(model: Model, periods: Sequence[int], budget: Budget) -> int | None:
    """The first of the periods to have a timetable. None if none has, or if time ran out."""
    for found in sweep(model, periods, budget):
        if timetable_of(model, found):
            return found.period
        if solve_compact(model, found.period, found.waiting, math.inf, budget, any_will_do=True).best:
            return found.period
        if budget.spent():
            break
    return None
