"""A random timetable for a junction's flows."""

import math
from collections import Counter
from collections.abc import Iterator
from random import Random

from shunter.junction.blocking import blocking_times
from shunter.junction.course import course_of
from shunter.junction.generator.layout import STATION
from shunter.junction.generator.traffic import FREIGHT, HIGH_SPEED, INTERCITY
from shunter.junction.model import Junction, Stop, Train
from shunter.junction.running import fastest_run

FREQUENCY = {HIGH_SPEED: 2, INTERCITY: 2, FREIGHT: 1}
STOPPING_SHARE = 0.5
"""Of the intercity trains."""
DWELL = 45


def timetable(
    junction: Junction, trains: int, per_hour: float, slack: float, conflict_free: bool, seed: int
) -> Iterator[Train]:
    """Each train wishes for a time, and enters once the track is free for its fastest run.

    That is all of its usual route if the timetable is to be free of conflicts, and else only what it locks on
    entering, so that the conflicts lie inside the junction.
    """
    random, numbers = Random(seed), Counter[str]()
    free_from: dict[str, float] = {}
    weights = [FREQUENCY[flow.label] for flow in junction.flows]
    for slot in range(trains):
        (flow,) = random.choices(junction.flows, weights)
        if flow.label == INTERCITY and random.random() < STOPPING_SHARE:
            flow = flow.replace(stops=(Stop(station=STATION, dwell=DWELL),))
        course = course_of(junction, flow, flow.routes[0])
        run = fastest_run(course)
        held = [time for time in blocking_times(course, run) if conflict_free or time.start <= 0]
        wish = (slot + random.random()) * 3600 / per_hour
        entry = math.ceil(max(wish, *(free_from.get(time.section, -math.inf) - time.start for time in held)))
        free_from.update((time.section, entry + time.end) for time in held)
        numbers[flow.id] += 1
        yield Train(
            **{**dict(flow), "id": f"{flow.id}-{numbers[flow.id]}"},
            entry=entry,
            latest_exit=math.ceil(entry + run.exit + slack),
        )
