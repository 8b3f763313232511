"""What a draft had to assume, in sentences."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from shunter.importers.osm.directions import Directions
from shunter.importers.osm.end import End
from shunter.importers.osm.network import TrackGraph
from shunter.importers.osm.platforms import LONGEST_UNMAPPED_PLATFORM, Platform
from shunter.importers.osm.throat import Piece
from shunter.importers.platform_codes import in_order
from shunter.station.model import Assumption


def about_platforms(
    network: TrackGraph, platforms: Mapping[str, Platform], kept: Collection[str], guessed: Collection[str]
) -> Iterator[Assumption]:
    def ends_loosely(name: str) -> bool:
        stretches = platforms[name].berth.stretches
        return any(
            len(network.leaving[last.end]) == 1 and not network.is_buffer_stop(last.end)
            for last in (stretches[0].back, stretches[-1])
            if last.end not in network.cut_off
        )

    unmeasured = [name for name in kept if not platforms[name].beside]
    for names, text in (
        ([name for name in kept if name in guessed], "the number goes by its order, as the map gives none"),
        (
            unmeasured,
            f"the length is that between the switches, up to {LONGEST_UNMAPPED_PLATFORM} m, "
            "as the map has no platform beside the track",
        ),
        (list(filter(ends_loosely, kept)), "the track ends where the map has it end, with no buffer stop"),
    ):
        if names:
            which = "every platform" if len(names) == len(kept) else _listed("platform", names)
            yield Assumption(text=f"At {which}, {text}.", about=("platforms",))
    if lost := in_order(platforms.keys() - kept):
        text = f"The draft leaves out {_listed('platform', lost)}, to which it found no way."
        yield Assumption(text=text, about=("platforms",))


def about_lines(end: End, directions: Directions, mapped: Directions) -> Iterator[Assumption]:
    def is_guessed(line: Piece) -> bool:
        return directions[line] != mapped.get(line) and line not in end.cut_short

    if guessed := [str(number) for number, line in enumerate(end.lines, 1) if is_guessed(line)]:
        yield Assumption(
            text=f"The direction of {_listed(f'{end.side} line', guessed)} is a guess: lines run in and out "
            "by turns, and both ways where trains could not otherwise come and go.",
            about=("lines",),
        )
    if end.cut_short:
        yield Assumption(
            text=f"The map ends within the {end.side} throat, so each track that it cuts is taken for a "
            "running line, used both ways unless the map says otherwise.",
            about=("lines",),
        )


def about_throat(network: TrackGraph, end: End, first_throat: str) -> Iterator[Assumption]:
    paths = [path.pieces for group in end.chain for path in group.moves.values()]
    nodes = {s.end for path in paths for piece in path if piece.end is not None for s in piece.stretches}
    singles = sum("single_slip" in network.tags[node].get("railway:switch", "") for node in nodes)
    slips, lost = len(end.work.slips_relied_on(paths)), end.journeys_on_the_map - len(end.journeys)
    for count, text in (
        (slips, f"crossings that the map does not describe ({slips}) are taken for slips"),
        (
            singles,
            f"single slips ({singles}) are taken for plain crossings, as the map does not give their side",
        ),
        (
            lost,
            f"the draft bars {lost} of the map's {end.journeys_on_the_map} ways from a platform to a line or "
            "siding, so that no two moves that touch can seem clear of each other",
        ),
    ):
        if count:
            yield Assumption(text=f"In the {end.side} throat, {text}.", about=("throats", first_throat))


def _listed(noun: str, names: Sequence[str]) -> str:
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}" if names[1:] else f"{noun} {names[0]}"
