"""The moves that one-way track within a station bars."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from shunter.importers.osm.chain import Journey, journeys
from shunter.importers.osm.end import End
from shunter.importers.osm.network import Stretch
from shunter.importers.osm.throat import Piece


class OneWays:
    """A tag is overruled where it would shut a platform or a siding off, as on any dead end."""

    def __init__(self, ends: Sequence[End]) -> None:
        self._ends = ends
        self.overruled: set[Stretch] = set()
        """Each is run along against its tag."""
        # A running line has a direction of its own.
        self._lines = {line.stretches[-1] for end in ends for line in end.lines if not line.platform}
        for whole_way in (False, True):
            for track in self._shut_off():
                self._overrule(track, whole_way)

    def allows(self, path: Sequence[Piece], outwards: bool) -> bool:
        stretches = [
            s if outwards else s.back for piece in path for s in piece.stretches if s not in self._lines
        ]
        return all(not stretch.is_wrong_way or stretch in self.overruled for stretch in stretches)

    def journeys(self, end: End, outwards: bool) -> list[Journey]:
        """Those that a train may make in this direction."""
        return journeys(
            [
                replace(
                    group,
                    moves={k: path for k, path in group.moves.items() if self.allows(path.pieces, outwards)},
                )
                for group in end.chain
            ]
        )

    def _shut_off(self) -> set[frozenset[Stretch]]:
        """The platforms and sidings that lack a way in or a way out."""
        left: set[frozenset[Stretch]] = set()
        entered: set[frozenset[Stretch]] = set()
        for end in self._ends:
            for outwards in (True, False):
                for platform, goal in self.journeys(end, outwards):
                    if goal.siding:
                        (entered if outwards else left).add(_track(goal))
                    else:
                        (left if outwards else entered).add(_track(platform))
        found = [journey for end in self._ends for journey in end.journeys]
        return {_track(goal if goal.siding else platform) for platform, goal in found} - (left & entered)

    def _overrule(self, track: Collection[Stretch], whole_way: bool) -> None:
        stretches = [s for end in self._ends for s in _ways_to(end, track)] if whole_way else track
        self.overruled.update(way for s in stretches for way in (s, s.back) if way.is_wrong_way)


def _track(piece: Piece) -> frozenset[Stretch]:
    berth = piece.siding or piece.platform
    assert berth
    return frozenset(berth.both_ways())


def _ways_to(end: End, track: Collection[Stretch]) -> Iterator[Stretch]:
    """All that lies on the moves between a platform or a siding and the other side of the throats."""
    for chain, near, far in ((end.chain, 0, 1), (end.chain[::-1], 1, 0)):
        reached = {piece for piece in end.work.pieces if any(s in track for s in piece.stretches)}
        for group in chain:
            for move, path in group.moves.items():
                if move[near] in reached:
                    reached.add(move[far])
                    yield from (stretch for piece in path.pieces for stretch in piece.stretches)
