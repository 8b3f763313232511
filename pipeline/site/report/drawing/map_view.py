"""The track where the map has it, turned so that the platforms lie level."""

import math
from collections import defaultdict
from itertools import pairwise, product

from pipeline.site.report.drawing.view import DrawnLine, Path, Point, View
from pipeline.site.report.drawing.wiring import GateName, Wiring
from shunter.site.instance import Kind
from shunter.site.wording import Map

METRES_BETWEEN_TRACKS = 4.5
METRES_OF_RUNNING_LINE = 120


def map_view(wiring: Wiring, chart: Map) -> View:
    """Whatever the map lacks, such as a track that was added by hand, is left out."""
    along = _heading(wiring, chart)

    def turned(points: Path) -> Path:
        return [
            (round(x * along[0] + y * along[1], 1), round(x * along[1] - y * along[0], 1)) for x, y in points
        ]

    view = View("Map", METRES_BETWEEN_TRACKS, north=(along[1], -along[0]))
    view.background = [turned(points) for points in chart.background]
    paths = {name: turned(points) for name, points in chart.tracks.items() if len(points) > 1}
    labels: dict[GateName, list[str]] = defaultdict(list)
    for gate in wiring.meets:
        labels[gate[0], wiring.word(gate)].append(gate[1])
    gates: dict[GateName, Point] = {}
    for route in (route for route in chart.routes if route.points):
        points = turned(route.points)
        for inner, outer in product(labels[route.throat, route.inner], labels[route.throat, route.outer]):
            gates |= {(route.throat, inner): points[0], (route.throat, outer): points[-1]}
            key, way = (f"{inner} {outer}", points) if inner < outer else (f"{outer} {inner}", points[::-1])
            view.routes.setdefault(route.throat, {})[key] = way
    view.tracks = {
        name: paths[name] for name in wiring.resources if name in paths and not wiring.is_group(name)
    }
    for gate, point in gates.items():
        _draw_lead(view, wiring, gate, _from(point, paths.get(wiring.word(gate), [point])))
    return view


def _draw_lead(view: View, wiring: Wiring, gate: GateName, beyond: Path) -> None:
    """`beyond` is the track, link or running line at a track group's gate, from the gate outwards."""
    far = wiring.meets[gate]
    if far is None:
        lead = _first_metres(beyond, METRES_OF_RUNNING_LINE)
        view.lines.append(DrawnLine(wiring.word(gate), wiring.direction(gate), gate, lead))
    elif wiring.is_group(far[0]):
        lead = _first_metres(beyond, sum(math.dist(*pair) for pair in pairwise(beyond)) / 2)
        view.links.append(lead)
    else:
        lead = beyond[:1]
        if far[0] in view.tracks and len(beyond) > 1:
            view.tracks[far[0]] = beyond if far[1].startswith("A") else beyond[::-1]
    view.leads.setdefault(gate[0], {})[gate[1]] = lead


def _heading(wiring: Wiring, chart: Map) -> Point:
    """A unit vector along the platforms, pointing east rather than west."""
    platforms = [chart.tracks.get(it.id) for it in wiring.resources.values() if it.kind == Kind.PLATFORM]
    # Squaring doubles the angles, so that the two directions along a track add up instead of cancelling.
    total = sum(((complex(*points[-1]) - complex(*points[0])) ** 2 for points in platforms if points), 0j)
    angle = math.atan2(total.imag, total.real) / 2
    return math.cos(angle), math.sin(angle)


def _from(point: Point, path: Path) -> Path:
    return path if math.dist(point, path[0]) <= math.dist(point, path[-1]) else path[::-1]


def _first_metres(path: Path, metres: float) -> Path:
    kept = [path[0]]
    for (x, y), (next_x, next_y) in pairwise(path):
        step = math.hypot(next_x - x, next_y - y)
        if step > metres:
            share = metres / step
            return [*kept, (round(x + (next_x - x) * share, 1), round(y + (next_y - y) * share, 1))]
        kept.append((next_x, next_y))
        metres -= step
    return kept
