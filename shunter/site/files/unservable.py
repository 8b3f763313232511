"""Find the trains and departures that no plan can serve, whatever the other traffic does."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations

from shunter.site.access import Access
from shunter.site.instance import Arrival, Call, Departure, InitialTrain, Instance, Kind
from shunter.tables import quote


def unservable_calls(instance: Instance) -> Iterator[tuple[str, str]]:
    """Each such arrival or departure, with the reason."""
    access, fleet = Access(instance), _best_ranges(instance)
    calls: list[Arrival | Departure] = [*instance.arrivals.values(), *instance.departures.values()]
    longest_dwell = max((call.max_dwell for call in calls), default=0)
    reasons: dict[str, str] = {}
    for call in calls:
        if reason := (
            _time_obstacle(instance, call, longest_dwell)
            or _fleet_obstacle(instance, call, fleet)
            or access.obstacle(call)
        ):
            reasons[call.id] = reason
    tied = dict((*_impossible_pairs(instance, access), *_impossible_convoys(instance, access)))
    yield from with_dependants(instance, tied | reasons).items()


def with_dependants(instance: Instance, reasons: dict[str, str]) -> dict[str, str]:
    """Adds the calls that run only if one of these does: those pinned to it, or strictly coupled to it."""
    ties: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for arrival in instance.arrivals.values():
        if pin := arrival.pinned_departure:
            tie = "is one through train with" if arrival.through else "is pinned to"
            ties[arrival.id].append((pin, tie))
            ties[pin] += [] if arrival.loosely_pinned else [(arrival.id, tie)]
    if instance.parameters.strict:
        for members in (*instance.joint_arrivals.values(), *instance.joint_departures.values()):
            for one, other in permutations(members, 2):
                ties[one].append((other, "is coupled to"))
    reasons, waiting = dict(reasons), list(reasons)
    for call in waiting:
        for other, tie in ties[call]:
            if other not in reasons:
                reasons[other] = f"{tie} {quote(call)}, which cannot be served"
                waiting.append(other)
    return reasons


def _impossible_pairs(instance: Instance, access: Access) -> Iterator[tuple[str, str]]:
    for arrival in instance.arrivals.values():
        if not arrival.pinned_departure or arrival.loosely_pinned:
            continue
        departure = instance.departures[arrival.pinned_departure]
        pinned = f"{'runs through as' if arrival.through else 'is pinned to'} {quote(departure.id)}"
        longest = instance.window(departure).stop - 1 - instance.window(arrival).start
        if longest < instance.parameters.min_resource_time:
            yield arrival.id, f"{pinned}, which leaves too soon, at {instance.wording.time(departure.time)}"
        elif longest < (needed := instance.turn_round(arrival)):
            yield arrival.id, f"{pinned}, which leaves before its turn-round of {needed} s is over"
        elif not instance.may_form(arrival, departure):
            yield arrival.id, f"{pinned}, which the group {quote(arrival.group)} may not form"
        elif set(access.categories(arrival)).isdisjoint(departure.categories):
            yield arrival.id, f"{pinned}, which does not allow its category"
        elif arrival.through and access.usable(arrival).isdisjoint(access.usable(departure)):
            yield arrival.id, f"{pinned}, but no platform can serve both"


def _impossible_convoys(instance: Instance, access: Access) -> Iterator[tuple[str, str]]:
    """Under the strict rules a joint call runs whole, so one platform must hold all of it."""
    if not (instance.parameters.strict and instance.parameters.min_resource_time):
        return
    for members in (*instance.joint_arrivals.values(), *instance.joint_departures.values()):
        calls = [instance.call(it) for it in members]
        if not (platforms := set.intersection(*map(access.usable, calls))):
            continue
        metres = sum(min(instance.categories[it].length for it in access.categories(call)) for call in calls)
        if all((instance.resources[it].length or 0) < metres for it in platforms):
            pin = next((quote(call.pinned_platform) for call in calls if call.pinned_platform), None)
            where = f"is pinned to {pin}, which is" if pin else "can reach only platforms that are"
            yield from ((it, f"{where} too short for its convoy of {metres} m") for it in members)


def unservable_initial_trains(instance: Instance) -> Iterator[tuple[str, str]]:
    """Each initial train that cannot stand where it is said to, with the reason."""
    trains: Counter[str] = Counter()
    metres: Counter[str] = Counter()
    shut = {c.resource for c in instance.closures if c.begin <= 0 < c.end}
    for train in instance.initial_trains.values():
        resource, length = instance.resources[train.resource], instance.categories[train.category].length
        too_many = resource.capacity is not None and trains[resource.id] >= resource.capacity
        too_long = resource.length is not None and metres[resource.id] + length > resource.length
        if train.category not in resource.categories:
            yield train.id, f"stands on {quote(resource.id)}, which does not allow its category"
        elif resource.id in shut and resource.kind != Kind.YARD:
            yield train.id, f"stands on {quote(resource.id)}, which is shut at the start"
        elif too_many or too_long:
            yield train.id, f"is one train more than {quote(resource.id)} has room for"
        else:
            trains[resource.id] += 1
            metres[resource.id] += length


def _time_obstacle(instance: Instance, call: Call, longest_dwell: int) -> str | None:
    """A visit that serves two calls may last as long as either allows, so every call's limit counts."""
    parameters = instance.parameters
    if not instance.window(call):
        return f"is at {instance.wording.time(call.time)}, outside the {parameters.days}-day horizon"
    if longest_dwell < parameters.min_resource_time:
        return f"must stay {parameters.min_resource_time} s (minResTime), which is more than any maxDwell"
    return None


def _best_ranges(instance: Instance) -> dict[str, tuple[int, int]]:
    """For each category that has trains, the most distance and time that one could have left."""
    best: dict[str, tuple[int, int]] = {}
    trains: list[Arrival | InitialTrain] = [*instance.arrivals.values(), *instance.initial_trains.values()]
    for train in trains:
        category = instance.categories[train.category]
        distance, time = best.get(category.id, (category.full_distance, category.full_time))
        best[category.id] = max(distance, train.distance_left), max(time, train.time_left)
    return best


def _fleet_obstacle(instance: Instance, departure: Call, fleet: dict[str, tuple[int, int]]) -> str | None:
    if not isinstance(departure, Departure):
        return None
    if not departure.categories:
        return "allows no category, as compCatDep has no row for it"
    ranges = [fleet[category] for category in departure.categories if category in fleet]
    if not ranges:
        return "allows no category that any train has"
    if not any(d >= departure.distance_required and t >= departure.time_required for d, t in ranges):
        return "requires more distance or time than any train of its categories can have left"
    return None
