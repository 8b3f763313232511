"""Which way trains run on each running line."""

from collections.abc import Collection, Iterable, Sequence

from shunter.importers.osm.network import Stretch
from shunter.station.model import Direction

LOOK_AHEAD = 500
_FORWARD = {"forward": True, "yes": True, "backward": False, "-1": False}


def mapped_direction(line: Stretch) -> Direction | None:
    """The first that the map gives, going outwards."""
    for stretch in (line, *line.straight_ahead(LOOK_AHEAD - line.length)):
        for tags, drawn_outwards in stretch.ways:
            value = tags.get("railway:preferred_direction", tags.get("oneway"))
            if value == "both":
                return "both"
            if value in _FORWARD:
                return "out" if _FORWARD[value] == drawn_outwards else "in"
    return None


def directions(
    lines: Sequence[Stretch], unknowable: Collection[Stretch], reached: Iterable[Sequence[Stretch]]
) -> dict[Stretch, Direction]:
    """The map's directions, and for the other lines, which are given from left to right, in and out by turns.

    `reached` has the lines of each platform. Where a platform would have no way in or no way out, one of its
    lines is used both ways.
    """
    mapped = {line: mapped_direction(line) for line in lines}

    def by_turns(first: int) -> list[Direction]:
        turns: list[Direction] = ["in", "out"]
        return [turns[(first + place) % 2] for place in range(len(lines))]

    def agreement(guesses: list[Direction]) -> int:
        """Mappers tend to draw a track the way that it is used, which breaks a tie."""
        return sum(
            len(lines) * (mapped[line] == guess) + (line.ways[-1][1] == (guess == "out"))
            for line, guess in zip(lines, guesses, strict=True)
        )

    guesses = max(by_turns(0), by_turns(1), key=agreement)
    chosen: dict[Stretch, Direction] = {
        line: mapped[line] or ("both" if line in unknowable else guess)
        for line, guess in zip(lines, guesses, strict=True)
    }
    for own in sorted(reached, key=len):
        if {chosen[line] for line in own} in ({"in"}, {"out"}):
            chosen[min(own, key=lambda line: mapped[line] is not None)] = "both"
    return chosen
