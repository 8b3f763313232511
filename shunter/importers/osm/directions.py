"""Which way trains run on each running line."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from shunter.importers.osm.end import End
from shunter.importers.osm.network import Stretch
from shunter.importers.osm.one_way import OneWays
from shunter.importers.osm.tags import Tags, allows_both_ways, one_way, usual_way
from shunter.importers.osm.throat import Piece
from shunter.station.model import Direction

Directions = dict[Piece, Direction]

LOOK_AHEAD = 500


def mapped_directions(ends: Sequence[End], one_ways: OneWays) -> tuple[Directions, set[Piece]]:
    """Those that the map gives, and the lines on which it forbids any other."""
    mapped = {line: found for end in ends for line in end.lines if (found := _tagged_direction(line))}
    strict = {
        line
        for line, direction in mapped.items()
        if direction != "both" and any(one_way(tags) is not None for tags, _ in _ways_ahead(line))
    }
    for end in ends:
        outward, inward = ({goal for _, goal in one_ways.journeys(end, it)} for it in (True, False))
        for line in (outward ^ inward).intersection(end.lines) - strict:
            mapped[line] = "out" if line in outward else "in"
            strict.add(line)
    return mapped, strict


def _ways_ahead(line: Piece) -> list[tuple[Tags, bool]]:
    first = line.stretches[-1]
    return [way for s in (first, *first.straight_ahead(LOOK_AHEAD - first.length)) for way in s.ways]


def _tagged_direction(line: Piece) -> Direction | None:
    """The first that the map gives, going outwards."""
    ways = _ways_ahead(line)
    for tags, drawn_outwards in ways:
        if (forward := usual_way(tags)) is not None:
            return "out" if forward == drawn_outwards else "in"
        if tags.get("railway:preferred_direction") == "both":
            return "both"
    return "both" if any(allows_both_ways(tags) for tags, _ in ways) else None


def find_directions(ends: Sequence[End], mapped: Directions, strict: set[Piece]) -> Directions:
    """The map's where it has them, and otherwise in and out by turns.

    A line is used both ways where that is needed for each platform and each end to have a way in and a way
    out, and for trains to turn round at an end where platforms have a choice of lines. A strictly one-way
    line is so used only if the whole station would otherwise lack a way in or out.
    """
    options = _by_turns(ends, "in", "out"), _by_turns(ends, "out", "in")
    chosen = max(options, key=lambda guesses: _agreement(guesses, mapped))
    chosen |= {line: "both" for end in ends for line in end.cut_short}
    chosen |= mapped

    def is_one_way(lines: Iterable[Piece]) -> bool:
        return {chosen[line] for line in lines} in ({"in"}, {"out"})

    def open_both_ways(lines: Sequence[Piece]) -> None:
        free = [line for line in lines if line not in strict] or (lines if is_one_way(chosen) else [])
        if free and is_one_way(lines):
            chosen[min(free, key=mapped.__contains__)] = "both"

    for lines in (*sorted(_lines_of_platforms(ends), key=len), *(end.lines for end in ends)):
        open_both_ways(lines)
    for end in ends:
        choices = [lines for lines in _lines_of_platforms([end]) if len(lines) > 1]
        if choices and all(map(is_one_way, _lines_of_platforms([end]))):
            open_both_ways(choices[0])
    return chosen


def _by_turns(ends: Sequence[End], left: Direction, right: Direction) -> Directions:
    return {line: right if place % 2 else left for end in ends for place, line in enumerate(end.lines)}


def _agreement(guesses: Directions, mapped: Directions) -> tuple[int, int]:
    """With the map's tags; and then with the way that it draws each track, which tends to be that of use."""
    return (
        sum(mapped.get(line) == guess for line, guess in guesses.items()),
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
