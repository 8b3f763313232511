"""How fast a train may run along its course, and its fastest run."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from shunter.junction.course import Course, further
from shunter.junction.model import Flow, Train
from shunter.junction.plan import Point, Run

TINY = 1e-7


class Ceiling(NamedTuple):
    """The highest speed from which a train can still obey all that lies ahead.

    From `start` to `end` it is level, or falls as under full braking.
    """

    start: float
    end: float
    start_speed: float
    end_speed: float


def ceilings(course: Course, cuts: Iterable[float] = ()) -> list[Ceiling]:
    """The backward pass over the limits and stops. Pieces end at every section border, and at the `cuts`.

    A limit holds until the tail has left its section.
    """
    kind, passages = course.train_type, course.passages
    marks = {0.0, *cuts, *(p.end for p in passages), *(further(p.end, kind.length) for p in passages)}
    stops = {halt.position for halt in course.halts}
    pieces = []
    ahead = course.exit_speed
    for end, start in pairwise(sorted((mark for mark in marks if mark <= course.length), reverse=True)):
        under = (p.speed_limit for p in passages if p.start <= start < further(p.end, kind.length))
        limit = min(kind.max_speed, *under)
        last = 0.0 if end in stops else min(limit, ahead)
        brakes_at = end - (limit**2 - last**2) / (2 * kind.braking)
        if brakes_at <= start:
            ahead = math.sqrt(last**2 + 2 * kind.braking * (end - start))
            pieces.append(Ceiling(start, end, ahead, last))
        else:
            ahead = limit
            if brakes_at < end:
                pieces.append(Ceiling(brakes_at, end, limit, last))
            pieces.append(Ceiling(start, brakes_at, limit, limit))
    return pieces[::-1]


def fastest_run(course: Course, entry: float | None = None) -> Run:
    """Flat out, but for the stops, where it keeps the dwell and does not leave early.

    `entry` defaults to the timetable's, or to 0 for a flow. Latest times are not looked at. A flow's run is
    named after the flow; `Run.shifted` makes its trains.
    """
    service = course.service
    if entry is None:
        entry = service.entry if isinstance(service, Train) else 0.0
    pieces = ceilings(course)
    stops = {halt.position: halt.stop for halt in course.halts}
    points = [Point(entry, 0.0, entry_speed(course, pieces))]
    for piece in pieces:
        for position, speed in _flat_out(piece, points[-1].speed, course.train_type.acceleration):
            last = points[-1]
            if position > last.position:
                took = 2 * (position - last.position) / (last.speed + speed or math.inf)
                points.append(Point(last.time + took, position, speed))
        if stop := stops.get(piece.end):
            points.append(Point(max(points[-1].time + stop.dwell, stop.departure or 0), piece.end, 0.0))
    flow = service.id if isinstance(service, Flow) else None
    return Run(train=service.id, flow=flow, route=course.route, points=simplified(points))


def entry_speed(course: Course, pieces: list[Ceiling]) -> float:
    highest = pieces[0].start_speed
    return highest if course.entry_speed is None else min(highest, course.entry_speed)


def simplified(points: Iterable[Point]) -> tuple[Point, ...]:
    """The same motion, without the points at which nothing changes."""
    kept: list[Point] = []
    for point in points:
        if len(kept) > 1 and (point.time - kept[-1].time < TINY or _in_line(kept[-2], kept[-1], point)):
            kept.pop()
        kept.append(point)
    return tuple(kept)


def _in_line(first: Point, middle: Point, last: Point) -> bool:
    share = (middle.time - first.time) / (last.time - first.time)
    return abs(first.speed + share * (last.speed - first.speed) - middle.speed) < TINY


def _flat_out(piece: Ceiling, speed: float, acceleration: float) -> Iterator[tuple[float, float]]:
    """Positions and speeds. The square of the speed is linear in distance, for the train and the ceiling."""
    length = piece.end - piece.start
    reached = speed**2 + 2 * acceleration * length
    if reached <= piece.end_speed**2:
        yield piece.end, math.sqrt(reached)
        return
    room, excess = piece.start_speed**2 - speed**2, reached - piece.end_speed**2
    if room > TINY:
        distance = length * room / (room + excess)
        yield piece.start + distance, math.sqrt(speed**2 + 2 * acceleration * distance)
    yield piece.end, piece.end_speed
