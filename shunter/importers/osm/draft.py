"""Turn what the map shows into a station's track, with names, and with a mark on every guess."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import shapely
from shapely import LineString

from shunter.errors import InputError
from shunter.importers import Progress
from shunter.importers.geo import Position, compass_point
from shunter.importers.osm.approach import OPEN_LINE, Approach, explore, running_lines
from shunter.importers.osm.berths import Berth
from shunter.importers.osm.chain import chain_groups, journeys
from shunter.importers.osm.directions import directions, mapped_direction
from shunter.importers.osm.faces import faces_abreast, find_faces
from shunter.importers.osm.geometry import joined, part, point_at, polyline
from shunter.importers.osm.groups import Group
from shunter.importers.osm.network import Network
from shunter.importers.osm.numbering import number_platforms
from shunter.importers.osm.platforms import FURTHEST, LONGEST_UNMAPPED_PLATFORM, Platform, find_platforms
from shunter.importers.osm.reading import RADIUS, read_extract
from shunter.importers.osm.sidings import find_sidings
from shunter.importers.osm.throat import Piece, Trackwork, lay_out
from shunter.importers.platform_codes import in_order
from shunter.site.wording import DrawnRoute, Map, Polyline
from shunter.station.model import Assumption, Line, Station, Throat, Track

CREDIT = "Track: © OpenStreetMap contributors, under the Open Database License"
SPEED_KMH, HEADWAY = 30, 60
LINE_DRAWN, MARGIN_DRAWN = 120, 30


@dataclass(frozen=True)
class MapEnd:
    lines: tuple[str, ...]
    bearings: tuple[float, ...]
    """From the station to the furthest point to which each line was followed."""


@dataclass(frozen=True)
class MapDraft:
    station: Station
    """The track alone."""
    ends: list[MapEnd]
    """Those that have running lines."""


def draft_track(
    path: Path, name: str, position: Position | None = None, progress: Progress | None = None
) -> MapDraft:
    """Without a position, the station is looked up on the map by its name."""
    extract = read_extract(path, name, position, progress)
    network = Network(extract)
    drafter = _Drafter(name, network)
    platforms = find_platforms(network, find_faces(extract, network), name)
    if not platforms:
        platforms = find_platforms(network, faces_abreast(network), name)
        drafter.assume(
            "The map shows no platforms, so each track level with the station has one.", "platforms"
        )
    if not platforms:
        raise InputError(f"{path}: the map has no platform track within {FURTHEST} m of {name}")
    numbers, guessed = number_platforms(platforms)
    for end, names in zip(explore([p.berth for p in platforms]), (numbers, numbers[::-1]), strict=True):
        drafter.add_end(end, dict(zip(end.platforms, names, strict=True)))
    if not drafter.ends:
        raise InputError(
            f"{path}: no running line leads away from the platforms of {name}; "
            "use a map that reaches further, or mend the gap in its track"
        )
    drafter.add_platforms(dict(zip(numbers, platforms, strict=True)), guessed)
    drafter.add_map()
    return MapDraft(drafter.station, drafter.ends)


class _Drafter:
    def __init__(self, name: str, network: Network) -> None:
        self.network = network
        self.station = Station(name, credits=[CREDIT])
        self.ends: list[MapEnd] = []
        self.tracks: dict[str, Polyline] = {}
        self.routes: list[DrawnRoute] = []

    def assume(self, text: str, *about: str) -> None:
        assumption = Assumption(text=text, about=about)
        if assumption not in self.station.assumptions:
            self.station.assumptions.append(assumption)

    def add_platforms(self, platforms: Mapping[str, Platform], guessed: Sequence[str]) -> None:
        joined_up = {name for throat in self.station.throats.values() for name in throat.inner}
        for name in in_order(platforms.keys() & joined_up):
            self.station.platforms[name] = Track(length=round(platforms[name].berth.length))
            self.tracks[name] = polyline(platforms[name].berth.line)
        unmeasured = [name for name in self.station.platforms if not platforms[name].outlines]
        for names, text in (
            (guessed, "The map does not say which track has which number, so these go by their order"),
            (
                unmeasured,
                "The map has no platform beside these tracks, so their length is that between the switches, "
                f"up to {LONGEST_UNMAPPED_PLATFORM} m",
            ),
            (
                in_order(platforms.keys() - joined_up),
                "No move leads to these platforms, so they are left out",
            ),
        ):
            if names:
                self.assume(f"{text}: {', '.join(names)}.", "platforms")

    def add_end(self, end: Approach, platforms: Mapping[Berth, str]) -> None:
        lines, junctions = running_lines(self.network, end)
        work = lay_out(self.network, end, lines, find_sidings(self.network, end, lines, junctions))
        if not work.pieces:
            return
        chain, possible = chain_groups(work)
        side = self._side(end)
        names = {piece: platforms[piece.platform] for piece in chain[0].inner if piece.platform}
        goals = self._add_sidings(work, chain) | self._add_lines(side, chain)
        throats = [f"{side} throat {n + 1}" for n in range(len(chain))] if chain[1:] else [f"{side} throat"]
        shares, initials = _Shares(chain), "".join(word[0] for word in side.upper().split("-"))
        for number, (throat, group) in enumerate(zip(throats, chain, strict=True)):
            links = [piece for piece in group.outer if not piece.siding and group is not chain[-1]]
            beyond = goals | {p: f"{initials}{number + 1}{_letters(place)}" for place, p in enumerate(links)}
            self._add_throat(throat, group, names, beyond, shares)
            self.tracks.update((beyond[piece], polyline(shares.link(piece, group))) for piece in links)
            names = beyond
        self._mark_doubts(throats[0], side, work, chain, possible)

    def _side(self, end: Approach) -> str:
        """The point of the compass to which this end of the platforms faces."""
        facing = sum(point_at(b.line, b.length) - point_at(b.line, 0) for b in end.platforms)
        return compass_point(_bearing(facing)).capitalize()

    def _add_sidings(self, work: Trackwork, chain: Sequence[Group]) -> dict[Piece, str]:
        names = {}
        for piece in work.pieces:
            if piece.siding and any(piece in group.outer for group in chain):
                names[piece] = name = f"Siding {len(self.station.sidings) + 1}"
                self.station.sidings[name] = Track(length=round(piece.siding.length))
                self.tracks[name] = polyline(piece.siding.line)
                self.assume("Every siding is free for stabling, and is used from one end only.", "sidings")
        return names

    def _add_lines(self, side: str, chain: Sequence[Group]) -> dict[Piece, str]:
        pieces = {piece.stretches[-1]: piece for piece in chain[-1].outer if not piece.siding}
        found = set(journeys(chain))
        reached = [[line for line in pieces if (first, pieces[line]) in found] for first in chain[0].inner]
        cut_short = [line for line in pieces if not line.onward]
        if all(line.length > OPEN_LINE for line in cut_short):
            cut_short = []
        names, bearings, guessed = {}, [], []
        for number, (line, direction) in enumerate(directions(list(pieces), cut_short, reached).items(), 1):
            names[pieces[line]] = name = f"{side} line {number}"
            self.station.lines[name] = Line(direction=direction)
            course = joined(stretch.line for stretch in (line, *line.straight_ahead(RADIUS)))
            begins = line.line.project(shapely.Point(pieces[line].line.coords[-1]))
            self.tracks[name] = polyline(part(course, begins, begins + LINE_DRAWN))
            bearings.append(_bearing(point_at(course, course.length)))
            if direction != mapped_direction(line) and line not in cut_short:
                guessed.append(name)
        if guessed:
            self.assume(
                f"The direction of {', '.join(guessed)} is a guess: lines run in and out by turns, "
                "and both ways where a platform needs it.",
                "lines",
            )
        if cut_short:
            self.assume(
                f"The map ends within the {side.lower()} throat, so each track that it cuts is taken "
                "for a running line, used both ways unless the map says otherwise.",
                "lines",
            )
        if names:
            self.ends.append(MapEnd(tuple(names.values()), tuple(bearings)))
        return names

    def _add_throat(
        self,
        name: str,
        group: Group,
        inner: Mapping[Piece, str],
        outer: Mapping[Piece, str],
        shares: "_Shares",
    ) -> None:
        barred, lengths = [], []
        for first in group.inner:
            for last in group.outer:
                if (first, last) in group.moves:
                    line = joined(shares.within(piece, group) for piece in group.moves[first, last].pieces)
                    lengths.append(line.length)
                    route = DrawnRoute(
                        throat=name, inner=inner[first], outer=outer[last], points=polyline(line)
                    )
                    self.routes.append(route)
                else:
                    barred += [(inner[first], outer[last]), (outer[last], inner[first])]
        self.station.throats[name] = Throat(
            inner=tuple(inner[piece] for piece in group.inner),
            outer=tuple(outer[piece] for piece in group.outer),
            not_allowed=tuple(barred),
            crossing_time=5 * max(1, round(median(lengths) / (SPEED_KMH / 3.6) / 5)),
            headway=HEADWAY,
        )

    def _mark_doubts(
        self, throat: str, side: str, work: Trackwork, chain: Sequence[Group], possible: int
    ) -> None:
        self.assume(
            f"Trains cross a throat at {SPEED_KMH} km/h, "
            f"and conflicting moves are at least {HEADWAY} s apart.",
            "throats",
        )
        where = f"In the {side.lower()} throat"
        paths = [path.pieces for group in chain for path in group.moves.values()]
        used = {piece for path in paths for piece in path}
        nodes = {stretch.end for piece in used for stretch in piece.stretches if piece.end is not None}
        singles = sum("single_slip" in self.network.tags[node].get("railway:switch", "") for node in nodes)
        for count, text in (
            (
                len(work.slips_relied_on(paths)),
                "crossings that the map does not describe are taken for slips",
            ),
            (singles, "single slips are taken for plain crossings, as the map does not give their side"),
        ):
            if count:
                self.assume(f"{where}, {text} ({count}).", "throats", throat)
        if lost := possible - len(journeys(chain)):
            self.assume(
                f"{where}, {lost} of the map's {possible} ways from a platform to a line or siding are not "
                "allowed, as they would seem clear of moves that they touch.",
                "throats",
                throat,
            )

    def add_map(self) -> None:
        drawn = [*self.tracks.values(), *(route.points for route in self.routes)]
        used = shapely.MultiLineString(drawn)
        frame = used.convex_hull.buffer(MARGIN_DRAWN)
        others = shapely.intersection([stretch.line for stretch in self.network.stretches], frame)
        lines = [line for line in shapely.get_parts(others) if line.length > 0]
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        ends = shapely.boundary(lines)
        unused = [
            polyline(line)
            for line, middle, both in zip(lines, middles, ends, strict=True)
            if max(shapely.distance([middle, *both.geoms], used)) > 0.1
        ]
        self.station.map = Map(tracks=self.tracks, routes=tuple(self.routes), background=tuple(unused))


class _Shares:
    """A piece of track that passes from one track group to the next is shared evenly among them."""

    def __init__(self, chain: Sequence[Group]) -> None:
        self._groups: dict[Piece, list[Group]] = {}
        for group in chain:
            for piece in {*group.inner, *group.outer}:
                self._groups.setdefault(piece, []).append(group)

    def within(self, piece: Piece, group: Group) -> LineString:
        groups = self._groups.get(piece, [group])
        share, place = piece.line.length / len(groups), groups.index(group)
        return part(piece.line, place * share, (place + 1) * share)

    def link(self, piece: Piece, group: Group) -> LineString:
        """The spot at which it leaves a group."""
        return LineString([self.within(piece, group).coords[-1]] * 2)


def _bearing(towards: complex) -> float:
    return (90 - math.degrees(cmath.phase(towards))) % 360


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("a") + place % 26)
