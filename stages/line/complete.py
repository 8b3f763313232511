"""The paper's heuristic 1.0: the integer program, with impossible crossings filtered out."""

import math

from stages.budget import Budget
from stages.line.model import Model, Outcome
from stages.line.pattern import pattern
from stages.line.program import Program


def complete(model: Model, period: int, budget: Budget) -> Outcome:
    """The paper filters by the slack. The pattern's waiting does so too, and works without a slack."""
    first = pattern(model, period, budget).best
    known = first.waiting if first else math.inf
    if known == 0:
        return Outcome(first, 0)
    better = Program(model, period, budget, most_waiting=known - 1).solve()
    return Outcome(better.best or first, min(known, better.bound))
