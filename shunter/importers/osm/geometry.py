"""Lines on the plane. A direction is a complex number of length one."""

import cmath
import math
from collections.abc import Iterable

import numpy as np
import shapely
from shapely import LineString

from shunter.importers.osm.reading import Point


def point_at(line: LineString, metres: float) -> complex:
    return complex(*shapely.get_coordinates(line.interpolate(max(0.0, metres)))[0])


def direction(start: complex, end: complex) -> complex:
    return (end - start) / abs(end - start) if end != start else 1


def direction_at(line: LineString, metres: float) -> complex:
    return direction(point_at(line, metres - 5), point_at(line, metres + 5))


def degrees_left(before: complex, after: complex) -> float:
    """How far a train turns between two directions; negative to the right."""
    return math.degrees(cmath.phase(after / before))


def bearing(towards: complex) -> float:
    """In degrees, clockwise from north."""
    return (90 - math.degrees(cmath.phase(towards))) % 360


def part(line: LineString, start: float, end: float) -> LineString:
    points = shapely.get_coordinates(line)
    along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    stops = np.concatenate([[start], along[(along > start) & (along < end)], [end]])
    return LineString(np.column_stack([np.interp(stops, along, axis) for axis in points.T]))


def joined(lines: Iterable[LineString]) -> LineString:
    return LineString(np.concatenate([shapely.get_coordinates(line) for line in lines]))


def polyline(line: LineString) -> tuple[Point, ...]:
    """To the centimetre, with no point twice in a row unless the line has no length."""
    points = [(round(x, 2), round(y, 2)) for x, y in shapely.get_coordinates(line).tolist()]
    kept = [point for n, point in enumerate(points) if n == 0 or point != points[n - 1]]
    return tuple(kept * 2 if len(kept) == 1 else kept)
