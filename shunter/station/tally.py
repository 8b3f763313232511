"""What a plan does for a station's trains, counted as a planner counts them: a coupled train is one."""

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


def tally(instance: Instance, plan: Plan) -> Tally:
    served_at = {
        event.complement: event.resource
        for events in plan.schedules.values()
        for event in events
        if event.kind in (EventKind.ARRIVAL, EventKind.DEPARTURE)
    }
    calls = {**instance.arrivals, **instance.departures}
    platforms = {resource.id for resource in instance.resources.values() if resource.kind == Kind.PLATFORM}
    trains, unserved, kept = 0, [], []
    for label, working in instance.wording.workings.items():
        running = [calls[call] for call in working.calls if call in calls]  # The others are cancelled.
        trains += bool(running)
        if any(call.id not in served_at for call in running):
            unserved.append(label)
        elif any(platforms.difference(call.preferred_platforms) for call in running):
            kept.append(all(served_at[call.id] in call.preferred_platforms for call in running))
    return Tally(trains, tuple(unserved), len(kept), sum(kept))
