"""Where each track and each move lies."""

from collections import defaultdict
from collections.abc import Sequence

import shapely
from shapely import LineString

from shunter.importers.osm.geometry import joined, part, point_at, polyline
from shunter.importers.osm.groups import SwitchGroup
from shunter.importers.osm.network import TrackGraph
from shunter.importers.osm.reading import RADIUS
from shunter.importers.osm.throat import Piece
from shunter.site.wording import Polyline

MARGIN = 30
"""Other track is drawn up to so many metres from the station's own."""
LINE_DRAWN, LEAST_LINE_DRAWN = 120, 40
"""So many metres of each running line."""


class Courses:
    """Of a chain's moves. A piece that passes from one track group to the next is shared evenly."""

    def __init__(self, chain: Sequence[SwitchGroup]) -> None:
        self._groups: dict[Piece, list[SwitchGroup]] = defaultdict(list)
        for group in chain:
            for piece in {*group.inner, *group.outer}:
                self._groups[piece].append(group)

    def move(self, group: SwitchGroup, first: Piece, last: Piece) -> LineString:
        return joined(self._within(group, piece) for piece in group.moves[first, last].pieces)

    def link(self, group: SwitchGroup, piece: Piece) -> LineString:
        """The spot at which it leaves a group."""
        return LineString([self._within(group, piece).coords[-1]] * 2)

    def _within(self, group: SwitchGroup, piece: Piece) -> LineString:
        groups = self._groups.get(piece, [group])
        share, place = piece.line.length / len(groups), groups.index(group)
        return part(piece.line, place * share, (place + 1) * share)


def _open_line(line: Piece) -> LineString:
    """From the end of the throat straight on, as far as the map was read."""
    first = line.stretches[-1]
    course = joined(stretch.line for stretch in (first, *first.straight_ahead(RADIUS)))
    return part(course, first.line.project(shapely.Point(line.line.coords[-1])), course.length)


def drawn_line(line: Piece) -> Polyline:
    """A line that the edge of the map cuts short is drawn straight on, so that it can be seen and named."""
    course = _open_line(line)
    if course.length < LEAST_LINE_DRAWN:
        last = [line.stretches[-1], *line.stretches[-1].straight_ahead(LEAST_LINE_DRAWN)]
        heading = -next((s for s in last[::-1] if s.length > 1), line.stretches[0]).back.heading
        tip = point_at(course, course.length) + heading * (LEAST_LINE_DRAWN - course.length)
        course = LineString([*course.coords, (tip.real, tip.imag)])
    return polyline(part(course, 0, LINE_DRAWN))


def background(network: TrackGraph, drawn: Sequence[Polyline]) -> tuple[Polyline, ...]:
    used = shapely.MultiLineString(drawn)
    frame = used.convex_hull.buffer(MARGIN)
    near = shapely.get_parts(shapely.intersection([stretch.line for stretch in network.stretches], frame))
    return tuple(
        polyline(line)
        for line in near
        if line.length
        and max(used.distance(line.interpolate(at, normalized=True)) for at in (0, 0.5, 1)) > 0.1
    )
