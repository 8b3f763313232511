"""Which way trains run on each running line."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from shunter.importers.osm.end import End
from shunter.importers.osm.network import Stretch
from shunter.importers.osm.throat import Piece
from shunter.station.model import Direction

Directions = dict[Piece, Direction]

LOOK_AHEAD = 500
_FORWARD = {"forward": True, "yes": True, "backward": False, "-1": False}


def mapped_direction(line: Piece) -> Direction | None:
    """The first that the map gives, going outwards."""
    first = line.stretches[-1]
    for stretch in (first, *first.straight_ahead(LOOK_AHEAD - first.length)):
        for tags, drawn_outwards in stretch.ways:
            value = tags.get("railway:preferred_direction", tags.get("oneway"))
            if value == "both":
                return "both"
            if value in _FORWARD:
                return "out" if _FORWARD[value] == drawn_outwards else "in"
    return None


def find_directions(ends: Sequence[End]) -> Directions:
    """The map's where it has them, and otherwise in and out by turns.

    A line is used both ways where that is needed for each platform and each end to have a way in and a way
    out, and for trains to turn round at an end where platforms have a choice of lines.
    """
    guesses = max(_by_turns(ends, "in", "out"), _by_turns(ends, "out", "in"), key=_agreement)
    guesses |= {line: "both" for end in ends for line in end.cut_short}
    chosen: Directions = {line: mapped_direction(line) or guess for line, guess in guesses.items()}

    def is_one_way(lines: Iterable[Piece]) -> bool:
        return {chosen[line] for line in lines} in ({"in"}, {"out"})

    def open_both_ways(lines: Sequence[Piece]) -> None:
        if is_one_way(lines):
            chosen[min(lines, key=lambda line: mapped_direction(line) is not None)] = "both"

    for lines in (*sorted(_lines_of_platforms(ends), key=len), *(end.lines for end in ends)):
        open_both_ways(lines)
    for end in ends:
        choices = [lines for lines in _lines_of_platforms([end]) if len(lines) > 1]
        if choices and all(map(is_one_way, _lines_of_platforms([end]))):
            open_both_ways(choices[0])
    return chosen


def _by_turns(ends: Sequence[End], left: Direction, right: Direction) -> Directions:
    return {line: right if place % 2 else left for end in ends for place, line in enumerate(end.lines)}


def _agreement(guesses: Directions) -> tuple[int, int]:
    """With the map's tags; and then with the way that it draws each track, which tends to be that of use."""
    return (
        sum(mapped_direction(line) == guess for line, guess in guesses.items()),
        sum(line.stretches[-1].ways[-1][1] == (guess == "out") for line, guess in guesses.items()),
    )


def _lines_of_platforms(ends: Sequence[End]) -> list[list[Piece]]:
    lines: dict[frozenset[Stretch], list[Piece]] = defaultdict(list)
    for end in ends:
        journeys = set(end.journeys)
        for first in end.chain[0].inner:
            assert first.platform
            lines[frozenset(first.platform.both_ways())] += [x for x in end.lines if (first, x) in journeys]
    return list(lines.values())
