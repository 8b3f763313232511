"""Which calls cannot pass the throat: alone among the imposed moves, or together with other calls.

Two moves that are too close in time must keep apart, so one has the lower gate on both sides. A search tries
both orders for each such pair, and narrows the gates that are left. Missing routes are ignored.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shunter.site.instance import Instance
from shunter.site.timing import Move, Timing
from stages.budget import Budget
from stages.site.bound.runs import Border, CallMove, Gates

MOST_BRANCHES = 200
"""A search that needs more proves nothing."""
MOST_RUNS = 10
"""That are tried together."""

Sides = tuple[int, int]
"""Where a move's gates on side A and on side B stand in the list of gate sets."""


class Meeting(NamedTuple):
    """Two runs that are sure to be too close in time, and the place of that crossing in each."""

    other: int
    crossing: int
    others_crossing: int


class ThroatConflicts:
    def __init__(self, instance: Instance, runs: list[CallMove]) -> None:
        self._timing, self.runs = Timing(instance), runs
        self._obstacles: dict[int, list[tuple[int, Move]]] = {}
        """By run that can pass alone, the imposed moves that it meets at each of its crossings."""

    def shut_out(self, budget: Budget) -> Iterator[str]:
        """The calls that cannot be served even if no other is."""
        for number, run in enumerate(self.runs):
            if budget.spent():
                return
            self._obstacles[number] = list(self._imposed_near(run))
            if not run.platforms or (self._obstacles[number] and not self._can_pass([number], {})):
                del self._obstacles[number]
                yield from (call.id for call in run.calls)

    def clashes(self, budget: Budget) -> Iterator[list[CallMove]]:
        """Sets of runs of which at least one must be cancelled. `shut_out` must have been asked first."""
        meetings: dict[int, list[Meeting]] = {}
        for number in self._obstacles:
            if budget.spent():
                return
            meetings[number] = list(self._meetings(number, meetings))
            together = [number]
            for member in together:
                nearest = dict.fromkeys(it.other for it in meetings[member] if it.other not in together)
                together += list(nearest)[: MOST_RUNS - len(together)]
            # Leaving out a member of one clash shows whether there is another.
            while len(together) > 1 and not self._can_pass(together, meetings):
                clash = together
                for member in together[::-1]:
                    if not self._can_pass(fewer := [it for it in clash if it != member], meetings):
                        clash = fewer
                if number in clash:
                    yield [self.runs[member] for member in clash]
                together = [member for member in together if member != clash[-1]]

    def _imposed_near(self, run: CallMove) -> Iterator[tuple[int, Move]]:
        """What is imposed and too close, whenever in its window the call is served."""
        for place, crossing in enumerate(run.crossings):
            first, last = run.window[0] + crossing.start, run.window[-1] + crossing.start
            for move in self._timing.imposed(crossing.group, first, first):
                barred = self._timing.barred(crossing.group, move, crossing.entry_side)
                if first in barred and last in barred:
                    yield place, move

    def _meetings(self, number: int, earlier: dict[int, list[Meeting]]) -> Iterator[Meeting]:
        """With the last few runs before this one."""
        run = self.runs[number]
        for other in filter(earlier.__contains__, range(number - 1, number - 1 - 3 * MOST_RUNS, -1)):
            window = self.runs[other].window
            for their_place, theirs in enumerate(self.runs[other].crossings):
                for place, ours in enumerate(run.crossings):
                    if ours.group == theirs.group:
                        lead = ours.start - theirs.start
                        widest = max(run.window[-1] + lead - window[0], window[-1] - lead - run.window[0])
                        if widest < self._timing.spacing(ours.group, ours.entry_side != theirs.entry_side):
                            yield Meeting(other, place, their_place)

    def _can_pass(self, numbers: Sequence[int], meetings: dict[int, list[Meeting]]) -> bool:
        """False is a proof; True is not."""
        gates: list[Gates] = []
        borders: list[tuple[int, Border]] = []
        sides: dict[tuple[int, int], Sides] = {}
        pairs: list[tuple[Sides, Sides]] = []
        for number in numbers:
            crossings = self.runs[number].crossings
            for place, crossing in enumerate(crossings):
                outer, inner = len(gates), len(gates) + 1
                gates += crossing.outer, crossing.inner
                sides[number, place] = (outer, inner) if crossing.outer_side == "A" else (inner, outer)
                if place + 1 < len(crossings):
                    borders.append((inner, crossing.inwards))
            for place, move in self._obstacles[number]:
                pairs.append((sides[number, place], (len(gates), len(gates) + 1)))
                gates += 1 << move.gate_a, 1 << move.gate_b
        for number in numbers:
            for other, place, theirs in meetings.get(number, ()):
                if other in numbers:
                    pairs.append((sides[number, place], sides[other, theirs]))
        return _has_gates(gates, borders, pairs)


def _has_gates(
    gates: list[Gates], borders: list[tuple[int, Border]], pairs: list[tuple[Sides, Sides]]
) -> bool:
    """Each branch holds the gates that are left, the pairs in order, and those still open."""
    branches: list[tuple[list[Gates], list[tuple[Sides, Sides]], list[tuple[Sides, Sides]]]] = [
        (gates, [], pairs)
    ]
    for _ in range(MOST_BRANCHES):
        if not branches:
            return False
        gates, ordered, open_pairs = branches.pop()
        if _narrow(gates, borders, ordered):
            if not open_pairs:
                return True
            one, other = pair = min(
                open_pairs, key=lambda it: min(_room(gates, *it), _room(gates, *it[::-1]))
            )
            rest = [it for it in open_pairs if it is not pair]
            for order in sorted((pair, (other, one)), key=lambda it: _room(gates, *it)):
                if _room(gates, *order) > 0:
                    branches.append((gates.copy(), [*ordered, order], rest))
    return bool(branches)


def _room(gates: list[Gates], lower: Sides, higher: Sides) -> int:
    """By how much the highest gate of one move is above the lowest of the other, on the tighter side."""
    (a, b), (c, d) = lower, higher
    return min(
        gates[c].bit_length() - (gates[a] & -gates[a]).bit_length(),
        gates[d].bit_length() - (gates[b] & -gates[b]).bit_length(),
    )


def _narrow(
    gates: list[Gates], borders: list[tuple[int, Border]], ordered: list[tuple[Sides, Sides]]
) -> bool:
    """Take out the gates that cannot be used, and say whether every move has some left."""
    before = [0] * len(gates)
    while all(gates) and gates != before:
        seen, before = before, gates.copy()
        for lower, higher in ordered:
            for low, high in zip(lower, higher, strict=True):
                gates[high] &= -2 * (gates[low] & -gates[low])
                gates[low] &= (1 << gates[high].bit_length() >> 1) - 1
        for inner, border in borders:
            if gates[inner] != seen[inner] or gates[inner + 1] != seen[inner + 1]:
                near, far = gates[inner], gates[inner + 1]
                gates[inner] = sum(bit for bit, beyond in border.items() if near & bit and far & beyond)
                gates[inner + 1] = sum(beyond for bit, beyond in border.items() if gates[inner] & bit)
    return all(gates)
