"""How high each port of a schematic lies. Tracks and links run level, and track groups take up the slopes."""

from collections import defaultdict
from collections.abc import Iterator, Set
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

from pipeline.site.report.drawing.columns import LEFT, RIGHT, Connector, Element

ROOM_FOR_A_NAME = 2.0
"""In rows, above and below a track group."""
ROUNDS = 12


def levels(columns: list[list[Element]], groups: Set[Element]) -> dict[Connector, float]:
    """In rows from the top. Every piece has a port on each side, and as many on both unless it is a group."""
    edges = [
        [port for it in column for port in it.sides[side]] for column in columns for side in (LEFT, RIGHT)
    ]
    run = {port: port for edge in edges for port in edge}
    """The leftmost port of the level run that each port is part of."""
    for left, right in _level_pairs(edges, groups):
        run[right] = run[left]
    above: dict[Connector, list[tuple[Connector, float]]] = {first: [] for first in run.values()}
    below = defaultdict(list)
    for upper, lower in (pair for edge in edges for pair in pairwise(edge)):
        apart = upper.piece is not lower.piece and not groups.isdisjoint((upper.piece, lower.piece))
        above[run[lower]].append((run[upper], gap := ROOM_FOR_A_NAME if apart else 1.0))
        below[run[upper]].append((run[lower], gap))
    order = list(TopologicalSorter({it: [up for up, _ in ups] for it, ups in above.items()}).static_order())
    level: dict[Connector, float] = {}
    for first in order:
        level[first] = max((level[upper] + gap for upper, gap in above[first]), default=0.0)
    for sweep in [order[::-1], order] * ROUNDS:
        wishes = _wishes(groups, run, level)
        for first in filter(wishes.__contains__, sweep):
            highest = max((level[upper] + gap for upper, gap in above[first]), default=-float("inf"))
            lowest = min((level[lower] - gap for lower, gap in below[first]), default=float("inf"))
            level[first] = max(highest, min((level[first] + fmean(wishes[first])) / 2, lowest))
    return {port: level[first] for port, first in run.items()}


def _level_pairs(edges: list[list[Connector]], groups: Set[Element]) -> Iterator[tuple[Connector, Connector]]:
    """From left to right: the ends of each track, and of each link that crosses no level link above it."""
    for number, (left, right) in enumerate(pairwise(edges)):
        if number % 2 == LEFT:
            for piece in dict.fromkeys(port.piece for port in left if port.piece not in groups):
                yield from zip(*piece.sides, strict=True)
            continue
        rank, last = {port: n for n, port in enumerate(right)}, -1
        for port in left:
            if port.meets and rank.get(port.meets, -1) > last:
                last = rank[port.meets]
                yield port, port.meets


def _wishes(
    groups: Set[Element], run: dict[Connector, Connector], level: dict[Connector, float]
) -> dict[Connector, list[float]]:
    """Each side of a track group would lie close together, facing the middle of the other side."""
    wishes = defaultdict(list)
    for group in groups:
        for ports, opposite in (group.sides, group.sides[::-1]):
            middle = (level[run[opposite[0]]] + level[run[opposite[-1]]]) / 2
            for number, port in enumerate(ports):
                wishes[run[port]].append(middle + number - (len(ports) - 1) / 2)
    return wishes
