"""The way that trains take between the station and each neighbouring stop, where `shapes.txt` draws it."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from shunter.errors import InputError, InputWarning
from shunter.importers.geo import Position, offset
from shunter.importers.gtfs.feed import Feed
from shunter.importers.gtfs.stops import degrees
from shunter.importers.gtfs.traffic import FeedStation
from shunter.importers.gtfs.visits import DatedVisit

TABLE = "shapes.txt"
_COLUMNS = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
FIRST, STEP, FURTHEST = 500, 250, 15_000
"""A course has a point at these metres from the station. The first lies beyond the platforms."""
AT_A_STOP = 1_000
"""A shape that comes no nearer to a stop is not that of its train."""
SHAPES_TRIED = 3


def read_courses(
    feed: Feed, here: Position | None, visits: Sequence[DatedVisit]
) -> dict[str, list[Position]]:
    """By the name of the neighbouring stop, outwards from the station. The commonest shape counts."""
    uses: dict[FeedStation, Counter[tuple[str, int]]] = defaultdict(Counter)
    for it in visits:
        for stops, step in ((it.visit.before, -1), (it.visit.after, 1)):
            if stops and it.trip.shape:
                uses[stops[0]][it.trip.shape, step] += 1
    tried = {place: [use for use, _ in its.most_common(SHAPES_TRIED)] for place, its in uses.items()}
    if not (here and tried and feed.has(TABLE)):
        return {}
    try:
        shapes = _read_shapes(feed, {shape for its in tried.values() for shape, _ in its})
    except InputError as error:  # The trains can be planned without their shapes.
        warnings.warn(InputWarning(f"{error}; so shapes are ignored"), stacklevel=2)
        return {}
    courses: dict[str, list[Position]] = {}
    for place, its in tried.items():
        for shape, step in its:
            if place.position and (course := _course(shapes.get(shape, [])[::step], here, place.position)):
                courses.setdefault(place.name, course)
    return courses


def _read_shapes(feed: Feed, ids: Collection[str]) -> dict[str, list[Position]]:
    points = defaultdict(list)
    for row in feed.rows(TABLE, "shape_id", ids, _COLUMNS):
        position = degrees(row, "shape_pt_lat", 90), degrees(row, "shape_pt_lon", 180)
        points[row.text("shape_id")].append((row.number("shape_pt_sequence"), position))
    return {shape: [position for _, position in sorted(its)] for shape, its in points.items()}


def _course(shape: Sequence[Position], here: Position, there: Position) -> list[Position]:
    """Empty if the shape does not lead from the one to the other, or only as the crow flies."""
    if not shape:
        return []
    points = np.array([complex(*offset(here, it)) for it in shape])
    along = np.concatenate([[0], abs(np.diff(points)).cumsum()])
    starts, ends = (_passings(points - complex(*offset(here, it)), along) for it in (here, there))
    ways = [(end - start, start) for start in starts for end in ends if end > start]
    length, start = min(ways, default=(0, 0))
    if not any(abs(along - start - length / 2) < length / 2 - STEP):
        return []
    marks = start + np.arange(FIRST, min(length, FURTHEST), STEP)
    return list(zip(*(np.interp(marks, along, axis).tolist() for axis in np.array(shape).T), strict=True))


def _passings(points: np.ndarray, along: np.ndarray) -> list[float]:
    """The metres along a line at which it is nearest to the origin, each time that it passes."""
    steps = np.diff(points)
    shares = np.clip((-points[:-1] / np.where(steps == 0, 1, steps)).real, 0, 1)
    gaps, metres = abs(points[:-1] + shares * steps), along[:-1] + shares * abs(steps)
    found: list[float] = []
    for step in sorted(
        np.flatnonzero(gaps < min(AT_A_STOP, gaps.min(initial=np.inf) + STEP)), key=gaps.__getitem__
    ):
        if all(abs(metres[step] - other) > 2 * AT_A_STOP for other in found):
            found.append(metres[step])
    return found
