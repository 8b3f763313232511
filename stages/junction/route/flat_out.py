"""A plan that needs no trees, for when the time is too short to grow them: every train runs flat out."""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from functools import cache

from shunter.junction.blocking import Blocking, blocking_times
from shunter.junction.course import Course, course_of
from shunter.junction.model import Junction, Train
from shunter.junction.plan import Run
from shunter.junction.running import fastest_run
from stages.budget import Budget
from stages.junction.route.candidates import workings_of


def flat_out_runs(junction: Junction, budget: Budget, most: float = math.inf) -> list[Run]:
    """In order of priority and time, each takes its best route that is free. Those that turn are left out."""
    like: dict[object, Train] = {}
    held: dict[str, list[tuple[float, float]]] = defaultdict(list)

    @cache
    def fastest(name: str, route: str) -> tuple[Course, Run, list[Blocking]]:
        course = course_of(junction, junction.train[name], route)
        return course, (run := fastest_run(course)), blocking_times(course, run)

    def is_free(time: Blocking, shift: float) -> bool:
        before = bisect_left(held[time.section], (time.end + shift,))
        return not before or held[time.section][before - 1][1] <= time.start + shift

    runs: list[Run] = []
    for name, *onward in workings_of(junction):
        if onward or len(runs) >= most or budget.spent():
            continue
        train = junction.train[name]
        # Unless its stops have times, it runs as the first train of its kind does, but later.
        kind = train.train_type, train.stops, train.entry_speed, train.exit_speed
        first = train if any(stop.times for stop in train.stops) else like.setdefault(kind, train)
        shift = train.entry - first.entry
        for route in sorted(train.routes, key=train.worth_on, reverse=True):
            course, run, times = fastest(first.id, route)
            is_in_time = train.earliest_exit <= run.exit + shift <= train.latest_exit
            if is_in_time and _keeps_stops(course, times) and all(is_free(time, shift) for time in times):
                runs.append(run.shifted(shift, name))
                for time in times:
                    insort(held[time.section], (time.start + shift, time.end + shift))
                break
    return sorted(runs, key=lambda run: run.entry)


def _keeps_stops(course: Course, times: list[Blocking]) -> bool:
    return all(
        (stop.earliest_arrival or 0) <= times[at].arrive <= stop.times.get("arrival", times[at].arrive)
        and times[at].leave <= stop.times.get("latest_departure", times[at].leave)
        for stop, at, _ in course.halts
    )
