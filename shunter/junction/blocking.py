"""Running, clearing and blocking times: when a run is where, and how long it keeps others off a section."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from shunter.junction.course import Course, course_of
from shunter.junction.model import Junction, Service
from shunter.junction.plan import Point, Run

NEAR = 0.01
"""A train that stands within so many metres of a place stands at it."""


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
    times = []
    for passage in course.passages:
        clear = time_reaching(run, passage.clear_at)
        times.append(
            Blocking(
                section=passage.section,
                start=time_leaving(run, course.lock_at(passage)) - passage.formation_time,
                enter=time_leaving(run, passage.start),
                arrive=time_reaching(run, passage.end),
                leave=time_leaving(run, passage.end),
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
    return min([_time_passing(run, position), *_times_standing(run, position)])


def time_leaving(run: Run, position: float) -> float:
    """When the head is last there."""
    standing = _times_standing(run, position)
    return standing[-1] if standing else _time_passing(run, position)


def _times_standing(run: Run, position: float) -> list[float]:
    return [point.time for point in run.points if point.speed <= 0 and abs(point.position - position) <= NEAR]


def _time_passing(run: Run, position: float) -> float:
    for before, after in pairwise(run.points):
        if position <= after.position:
            return _time_between(before, after, position)
    last = run.points[-1]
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
