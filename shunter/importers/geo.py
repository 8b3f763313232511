"""Distances and directions on the globe. A bearing is in degrees, clockwise from north."""

import math

Position = tuple[float, float]
"""Latitude and longitude, in degrees."""

METRES_PER_DEGREE = 111_195
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def offset(origin: Position, point: Position) -> tuple[float, float]:
    """Metres east and north of `origin`, on a plane that touches the globe there."""
    longitude = (point[1] - origin[1] + 180) % 360 - 180
    east = longitude * math.cos(math.radians(origin[0]))
    return east * METRES_PER_DEGREE, (point[0] - origin[0]) * METRES_PER_DEGREE


def distance(origin: Position, point: Position) -> float:
    return math.hypot(*offset(origin, point))


def bearing(origin: Position, point: Position) -> float:
    return math.degrees(math.atan2(*offset(origin, point))) % 360


def angle_between(first: float, second: float) -> float:
    """From 0, for equal bearings, to 180, for opposite ones."""
    return abs((first - second + 180) % 360 - 180)


def compass_point(degrees: float) -> str:
    return _COMPASS[round(degrees / 45) % 8]
