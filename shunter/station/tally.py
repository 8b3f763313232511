"""What a plan does for a station's trains, counted as a planner counts them: a coupled train is one."""

from collections import Counter, defaultdict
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
    groups: dict[str, int]
    """The trains of each."""
    route_departures: int
    route_departures_regular: int
    """Those that leave from one of their route's two commonest platforms."""


def tally(instance: Instance, plan: Plan) -> Tally:
    at_platform = EventKind.ARRIVAL, EventKind.DEPARTURE
    served_at = {
        event.complement: event.resource
        for events in plan.schedules.values()
        for event in events
        if event.kind in at_platform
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
    due = tuple(_services_due(instance, plan))
    regularity = _regularity(instance, served_at)
    return Tally(trains, tuple(unserved), len(kept), sum(kept), due, group_sizes(instance), *regularity)


def group_sizes(instance: Instance) -> dict[str, int]:
    sizes = Counter(instance.call(train.calls[0]).group for train in instance.trains.values())
    return {name: sizes[name] for name in instance.groups}


def _regularity(instance: Instance, served_at: dict[str, str]) -> tuple[int, int]:
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for call in (instance.departures[name] for it in instance.trains.values() for name in it.departures[:1]):
        if call.route and call.id in served_at:
            uses[call.route][served_at[call.id]] += 1
    regular = (count for platforms in uses.values() for _, count in platforms.most_common(2))
    return sum(platforms.total() for platforms in uses.values()), sum(regular)


def _services_due(instance: Instance, plan: Plan) -> Iterator[str]:
    for arrival in instance.arrivals.values():
        if arrival.time_left and arrival.distance_left:
            continue
        events = plan.schedules.get(arrival.train, ())
        done = {event.complement for event in events if event.kind == EventKind.BEGIN_MAINTENANCE}
        for letter, left in (("T", arrival.time_left), ("D", arrival.distance_left)):
            if events and left == 0 and letter not in done:
                yield f"{arrival.train} ({instance.wording.service(letter)})"
