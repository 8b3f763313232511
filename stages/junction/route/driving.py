"""A train's motion over one stretch."""

import math

from stages.compiled import compiled, entry_point
from stages.junction.route.records import ACCELERATE, BRAKE, CRAWL, PHASES, Moment, Way


@entry_point
def drive(way: Way, stretch: int, time: float, speed: float, manoeuvre: int) -> tuple[float, float]:
    """Fill in the trace, and give the time and speed at the end. The ceiling overrules any manoeuvre."""
    first, last = way.stretches[stretch].first_mark, way.stretches[stretch].last_mark
    start = way.trace[PHASES * first]
    start.time, start.speed = time, speed
    start.position = way.segments[first - 1].end if first else 0.0
    for segment in range(first, last):
        _cross(way, segment, manoeuvre)
    end = way.trace[PHASES * last]
    return end.time, end.speed


@compiled
def _cross(way: Way, index: int, manoeuvre: int) -> None:
    """Works with squares of speeds, which are linear in distance."""
    segment, at = way.segments[index], PHASES * index
    position, square = segment.start, way.trace[at].speed ** 2
    if manoeuvre == BRAKE and square > CRAWL**2:
        distance = min(segment.end - position, (square - CRAWL**2) / (2 * way.growth.braking))
        position, square = position + distance, square - 2 * way.growth.braking * distance
    _move(way.trace[at], way.trace[at + 1], position, square)

    gain = 2 * way.growth.acceleration if manoeuvre == ACCELERATE else 0.0
    distance = segment.end - position
    excess = square + gain * distance - segment.end_speed**2
    if excess > 0:
        fall = (segment.start_speed**2 - segment.end_speed**2) / (segment.end - segment.start)
        room = max(0.0, segment.end_speed**2 + fall * distance - square)
        distance *= room / (room + excess)
    square += gain * distance
    _move(way.trace[at + 1], way.trace[at + 2], min(segment.end, position + distance), square)
    _move(way.trace[at + 2], way.trace[at + 3], segment.end, min(square, segment.end_speed**2))


@compiled
def _move(before: Moment, after: Moment, position: float, square: float) -> None:
    after.position, after.speed, after.time = position, math.sqrt(square), before.time
    if before.speed + after.speed > 0:
        after.time += 2 * (position - before.position) / (before.speed + after.speed)
