"""Where the trains of a timetable meet, and how long they wait."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from shunter.line.instance import Line
from shunter.line.plan import Timetable, Train


class Crossing(NamedTuple):
    down: Train
    up: Train
    position: float
    """Counted in locations from the top of the line; fractional if both trains are moving."""
    time: float


def on_route(line: Line, plan: Timetable) -> Timetable:
    """Those trains that call at every location, in order."""
    names = [location.name for location in line.locations]
    routes = {"down": names, "up": names[::-1]}
    return Timetable(
        tuple(it for it in plan.trains if [call.location for call in it.calls] == routes[it.direction])
    )


def find_crossings(plan: Timetable) -> Iterator[Crossing]:
    """Every train must be on its route."""
    ups = plan.running("up")
    for down in plan.running("down"):
        for up in ups:
            if up.departure < down.calls[-1].arrival and down.departure < up.calls[-1].arrival:
                yield _crossing(down, up)


def _crossing(down: Train, up: Train) -> Crossing:
    def has_passed(at: int) -> bool:
        return up.calls[-1 - at].arrival <= down.calls[at].departure

    at = bisect_left(range(len(down.calls) - 1), True, key=has_passed)
    here, opposite = down.calls[at], up.calls[-1 - at]
    if here.arrival <= opposite.departure or not at:
        return Crossing(down, up, at, max(here.arrival, opposite.arrival))
    left = down.calls[at - 1].departure
    lead, lateness = up.calls[-at].arrival - left, here.arrival - opposite.departure
    share = lead / (lead + lateness)
    return Crossing(down, up, at - 1 + share, left + share * (here.arrival - left))


def find_waits(line: Line, train: Train) -> dict[str, int]:
    """By location, the seconds beyond the stop."""
    stops = {location.name: location.stop for location in line.locations}
    waits = {it.location: it.departure - it.arrival - stops[it.location] for it in train.calls[1:-1]}
    return {name: wait for name, wait in waits.items() if wait > 0}
