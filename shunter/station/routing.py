"""Which running lines a train takes, and where they can bring it."""

from collections import Counter, defaultdict
from typing import NamedTuple

from shunter.documents import Steps
from shunter.site.instance import Gate, Side
from shunter.station.faults import Faults
from shunter.station.model import Station
from shunter.station.track import PlatformRoute, Trackwork
from shunter.tables import quote


class CallRouting(NamedTuple):
    lines: tuple[Gate, ...]
    sequences: tuple[str, ...]
    """Those that reach most platforms come first."""
    ends: frozenset[tuple[str, Side]]
    """The platforms that it reaches, each with the side."""
    side: Side
    """By which it enters or leaves most of them."""

    @property
    def platforms(self) -> set[str]:
        return {platform for platform, _ in self.ends}


UNUSED_PLACE = "No train comes from or goes to these places, which lines lead to"
_NOWHERE = CallRouting((), ("",), frozenset(), "A")


class Router:
    def __init__(self, station: Station, trackwork: Trackwork, faults: Faults) -> None:
        self._station, self._trackwork, self._faults = station, trackwork, faults
        self._sequences: dict[tuple[str, ...], str] = {}
        self._routings: dict[tuple[tuple[str, ...], bool], CallRouting] = {}
        self._lines_to: dict[str, list[str]] = defaultdict(list)
        for name, line in station.lines.items():
            for place in dict.fromkeys(place.casefold() for place in (name, *line.leads_to)):
                self._lines_to[place].append(name)

    @property
    def sequences(self) -> dict[str, tuple[str, ...]]:
        return {name: groups for groups, name in self._sequences.items()}

    def note_unused_places(self) -> None:
        places = (place for train in self._station.trains for place in (train.origin, train.destination))
        used = {reading for place in set(places) for reading in _readings(place)}
        for name, line in self._station.lines.items():
            for place in (place for place in line.leads_to if place.casefold() not in used):
                self._faults.note(UNUSED_PLACE, ("lines", name, "leads_to", place), quote(place))

    def route(self, place: str, arriving: bool, group: str, steps: Steps) -> CallRouting:
        """For a train from or to a place. If there is no way, that is recorded as a fault."""
        lines = self._lines(place, arriving)
        travel = "in from" if arriving else "out to"
        where = quote(place) if place else "anywhere"
        if not lines:
            known = [name for line in self._station.lines.values() for name in line.leads_to]
            text = f"no running line leads {travel} {where}; add it to the leads_to of one"
            self._faults.refuse(steps, text, place, [name for name in known if name != place])
            return _NOWHERE
        allowed = self._station.groups[group].lines if group else ()
        if not (lines := tuple(line for line in lines if line in allowed or not allowed)):
            text = f"none of the lines of the group {quote(group)} leads {travel} {where}; add one that does"
            self._faults.refuse(("groups", group, "lines"), text)
            return _NOWHERE
        if (lines, arriving) not in self._routings:
            self._routings[lines, arriving] = self._routing(lines, arriving)
        if self._routings[lines, arriving] is _NOWHERE:
            text = f"{' and '.join(map(quote, lines))}, which leads {travel} {where}, reaches no platform"
            self._faults.refuse(steps, f"{text}; look at the throats and the moves that they do not allow")
        return self._routings[lines, arriving]

    def _lines(self, place: str, arriving: bool) -> tuple[str, ...]:
        lines = self._station.lines
        key = next((it for it in _readings(place) if it in self._lines_to), "")
        named = self._lines_to.get(key)
        usable = [name for name in lines if lines[name].direction != ("out" if arriving else "in")]
        anywhere = [name for name in usable if not place or not lines[name].leads_to]
        if named is None:
            return tuple(anywhere)
        is_line = any(name.casefold() == key for name in named)
        return tuple(name for name in named if name in usable) or (() if is_line else tuple(anywhere))

    def _routing(self, lines: tuple[str, ...], arriving: bool) -> CallRouting:
        ways: dict[PlatformRoute, None] = {
            way: None for line in lines for way in self._trackwork.ways(line, arriving)
        }
        if not ways:
            return _NOWHERE
        reach = Counter(way.groups for way in ways)
        ranked = sorted(reach, key=lambda groups: (-reach[groups], len(groups), groups))
        return CallRouting(
            lines=tuple(self._trackwork.boundary[line] for line in lines),
            sequences=tuple(
                self._sequences.setdefault(it, f"Way {len(self._sequences) + 1}") for it in ranked
            ),
            ends=frozenset((way.platform, way.side) for way in ways),
            side=Counter(way.side for way in ways).most_common(1)[0][0],
        )


def _readings(place: str) -> list[str]:
    """What a line may name to be the way to `A via B`: all of it, else what is nearer, else `A`."""
    parts = place.casefold().split(" via ")
    return [*(" via ".join(parts[first:]) for first in range(len(parts))), *parts[-2::-1]]
