"""Turn what the map shows into a station's track, and give everything a name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from shapely import LineString

from shunter.errors import InputError
from shunter.importers import Progress
from shunter.importers.geo import Position, offset
from shunter.importers.osm import doubts
from shunter.importers.osm.approach import explore
from shunter.importers.osm.directions import Directions, find_directions, mapped_directions
from shunter.importers.osm.drawing import Courses, background, drawn_line
from shunter.importers.osm.end import End, find_end
from shunter.importers.osm.geometry import polyline
from shunter.importers.osm.groups import SwitchGroup
from shunter.importers.osm.kinks import without_kinks
from shunter.importers.osm.network import TrackGraph
from shunter.importers.osm.numbering import number_platforms
from shunter.importers.osm.one_way import OneWays
from shunter.importers.osm.open_lines import Lead, OpenLines
from shunter.importers.osm.platforms import FURTHEST, Platform
from shunter.importers.osm.reading import RADIUS, WIDE_RADIUS, Extract, read_extract
from shunter.importers.osm.survey import take_survey
from shunter.importers.osm.throat import Piece
from shunter.importers.platform_codes import in_order
from shunter.site.wording import DrawnRoute, Map, Polyline
from shunter.station.model import Assumption, Line, Station, Throat, Track

CREDIT = "Track: © OpenStreetMap contributors, under the Open Database License"
SPEED_KMH, HEADWAY = 30, 60


@dataclass(frozen=True)
class MapEnd:
    bearing: float
    platforms: Mapping[str, frozenset[str]]
    """Those that each of its running lines reaches."""

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(self.platforms)


@dataclass(frozen=True)
class MapDraft:
    station: Station
    """The track alone."""
    ends: list[MapEnd]
    """Those that have running lines."""
    leads: Mapping[str, Lead]
    """To each place that was asked about."""


def draft_track(
    path: Path,
    name: str,
    position: Position | None = None,
    progress: Progress | None = None,
    places: Mapping[str, Sequence[Position]] | None = None,
) -> MapDraft:
    """Without a position, the station is looked up on the map by its name.

    Each of `places` is given by whatever is known of the way there, and last by its own position.
    """
    extract = without_kinks(read_extract(path, name, position, progress, WIDE_RADIUS if places else RADIUS))
    name, survey = extract.name, take_survey(extract)
    network, platforms = survey.network, survey.platforms
    if not platforms:
        raise InputError(f"{path}: the map has no platform track within {FURTHEST} m of {name}")
    approaches = explore([platform.berth for platform in platforms])
    ends = [end for approach in approaches if (end := find_end(network, approach, survey.stops))]
    if not any(end.lines for end in ends):
        raise InputError(
            f"{path}: no running line leads away from the platforms of {name}; "
            "use a map that reaches further, or mend the gap in its track"
        )
    numbers, guessed = number_platforms(platforms)
    one_ways = OneWays(ends)
    drafter = _Drafter(name, network, dict(zip(numbers, platforms, strict=True)), one_ways)
    for text in survey.doubts:
        drafter.assume(text, "platforms")
    mapped, strict = mapped_directions(ends, one_ways)
    directions = find_directions(ends, mapped, strict)
    for end in ends:
        drafter.station.assumptions += doubts.about_lines(end, directions, mapped)
        drafter.add_end(end, directions)
    drafter.finish(guessed)
    return MapDraft(drafter.station, drafter.ends, drafter.leads(survey.extract, places) if places else {})


class _Drafter:
    def __init__(
        self, name: str, network: TrackGraph, platforms: Mapping[str, Platform], one_ways: OneWays
    ) -> None:
        self.network, self.platforms, self.one_ways = network, platforms, one_ways
        self.station = Station(name, credits=[CREDIT])
        self.ends: list[MapEnd] = []
        self.tracks: dict[str, Polyline] = {}
        self.routes: list[DrawnRoute] = []

    def assume(self, text: str, *about: str) -> None:
        self.station.assumptions.append(Assumption(text=text, about=about))

    def add_end(self, end: End, directions: Directions) -> None:
        """A link is called after the throat that it leaves: NW2c is the third out of North-west throat 2."""
        numbers = {
            way: name for name, platform in self.platforms.items() for way in platform.berth.both_ways()
        }
        inner = {piece: numbers[piece.stretches[0]] for piece in end.chain[0].inner}
        goals = self._add_sidings(end) | self._add_lines(end, directions, inner)
        throat, initials = (
            f"{end.side.capitalize()} throat",
            "".join(w[0] for w in end.side.upper().split("-")),
        )
        throats = [f"{throat} {n + 1}" for n in range(len(end.chain))] if end.chain[1:] else [throat]
        courses = Courses(end.chain)
        for number, (throat, group) in enumerate(zip(throats, end.chain, strict=True), 1):
            links = [] if group is end.chain[-1] else [piece for piece in group.outer if not piece.siding]
            outer = goals | {link: f"{initials}{number}{_letters(n)}" for n, link in enumerate(links)}
            self._add_throat(throat, group, inner, outer, courses)
            self.tracks.update((outer[link], polyline(courses.link(group, link))) for link in links)
            inner = outer
        self.station.assumptions += doubts.about_throat(self.network, end, throats[0])

    def finish(self, guessed: list[str]) -> None:
        station = self.station
        joined_up = {name for throat in station.throats.values() for name in throat.inner}
        for name in in_order(self.platforms.keys() & joined_up):
            station.platforms[name] = Track(length=round(self.platforms[name].berth.length))
            self.tracks[name] = polyline(self.platforms[name].berth.line)
        station.assumptions += doubts.about_platforms(
            self.network, self.platforms, station.platforms, guessed
        )
        if self.one_ways.overruled:
            text = "One-way track is used in both directions where a platform or a siding has no other way."
            self.assume(text, "throats")
        if station.sidings:
            self.assume("Every siding is free for stabling, and is used from one end only.", "sidings")
        self.assume(
            f"Trains cross a throat at {SPEED_KMH} km/h, and conflicting moves are at least "
            f"{HEADWAY} s apart.",
            "throats",
        )
        others = background(self.network, [*self.tracks.values(), *(route.points for route in self.routes)])
        station.map = Map(tracks=self.tracks, routes=tuple(self.routes), background=others)

    def leads(self, extract: Extract, places: Mapping[str, Sequence[Position]]) -> dict[str, Lead]:
        lines = {
            name: (LineString(self.tracks[name]), it.direction) for name, it in self.station.lines.items()
        }
        open_lines = OpenLines(extract, lines, [platform.berth.line for platform in self.platforms.values()])
        ways = {place: [offset(extract.centre, at) for at in way] for place, way in places.items()}
        return {place: open_lines.lead(way[-1], way[:-1]) for place, way in ways.items()}

    def _add_sidings(self, end: End) -> dict[Piece, str]:
        names = {piece: f"Siding {n}" for n, piece in enumerate(end.sidings, len(self.station.sidings) + 1)}
        for piece, name in names.items():
            assert piece.siding
            self.station.sidings[name] = Track(length=round(piece.siding.length))
            self.tracks[name] = polyline(piece.siding.line)
        return names

    def _add_lines(
        self, end: End, directions: Directions, platforms: Mapping[Piece, str]
    ) -> dict[Piece, str]:
        names = {line: f"{end.side.capitalize()} line {n}" for n, line in enumerate(end.lines, 1)}
        reached = {}
        for line, name in names.items():
            self.station.lines[name] = Line(direction=directions[line])
            self.tracks[name] = drawn_line(line)
            reached[name] = frozenset(platforms[first] for first, last in end.journeys if last is line)
        if names:
            self.ends.append(MapEnd(end.bearing, reached))
        return names

    def _add_throat(
        self,
        name: str,
        group: SwitchGroup,
        inner: Mapping[Piece, str],
        outer: Mapping[Piece, str],
        courses: Courses,
    ) -> None:
        pairs = [(first, last) for first in group.inner for last in group.outer]
        moves = {(inner[a], outer[b]): courses.move(group, a, b) for a, b in pairs if (a, b) in group.moves}
        barred = [
            (inner[a], outer[b]) if outwards else (outer[b], inner[a])
            for a, b in pairs
            for outwards in (True, False)
            if (a, b) not in group.moves or not self.one_ways.allows(group.moves[a, b].pieces, outwards)
        ]
        seconds = median(course.length for course in moves.values()) / (SPEED_KMH / 3.6)
        self.station.throats[name] = Throat(
            inner=tuple(inner[piece] for piece in group.inner),
            outer=tuple(outer[piece] for piece in group.outer),
            not_allowed=tuple(barred),
            crossing_time=5 * max(1, round(seconds / 5)),
            headway=HEADWAY,
        )
        self.routes += [
            DrawnRoute(throat=name, inner=first, outer=last, points=polyline(course))
            for (first, last), course in moves.items()
        ]


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("a") + place % 26)
