"""A train's motion from one mark to another."""

import math

from stages.compiled import compiled, entry_point
from stages.junction.route.records import ACCELERATE, BRAKE, CRAWL, HALT, PHASES, Profile, TracePoint


@entry_point
def drive(
    profile: Profile, first: int, last: int, time: float, speed: float, manoeuvre: int
) -> tuple[float, float]:
    """Fill in the trace, and give the time and speed at the end. The ceiling overrules any manoeuvre."""
    start = profile.trace[PHASES * first]
    start.time, start.position, start.speed = time, position_of(profile, first), speed
    standstill = position_of(profile, last) if manoeuvre == HALT else math.inf
    for segment in range(first, last):
        _cross(profile, segment, manoeuvre, standstill)
    end = profile.trace[PHASES * last]
    return end.time, end.speed


@compiled
def position_of(profile: Profile, mark: int) -> float:
    return profile.segments[mark - 1].end if mark else 0.0


@compiled
def _cross(profile: Profile, index: int, manoeuvre: int, standstill: float) -> None:
    """Works with squares of speeds, which are linear in distance."""
    segment, at, trace = profile.segments[index], PHASES * index, profile.trace
    gain, loss = 2 * profile.growth.acceleration, 2 * profile.growth.braking
    position, square = segment.start, trace[at].speed ** 2
    last_square = min(segment.end_speed**2, loss * (standstill - segment.end))

    if manoeuvre == BRAKE and square > CRAWL**2:
        distance = min(segment.end - position, (square - CRAWL**2) / loss)
        position, square = min(segment.end, position + distance), square - loss * distance
    _move(trace[at], trace[at + 1], position, square)

    if manoeuvre in (ACCELERATE, HALT):
        to_limit = (segment.start_speed**2 - square) / gain
        to_braking = (last_square + loss * (segment.end - position) - square) / (gain + loss)
        distance = max(0.0, min(segment.end - position, to_limit, to_braking))
        position, square = min(segment.end, position + distance), square + gain * distance
    _move(trace[at + 1], trace[at + 2], position, square)

    brakes_at = segment.end - max(0.0, square - last_square) / loss
    _move(trace[at + 2], trace[at + 3], max(position, brakes_at), square)
    _move(trace[at + 3], trace[at + 4], segment.end, min(square, last_square))


@compiled
def _move(before: TracePoint, after: TracePoint, position: float, square: float) -> None:
    after.position, after.speed, after.time = position, math.sqrt(square), before.time
    if before.speed + after.speed > 0:
        after.time += 2 * (position - before.position) / (before.speed + after.speed)
