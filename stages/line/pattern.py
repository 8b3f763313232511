"""The paper's heuristic 2: cross between blocks of the line whose round trip nearly fills a period."""

from collections.abc import Sequence
from typing import NamedTuple

from stages.budget import Budget
from stages.line.model import Gate, Model, Outcome
from stages.line.program import Order, Program

Block = Sequence[Gate]


class Pattern(NamedTuple):
    remaining: int
    """The time that the round trips leave unused."""
    start: int
    """The lag on the first block."""
    turns: dict[Gate, int]
    """By stretch: the number of crossings above it."""


def pattern(model: Model, period: int, budget: Budget) -> Outcome:
    """Try each length of the first block, and time the pattern with the least remaining time that works."""
    stretches, instance = model.stretches, model.instance
    if not stretches:
        return Outcome(Program(model, period, budget, every_pair=False).solve().best)
    # A gate allows for expedition at both ends; the paper's round trip has one expedition and one reception.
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
    for gate in stretches:
        if blocks and gate.high - blocks[-1][0].low <= room:
            blocks[-1] = [*blocks[-1], gate]
        else:
            blocks.append([gate])
    return blocks


def _join(blocks: Sequence[Block], period: int) -> Pattern:
    """Trains cross once between two blocks, or more often if double track lies between them."""
    start = lag = blocks[0][-1].high
    turns: dict[Gate, int] = {}
    for block in blocks:
        turn = (lag - block[-1].high) // period
        lag = min(lag, block[0].low + (turn + 1) * period)
        turns |= dict.fromkeys(block, -turn)
    return Pattern(start - lag, start, turns)


def _time(model: Model, period: int, chosen: Pattern, budget: Budget) -> Outcome:
    """Choose which trains meet first, and the order in which they arrive at each crossing."""
    earliest = model.offsets(period)[0]
    lowest = (earliest - chosen.start) // period
    found = []
    for first in range(lowest, lowest + 3 + min(chosen.remaining // period, model.legs)):
        orders = {gate: Order(first - turn, first - turn) for gate, turn in chosen.turns.items()}
        if best := Program(model, period, budget, orders=orders, every_pair=False).solve().best:
            found.append(best)
    return Outcome(min(found, key=lambda it: it.waiting, default=None))
