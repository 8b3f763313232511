"""What a plan does for a station's trains, counted as a planner counts them: a coupled train is one."""

from collections.abc import Iterator
from typing import NamedTuple

from shunter.site.instance import Instance, Kind
from shunter.site.plan import EventKind, Plan


class Tally(NamedTuple):
    trains: int
    unserved_trains: tuple[str, ...]
    """Those that lack the arrival or the departure of any unit, in order of time."""
    platform_preferences: int
    """The served trains that prefer some platforms to others."""
    platform_preferences_kept: int
    services_due: tuple[str, ...]
    """The units that came for a service and stay without it, as no departure needs them."""


def tally(instance: Instance, plan: Plan) -> Tally:
    served_at = {
        event.complement: event.resource
        for events in plan.schedules.values()
        for event in events
        if event.kind in (EventKind.ARRIVAL, EventKind.DEPARTURE)
    }
    calls = {**instance.arrivals, **instance.departures}
    platforms = {resource.id for resource in instance.resources.values() if resource.kind == Kind.PLATFORM}
    unserved, kept = [], []
    for label, train in instance.trains.items():
        running = [calls[call] for call in train.calls]
        if any(call.id not in served_at for call in running):
            unserved.append(label)
        elif any(platforms.difference(call.preferred_platforms) for call in running):
            kept.append(all(served_at[call.id] in call.preferred_platforms for call in running))
    trains = len(instance.trains)
    return Tally(trains, tuple(unserved), len(kept), sum(kept), tuple(_services_due(instance, plan)))


def _services_due(instance: Instance, plan: Plan) -> Iterator[str]:
    for arrival in instance.arrivals.values():
        events = plan.schedules.get(arrival.train, ())
        done = {event.complement for event in events if event.kind == EventKind.BEGIN_MAINTENANCE}
        for letter, left in (("T", arrival.time_left), ("D", arrival.distance_left)):
            if events and left == 0 and letter not in done:
                yield f"{arrival.train} ({instance.wording.service(letter)})"
