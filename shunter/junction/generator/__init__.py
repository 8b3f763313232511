"""A made-up junction where high-speed, intercity and freight trains cross, with a timetable of any size."""

import math
from collections import Counter
from collections.abc import Iterator
from random import Random

from shunter.errors import InputError
from shunter.junction.blocking import blocking_times
from shunter.junction.course import course_of
from shunter.junction.generator import layout
from shunter.junction.generator.traffic import FREIGHT, HIGH_SPEED, INTERCITY, LINES, MIXES, TRAIN_TYPES, Mix
from shunter.junction.model import Junction, Route, Safety, Stop, System, Train
from shunter.junction.running import fastest_run
from shunter.tables import quote

__all__ = ["MIXES", "Mix", "generate"]

MOST_TRAINS = 2_000
"""So many end within the times that a junction allows, even if they run one at a time."""
MOST_HOURS = 100
FORMATION_TIME, RELEASE_TIME = 20, 5
FREQUENCY = {HIGH_SPEED: 2, INTERCITY: 2, FREIGHT: 1}
STOPPING_SHARE, DWELL = 0.5, 45
"""Of the intercity trains."""


def generate(
    *,
    mix: Mix = "all",
    trains: int = 9,
    per_hour: float = 60,
    slack: float = 120,
    conflict_free: bool = False,
    system: System = "block",
    seed: int = 0,
) -> Junction:
    """The track is always the same. It has a flow each way for each class in the `mix`.

    Its timetable has so many `trains`, which wish to enter at the rate `per_hour`. Each may leave up to
    `slack` seconds after its fastest run on its usual route would. If `conflict_free`, those runs all fit
    together.
    """
    _refuse_nonsense(mix, trains, per_hour, slack)
    lines = [line for line in LINES if line.traffic_class in MIXES[mix]]
    ways = {line.route_name(way): list(layout.blocks_along(way)) for line in lines for way in line.ways()}
    junction = Junction(
        name=f"generated-junction-{mix}",
        generated=True,
        safety=Safety(system=system, formation_time=FORMATION_TIME, release_time=RELEASE_TIME),
        sections=tuple(layout.sections()),
        blocks=tuple({block.id: block for blocks in ways.values() for block in blocks}.values()),
        routes=tuple(Route(id=name, blocks=tuple(b.id for b in blocks)) for name, blocks in ways.items()),
        platforms=tuple(layout.platforms()),
        train_types=tuple(kind for kind in TRAIN_TYPES if kind.id in MIXES[mix]),
        flows=tuple(line.flow() for line in lines),
    )
    return junction.replace(trains=tuple(_timetable(junction, trains, per_hour, slack, conflict_free, seed)))


def _refuse_nonsense(mix: Mix, trains: int, per_hour: float, slack: float) -> None:
    if mix not in MIXES:
        raise InputError(f"there is no mix {quote(mix)}; choose one of {', '.join(MIXES)}")
    if not 0 <= trains <= MOST_TRAINS:
        raise InputError(f"the number of trains is {trains}; it must be from 0 to {MOST_TRAINS:,}")
    if not (per_hour > 0 and trains <= per_hour * MOST_HOURS):
        raise InputError(
            f"{per_hour:g} trains an hour are too few; the timetable may last {MOST_HOURS} hours"
        )
    if not 0 <= slack <= 3600:
        raise InputError(f"the slack is {slack:g} s; it must be from 0 to 3,600")


def _timetable(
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
            flow = flow.replace(stops=(Stop(station=layout.STATION, dwell=DWELL),))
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
