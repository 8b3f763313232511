"""The track as a diagram: level tracks, and track groups in which the gates lie in the order of R6."""

from itertools import accumulate

from pipeline.site.report.drawing.columns import LEFT, RIGHT, Connector, Element, arrange
from pipeline.site.report.drawing.levels import levels
from pipeline.site.report.drawing.view import DrawnLine, Path, Point, View
from pipeline.site.report.drawing.wiring import Wiring
from shunter.site.instance import Kind

TRACK_WIDTH, GROUP_WIDTH, LINE_WIDTH, GAP = 12.0, 6.5, 6.5, 0.8
"""A row is 1 high. The page scales widths and heights apart."""


def schematic(wiring: Wiring) -> View:
    columns = arrange(wiring)
    pieces = [piece for column in columns for piece in column]
    groups = {piece for piece in pieces if piece.resource and wiring.is_group(piece.resource)}
    for piece in pieces:
        rows = 1 if piece in groups else max(1, *map(len, piece.sides))
        for side in (LEFT, RIGHT):
            while len(piece.sides[side]) < rows:
                piece.add_port(side)
    widths = [
        max(
            (GROUP_WIDTH if it in groups else TRACK_WIDTH if it.resource else LINE_WIDTH for it in column),
            default=0,
        )
        for column in columns
    ]
    lefts = [0.0, *accumulate(width + GAP for width in widths)]
    at = {
        port: (round(lefts[port.piece.column] + port.side * widths[port.piece.column], 2), round(level, 2))
        for port, level in levels(columns, groups).items()
    }
    view = View("Schematic", spacing=1)
    for piece in pieces:
        if piece.resource:
            _draw_resource(view, wiring, piece, piece.resource, at)
            _draw_links(view, wiring, piece, piece.resource, at)
    return view


def _draw_resource(view: View, wiring: Wiring, piece: Element, name: str, at: dict[Connector, Point]) -> None:
    left, right = ([at[ports[0]], at[ports[-1]]] for ports in piece.sides)
    if wiring.resources[name].kind in (Kind.TRACK_GROUP, Kind.YARD):
        corners = ((left[0], -0.4), (right[0], -0.4), (right[1], 0.4), (left[1], 0.4))
        view.areas[name] = [(x, round(y + margin, 2)) for (x, y), margin in corners]
    if not wiring.is_group(name):
        ends = [_middle(*left), _middle(*right)]
        view.tracks[name] = ends[::-1] if piece.turned else ends


def _draw_links(view: View, wiring: Wiring, piece: Element, name: str, at: dict[Connector, Point]) -> None:
    for port in (port for ports in piece.sides for port in ports if port.meets):
        gate, way = (name, port.label), _way_from(port, at)
        far = wiring.meets[gate]
        if far is None:
            view.lines.append(DrawnLine(wiring.word(gate), wiring.direction(gate), gate, way))
        elif gate < far:
            view.links.append(way)
        if wiring.is_group(name):
            half = len(way) // 2
            if far and wiring.is_group(far[0]):
                way = [*way[:half], _middle(way[half - 1], way[half])]
            view.leads.setdefault(name, {})[port.label] = way


def _way_from(port: Connector, at: dict[Connector, Point]) -> Path:
    """To the next resource, or to the far end of a running line."""
    way = [port]
    while reached := way[-1].meets:
        way.append(reached)
        if reached.piece.resource:
            break
        way.append(reached.piece.sides[1 - reached.side][0])
    return [at[it] for it in way]


def _middle(first: Point, second: Point) -> Point:
    return round((first[0] + second[0]) / 2, 2), round((first[1] + second[1]) / 2, 2)
