"""Cut a throat into a short chain of track groups that keeps as many of the map's journeys as it can.

Where tracks join and part again, one group cannot allow all moves safely, but two that meet on the shared
track can. A group for every switch would lose nothing, but nobody could read it. So the cuts are moved about
by simulated annealing, and a further group has to earn its place.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from shunter.importers.osm.groups import Grouper, SwitchGroup
from shunter.importers.osm.throat import Piece, SwitchLayout

MOST_GROUPS = 5
PRICE_OF_A_GROUP = 0.025
"""As a share of the worth of all journeys."""
STEPS_PER_SWITCH_AND_CUT, MOST_STEPS = 4, 1_500
FIRST_TEMPERATURE = 0.006
SIDING_WEIGHT = 0.5
STRANDED = -3.0
"""The worth of a track that is left with no journey, where keeping all is worth 1."""

Journey = tuple[Piece, Piece]


def chain_groups(work: SwitchLayout) -> tuple[list[SwitchGroup], int]:
    """The groups from the platforms outwards, and how many journeys the map has."""
    search = _Search(work)
    best_worth, best, cuts = -math.inf, [0], [0]
    for groups in range(1, MOST_GROUPS + 1):
        if best_worth >= 1 - groups * PRICE_OF_A_GROUP:
            break
        worth, cuts = search.anneal(search.with_another_group(cuts))
        if worth - groups * PRICE_OF_A_GROUP > best_worth:
            best_worth, best = worth - groups * PRICE_OF_A_GROUP, cuts
    return _without_dead_ends(search.chain(best)), len(search.grouper.journeys)


def journeys(chain: Sequence[SwitchGroup]) -> list[Journey]:
    """Each platform with each siding and line that it reaches through the chain."""
    origins = {piece: {piece} for piece in chain[0].inner}
    for group in chain:
        reached: dict[Piece, set[Piece]] = defaultdict(set)
        for first, last in group.moves:
            reached[last].update(origins.get(first, ()))
        origins = {
            piece: found for piece, found in origins.items() if piece.siding and piece not in group.inner
        }
        origins.update(reached)
    return [(first, last) for last, found in origins.items() for first in found]


class _Search:
    """A cut is the set of switches that lie before it, as bits. The first is empty and the last is all."""

    def __init__(self, work: SwitchLayout) -> None:
        self.grouper, self.switches = Grouper(work), work.switches
        self.possible = _tally((journey[0], journey[-1]) for journey in self.grouper.journeys)
        self.earlier = [1 << switch for switch in range(work.switches)]
        self.later = list(self.earlier)
        self.metres = [0.0] * work.switches
        for piece in sorted(work.pieces, key=lambda piece: piece.end or 0):
            if piece.end is not None:
                so_far = 0.0 if piece.start is None else self.metres[piece.start]
                self.metres[piece.end] = max(self.metres[piece.end], so_far + piece.line.length)
                self.earlier[piece.end] |= 0 if piece.start is None else self.earlier[piece.start]
        for piece in sorted(work.pieces, key=lambda piece: -(piece.start or 0)):
            if piece.start is not None and piece.end is not None:
                self.later[piece.start] |= self.later[piece.end]

    def chain(self, cuts: Sequence[int]) -> list[SwitchGroup]:
        return [self.grouper.group(*pair, is_first=n == 0) for n, pair in enumerate(pairwise(cuts))]

    def worth(self, cuts: Sequence[int]) -> float:
        """1 if every journey is kept. A track's first few journeys count for more than its last."""
        kept = _tally(journeys(self.chain(cuts)))
        total = weights = 0.0
        for (piece, to_siding), possible in self.possible.items():
            weight, count = SIDING_WEIGHT if to_siding else 1.0, kept[piece, to_siding]
            nothing = 0.0 if to_siding and piece.platform else STRANDED
            total += weight * (math.sqrt(count / possible) if count else nothing)
            weights += weight
        return total / weights

    def with_another_group(self, cuts: list[int]) -> list[int]:
        """The best of cutting afresh into equal groups and of adding a cut to these."""
        nearest_first = sorted(range(self.switches), key=self.metres.__getitem__)
        sweep = [0, *accumulate(1 << switch for switch in nearest_first)]
        options = [[sweep[n * self.switches // len(cuts)] for n in range(len(cuts) + 1)]]
        for index, (before, after) in enumerate(pairwise(cuts), 1):
            added = dict.fromkeys(before | (cut & after) for cut in sweep)
            options += [[*cuts[:index], cut, *cuts[index:]] for cut in added]
        return max(options, key=self.worth)

    def anneal(self, cuts: list[int]) -> tuple[float, list[int]]:
        groups = len(cuts) - 1
        rng = random.Random(groups)
        best = worth, _ = self.worth(cuts), cuts
        steps = min(MOST_STEPS, STEPS_PER_SWITCH_AND_CUT * self.switches * (groups - 1))
        for step in range(steps):
            if best[0] == 1:
                break
            moved = self._shifted(cuts, rng.randrange(1, groups), rng)
            new_worth = self.worth(moved)
            if new_worth - worth >= FIRST_TEMPERATURE * (1 - step / steps) * math.log(1 - rng.random()):
                worth, cuts = new_worth, moved
                best = max(best, (worth, cuts), key=lambda found: found[0])
        return best

    def _shifted(self, cuts: list[int], index: int, rng: random.Random) -> list[int]:
        """Move one switch across a cut, with those that it must take along; rather few than many."""
        cut = cuts[index]
        along = [
            self.later[s] & cut if cut >> s & 1 else self.earlier[s] & ~cut for s in range(self.switches)
        ]
        moved = rng.choices(along, [switches.bit_count() ** -1.5 for switches in along])[0]
        if moved & cut:
            return [each & ~moved if n <= index else each for n, each in enumerate(cuts)]
        return [each | moved if n >= index else each for n, each in enumerate(cuts)]


def _tally(found: Iterable[Journey]) -> Counter[tuple[Piece, bool]]:
    return Counter((piece, last.siding is not None) for first, last in found for piece in (first, last))


def _without_dead_ends(chain: list[SwitchGroup]) -> list[SwitchGroup]:
    """Drop the moves and links that are on no journey."""
    moves = [dict(group.moves) for group in chain]
    for before, after in pairwise(moves):
        reached = {last for _, last in before}
        for pair in [pair for pair in after if pair[0] not in reached]:
            del after[pair]
    for after, before in pairwise(moves[::-1]):
        goes_on = {first for first, _ in after}
        for pair in [pair for pair in before if pair[1] not in goes_on and not pair[1].siding]:
            del before[pair]
    return [
        SwitchGroup(
            [piece for piece in group.inner if any(piece is first for first, _ in kept)],
            [piece for piece in group.outer if any(piece is last for _, last in kept)],
            kept,
        )
        for group, kept in zip(chain, moves, strict=True)
        if kept
    ]
