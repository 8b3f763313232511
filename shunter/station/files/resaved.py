"""Undo what a spreadsheet, or typing, does to the moves of a plan: their seconds, names and order."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache

from shunter.numerals import parse_number
from shunter.site.instance import Instance
from shunter.station.moves import ARRIVE, ONWARD, STAND, Movement

_SECONDS = re.compile(r"([0-5]?\d)s(?:\.\.([0-5]?\d)s)?", re.ASCII)


def seconds_of(move: Movement) -> str:
    """`30s`, or `30s..45s` with those of `until`. A spreadsheet keeps this text, unlike a time's seconds."""
    seconds = [time % 60 for time in (move.time, move.until) if time is not None]
    return "..".join(f"{it}s" for it in seconds) if any(seconds) else ""


def with_seconds(move: Movement, text: str | None) -> Movement:
    if not (match := _SECONDS.fullmatch(text or "")):
        return move
    until = None if move.until is None else move.until + int(match[2] or 0)
    return move._replace(time=move.time + int(match[1]), until=until)


def running_order(move: Movement) -> tuple[int, int, int]:
    """Within one second a unit comes, is worked on, and leaves, however the rows were sorted."""
    turn = 0 if move.action in (STAND, ARRIVE) else 2 if move.until is None else 1
    return move.time, turn, move.until or 0


def respelt(moves: Sequence[Movement], instance: Instance) -> list[Movement]:
    """With the station's own names for those in another case, and for 0042 or 1E05 saved as a number."""
    gates = (name for gates in instance.wording.gates.values() for name in gates.values())
    place = _speller([*instance.resources, *gates])
    train = _speller([*instance.trains, *instance.arrivals, *instance.departures])
    unit = _speller([*instance.initial_trains, *(it.train for it in instance.arrivals.values())])
    via = cache(lambda text: ONWARD.join(place(it.strip()) for it in text.split(ONWARD.strip())))
    return [
        move._replace(
            train=train(move.train),
            units=tuple(map(unit, move.units)),
            partners=tuple(map(unit, move.partners)),
            origin=place(move.origin),
            destination=place(move.destination),
            at=place(move.at),
            via=via(move.via),
        )
        for move in moves
    ]


def _speller(names: Iterable[str]) -> Callable[[str], str]:
    alike: dict[str, set[str]] = defaultdict(set)
    for name in names:
        alike[_key(name)].add(name)
    return cache(lambda name: min(found) if len(found := alike[_key(name)]) == 1 else name)


def _key(name: str) -> str:
    with suppress(ValueError):
        return str(parse_number(name))
    return name.casefold()
