"""The paper's heuristic 1.1: look for each crossing near where the linear relaxation puts it."""

import math

from stages.budget import Budget
from stages.line.model import Delays, Gate, Model, Outcome
from stages.line.program import Order, Program


def local(model: Model, period: int, budget: Budget) -> Outcome:
    """Widen the window until it holds a timetable, then move it to the best one while that improves."""
    centre = Program(model, period, budget, every_pair=False).relax()
    best, reach = None, 1
    while centre and not budget.spent() and not (best and best.waiting == 0):
        is_whole = reach > len(model.stretches)
        orders = {} if is_whole else _near(model, centre, reach)
        most = best.waiting - 1 if best else math.inf
        outcome = Program(model, period, budget, orders=orders, most_waiting=most).solve()
        if is_whole:
            return Outcome(outcome.best or best, min(outcome.bound, most + 1))
        if outcome.best:
            centre = best = outcome.best
        elif best:
            break
        else:
            reach += 1
    return Outcome(best)


def _near(model: Model, centre: Delays, reach: int) -> dict[Gate, Order]:
    """Every crossing stays within `reach` stretches of where it is in `centre`."""
    stretches = model.stretches
    ahead = [(centre.lag(gate.slot) - (gate.low + gate.high) // 2) // centre.period for gate in stretches]
    # The nearest pair that does not cross at all may begin to, at either end of the line.
    padded = [ahead[0] + 1] * reach + ahead + [ahead[-1] - 1] * reach
    return {gate: Order(padded[at + 2 * reach], padded[at]) for at, gate in enumerate(stretches)}
