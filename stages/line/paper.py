"""The paper's three methods. Each solves one period, with the integer program of `program`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stages.budget import Budget
from stages.line.model import Conflict, Delays, LagModel, Outcome
from stages.line.program import CrossingOrder, CrossingProgram

Block = Sequence[Conflict]


def complete(model: LagModel, period: int, budget: Budget) -> Outcome:
    """Heuristic 1.0: the whole program, with impossible crossings filtered out.

    The paper filters by the slack. The pattern's waiting does so too, and works without a slack.
    """
    first = pattern(model, period, budget).best
    known = first.waiting if first else math.inf
    if known == 0:
        return Outcome(first, 0)
    better = CrossingProgram(model, period, budget, most_waiting=known - 1).solve()
    return Outcome(better.best or first, min(known, better.bound))


def local(model: LagModel, period: int, budget: Budget) -> Outcome:
    """Heuristic 1.1: look for each crossing near where the linear relaxation puts it.

    Widen the window until it holds a timetable, then move it to the best one while that improves.
    """
    centre = CrossingProgram(model, period, budget, every_pair=False).relax()
    best, reach = None, 1
    while centre and not budget.spent() and not (best and best.waiting == 0):
        is_whole = reach > len(model.stretches)
        orders = {} if is_whole else _near(model, centre, reach)
        most = best.waiting - 1 if best else math.inf
        outcome = CrossingProgram(model, period, budget, orders=orders, most_waiting=most).solve()
        if is_whole:
            return Outcome(outcome.best or best, min(outcome.bound, most + 1))
        if outcome.best:
            centre = best = outcome.best
        elif best:
            break
        else:
            reach += 1
    return Outcome(best)


def _near(model: LagModel, centre: Delays, reach: int) -> dict[Conflict, CrossingOrder]:
    """Every crossing stays within `reach` stretches of where it is in `centre`."""
    stretches = model.stretches
    ahead = [
        (centre.lag(conflict.slot) - (conflict.low + conflict.high) // 2) // centre.period
        for conflict in stretches
    ]
    # The nearest pair that does not cross at all may begin to, at either end of the line.
    padded = [ahead[0] + 1] * reach + ahead + [ahead[-1] - 1] * reach
    return {
        conflict: CrossingOrder(padded[at + 2 * reach], padded[at]) for at, conflict in enumerate(stretches)
    }


class Pattern(NamedTuple):
    remaining: int
    """The time that the round trips leave unused."""
    start: int
    """The lag on the first block."""
    turns: dict[Conflict, int]
    """By stretch: the number of crossings above it."""


def pattern(model: LagModel, period: int, budget: Budget) -> Outcome:
    """Heuristic 2: cross between blocks of the line whose round trip nearly fills a period.

    Try each length of the first block, and time the pattern with the least remaining time that works.
    """
    stretches, instance = model.stretches, model.instance
    if not stretches:
        return Outcome(CrossingProgram(model, period, budget, every_pair=False).solve().best)
    # A conflict has expedition at both ends; the paper's round trip has one expedition and one reception.
    room = period - max(0, instance.reception - instance.expedition)
    patterns = [
        _join([stretches[:length], *_blocks(stretches[length:], room)], period)
        for length in range(1, len(_blocks(stretches, room)[0]) + 1)
    ]
    for chosen in sorted(patterns, key=lambda it: it.remaining):
        if (outcome := _time(model, period, chosen, budget)).best:
            return outcome
    return Outcome()


def _blocks(stretches: Block, room: int) -> list[Block]:
    blocks: list[Block] = []
    for conflict in stretches:
        if blocks and conflict.high - blocks[-1][0].low <= room:
            blocks[-1] = [*blocks[-1], conflict]
        else:
            blocks.append([conflict])
    return blocks


def _join(blocks: Sequence[Block], period: int) -> Pattern:
    """Trains cross once between two blocks, or more often if double track lies between them."""
    start = lag = blocks[0][-1].high
    turns: dict[Conflict, int] = {}
    for block in blocks:
        turn = (lag - block[-1].high) // period
        lag = min(lag, block[0].low + (turn + 1) * period)
        turns |= dict.fromkeys(block, -turn)
    return Pattern(start - lag, start, turns)


def _time(model: LagModel, period: int, chosen: Pattern, budget: Budget) -> Outcome:
    """Choose which trains meet first, and the order in which they arrive at each crossing."""
    earliest = model.offsets(period)[0]
    lowest = (earliest - chosen.start) // period
    found = []
    for first in range(lowest, lowest + 3 + min(chosen.remaining // period, model.legs)):
        orders = {
            conflict: CrossingOrder(first - turn, first - turn) for conflict, turn in chosen.turns.items()
        }
        if best := CrossingProgram(model, period, budget, orders=orders, every_pair=False).solve().best:
            found.append(best)
    return Outcome(min(found, key=lambda it: it.waiting, default=None))
