"""The moves that one track group can safely allow.

A track group takes two moves to be clear of each other if one is to the left of the other on both sides. So
each move is given one path, and is allowed only if that shares no switch or crossing with the path of any
allowed move that is on its left or its right.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from shunter.importers.osm.throat import Piece, SwitchLayout

PATHS_KEPT = 6
"""From each piece to each other. Large throats have thousands."""


class Path(NamedTuple):
    effort: int
    switches: int
    """As a set of bits."""
    pieces: tuple[Piece, ...]


@dataclass(frozen=True, eq=False)
class SwitchGroup:
    inner: list[Piece]
    outer: list[Piece]
    moves: dict[tuple[Piece, Piece], Path]


class Grouper:
    """Makes track groups of a throat's switches. A set of switches is an integer with a bit for each."""

    def __init__(self, work: SwitchLayout) -> None:
        self.work = work
        self.paths = {piece: self._paths_from(piece) for piece in work.pieces}
        self.journeys = [
            paths[0].pieces
            for piece in work.pieces
            for last, paths in self.paths[piece].items()
            if piece.platform and last.end is None
        ]
        """The straightest way from each platform to each siding and line that it reaches on the map."""
        self._users: dict[Piece, int] = defaultdict(int)
        for number, journey in enumerate(self.journeys):
            for piece in journey:
                self._users[piece] |= 1 << number
        self._groups: dict[tuple[int, int, bool], SwitchGroup] = {}

    def group(self, before: int, until: int, is_first: bool) -> SwitchGroup:
        """Of the switches in `until` that are not in `before`. Each set holds all that lead to any in it."""
        key = before, until, is_first
        if key not in self._groups:
            inner = [p for p in self.work.pieces if _crosses(p, before) and (is_first or not p.siding)]
            outer = [
                piece
                for piece in self.work.pieces
                if _crosses(piece, until) and (is_first or not (piece.siding and _crosses(piece, before)))
            ]
            self._groups[key] = SwitchGroup(inner, outer, self._safe_moves(inner, outer))
        return self._groups[key]

    def _safe_moves(self, inner: list[Piece], outer: list[Piece]) -> dict[tuple[Piece, Piece], Path]:
        """Moves that go straight on come first, as they can run side by side; then the most used."""
        wanted = [
            (
                paths[0].effort > 0,
                -(self._users[first] & self._users[last]).bit_count(),
                paths[0].effort,
                a,
                b,
            )
            for a, first in enumerate(inner)
            for b, last in enumerate(outer)
            if (paths := self.paths[first].get(last))
        ]
        moves = {}
        allowed: list[tuple[int, int, int]] = []
        for *_, a, b in sorted(wanted):
            clear = 0
            for other_a, other_b, switches in allowed:
                if (a - other_a) * (b - other_b) > 0:
                    clear |= switches
            for path in self.paths[inner[a]][outer[b]]:
                if not path.switches & clear:
                    moves[inner[a], outer[b]] = path
                    allowed.append((a, b, path.switches))
                    break
        return moves

    def _paths_from(self, first: Piece) -> dict[Piece, list[Path]]:
        paths = {first: [Path(0, 0, (first,))]}
        for piece in sorted(self.work.pieces, key=lambda piece: -1 if piece.start is None else piece.start):
            if piece not in paths:
                continue
            paths[piece] = sorted(paths[piece], key=lambda path: path.effort)[:PATHS_KEPT]
            for onward in piece.onward:
                paths.setdefault(onward, []).extend(self._extended(path, onward) for path in paths[piece])
        return paths

    def _extended(self, path: Path, onward: Piece) -> Path:
        assert onward.start is not None
        last = next((piece for piece in path.pieces[:-3:-1] if piece.stretches), None)
        effort = self.work.effort(last, onward) if last and onward.stretches else 0
        return Path(path.effort + effort, path.switches | 1 << onward.start, (*path.pieces, onward))


def _crosses(piece: Piece, switches: int) -> bool:
    """Whether it leads out of this set of switches, or past it."""
    has_begun = piece.start is None or switches >> piece.start & 1
    return bool(has_begun and (piece.end is None or not switches >> piece.end & 1))
