"""A train's motion over one stretch."""

import math

from stages.compiled import compiled, entry_point
from stages.junction.route.records import ACCELERATE, BRAKE, CRAWL, PHASES, Moment, Profile


@entry_point
def drive(profile: Profile, stretch: int, time: float, speed: float, manoeuvre: int) -> tuple[float, float]:
    """Fill in the trace, and give the time and speed at the end. The ceiling overrules any manoeuvre."""
    first, last = profile.stretches[stretch].first_mark, profile.stretches[stretch].last_mark
    start = profile.trace[PHASES * first]
    start.time, start.speed = time, speed
    start.position = profile.segments[first - 1].end if first else 0.0
    for segment in range(first, last):
        _cross(profile, segment, manoeuvre)
    end = profile.trace[PHASES * last]
    return end.time, end.speed


@compiled
def _cross(profile: Profile, index: int, manoeuvre: int) -> None:
    """Works with squares of speeds, which are linear in distance."""
    segment, at = profile.segments[index], PHASES * index
    position, square = segment.start, profile.trace[at].speed ** 2
    if manoeuvre == BRAKE and square > CRAWL**2:
        distance = min(segment.end - position, (square - CRAWL**2) / (2 * profile.growth.braking))
        position, square = position + distance, square - 2 * profile.growth.braking * distance
    _move(profile.trace[at], profile.trace[at + 1], position, square)

    gain = 2 * profile.growth.acceleration if manoeuvre == ACCELERATE else 0.0
    distance = segment.end - position
    excess = square + gain * distance - segment.end_speed**2
    if excess > 0:
        fall = (segment.start_speed**2 - segment.end_speed**2) / (segment.end - segment.start)
        room = max(0.0, segment.end_speed**2 + fall * distance - square)
        distance *= room / (room + excess)
    square += gain * distance
    _move(profile.trace[at + 1], profile.trace[at + 2], min(segment.end, position + distance), square)
    _move(profile.trace[at + 2], profile.trace[at + 3], segment.end, min(square, segment.end_speed**2))


@compiled
def _move(before: Moment, after: Moment, position: float, square: float) -> None:
    after.position, after.speed, after.time = position, math.sqrt(square), before.time
    if before.speed + after.speed > 0:
        after.time += 2 * (position - before.position) / (before.speed + after.speed)
