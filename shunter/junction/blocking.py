"""Running, clearing and blocking times: when a run is where, and how long it keeps others off a section."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import cache, partial
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from shunter.junction.course import Course, course_of
from shunter.junction.model import Junction, Service
from shunter.junction.plan import Point, Run

NEAR = 0.01
"""A train that stands within so many metres of a place stands at it."""
_POSITION = attrgetter("position")


class Blocking(NamedTuple):
    """One run's use of one section. Two trains conflict if `start` to `end` overlap; they may touch."""

    section: str
    start: float
    """Locking begins, the formation time included."""
    enter: float
    """The head enters the section."""
    arrive: float
    """The head reaches the section's end."""
    leave: float
    """The head leaves it: later than `arrive` only if the train stops there."""
    clear: float
    """The tail has freed it."""
    end: float
    """It is released."""

    @property
    def running_time(self) -> float:
        return self.arrive - self.enter

    @property
    def clearing_time(self) -> float:
        return self.clear - self.leave


def blocking_times(course: Course, run: Run) -> list[Blocking]:
    """One for each of the course's passages, for a train on its own."""
    times, when = [], cache(partial(_first_and_last_there, run))
    for passage in course.passages:
        (arrive, leave), (clear, _) = when(passage.end), when(passage.clear_at)
        times.append(
            Blocking(
                section=passage.section,
                start=when(course.lock_at(passage))[1] - passage.formation_time,
                enter=when(passage.start)[1],
                arrive=arrive,
                leave=leave,
                clear=clear,
                end=clear + passage.release_time,
            )
        )
    # A train that waits at the very start of its route is on it all the same.
    first = course.passages[0]
    times[0] = times[0]._replace(start=run.entry - first.formation_time, enter=run.entry)
    return times


def blocking_times_of(junction: Junction, runs: Iterable[Run]) -> dict[str, list[Blocking]]:
    """By train. At a turnaround, the platform passes from one train to the next when that one starts."""
    by_train = {run.train: run for run in runs}
    times = {
        name: blocking_times(course_of(junction, service_of(junction, run), run.route), run)
        for name, run in by_train.items()
    }
    for name, onward in junction.onward.items():
        if name in times and onward.id in times and times[name][-1].section == times[onward.id][0].section:
            handover = by_train[onward.id].entry
            times[name][-1] = times[name][-1]._replace(end=handover)
            times[onward.id][0] = times[onward.id][0]._replace(start=handover)
    return times


def service_of(junction: Junction, run: Run) -> Service:
    return junction.train[run.train] if run.flow is None else junction.flow[run.flow]


def time_reaching(run: Run, position: float) -> float:
    """When the head first gets there."""
    return _first_and_last_there(run, position)[0]


def _first_and_last_there(run: Run, position: float) -> tuple[float, float]:
    passing = _time_passing(run, position)
    near = points_around(run, position - NEAR, position + NEAR)
    standing = [time for time, place, speed in near if speed <= 0 and abs(place - position) <= NEAR]
    return (min(passing, *standing), standing[-1]) if standing else (passing, passing)


def points_around(run: Run, start: float, end: float) -> tuple[Point, ...]:
    """Those from one position to another, and the next on either side, of a run that never goes backwards."""
    first, beyond = (
        bisect_left(run.points, start, key=_POSITION),
        bisect_right(run.points, end, key=_POSITION),
    )
    return run.points[max(0, first - 1) : beyond + 1]


def _time_passing(run: Run, position: float) -> float:
    for before, after in pairwise(points_around(run, position, position)):
        if position <= after.position:
            return _time_between(before, after, position)
    first, last = run.points[0], run.points[-1]
    if position < first.position:
        return first.time
    return last.time + ((position - last.position) / last.speed if last.speed > 0 else 0)


def _time_between(before: Point, after: Point, position: float) -> float:
    if position <= before.position:
        return before.time
    share = (position - before.position) / (after.position - before.position)
    speed = math.sqrt(max(0, before.speed**2 + share * (after.speed**2 - before.speed**2)))
    if before.speed + speed <= 0:
        return after.time
    return before.time + (after.time - before.time) * share * (before.speed + after.speed) / (
        before.speed + speed
    )
