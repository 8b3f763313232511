"""Find the trains and departures that no plan can serve, whatever the other traffic does."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from shunter.clock import format_instant
from shunter.site.instance import Arrival, Call, Departure, InitialTrain, Instance, Kind
from shunter.tables import quote

_OPPOSITE = {"A": "B", "B": "A"}


def unservable_calls(instance: Instance) -> Iterator[tuple[str, str]]:
    """Each such arrival or departure, with the reason."""
    access = _Access(instance)
    fleet = _best_ranges(instance)
    for arrival in instance.arrivals.values():
        if reason := access.obstacle(arrival, _possible_categories(instance, arrival)):
            yield arrival.id, reason
    for departure in instance.departures.values():
        if reason := _fleet_obstacle(departure, fleet) or access.obstacle(departure, departure.categories):
            yield departure.id, reason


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


def _possible_categories(instance: Instance, arrival: Arrival) -> tuple[str, ...]:
    linked = instance.departures.get(arrival.linked_departure or "")
    return (arrival.category, *(linked.categories if linked else ()))


def _best_ranges(instance: Instance) -> dict[str, tuple[int, int]]:
    """For each category that has trains, the most distance and time that one could have left."""
    best: dict[str, tuple[int, int]] = {}
    trains: list[Arrival | InitialTrain] = [*instance.arrivals.values(), *instance.initial_trains.values()]
    for train in trains:
        category = instance.categories[train.category]
        distance, time = best.get(category.id, (category.full_distance, category.full_time))
        best[category.id] = max(distance, train.distance_left), max(time, train.time_left)
    return best


def _fleet_obstacle(departure: Departure, fleet: dict[str, tuple[int, int]]) -> str | None:
    ranges = [fleet[category] for category in departure.categories if category in fleet]
    if not ranges:
        return "allows no category that any train has"
    if not any(d >= departure.distance_required and t >= departure.time_required for d, t in ranges):
        return "requires more distance or time than any train of its categories can have left"
    return None


class _Access:
    """Which categories can get between the boundary and a platform, by each sequence."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._categories: dict[tuple[str, ...], set[str] | None] = {}
        self._boundary = set()
        self._beyond: dict[tuple[str, str], set[tuple[str, str]]] = defaultdict(set)
        for connection in instance.connections:
            near = connection.gate.resource, connection.gate.side
            if connection.neighbour is None:
                self._boundary.add(near)
            else:
                far = connection.neighbour.resource, connection.neighbour.side
                self._beyond[near].add(far)
                self._beyond[far].add(near)

    def obstacle(self, call: Call, categories: Iterable[str]) -> str | None:
        if not 0 <= call.time <= self._instance.horizon:
            return (
                f"is at {format_instant(call.time)}, outside the {self._instance.parameters.days}-day horizon"
            )
        groups = self._instance.sequences[call.sequence]
        inward = groups if isinstance(call, Arrival) else groups[::-1]
        if inward not in self._categories:
            self._categories[inward] = self._admitted(inward)
        admitted = self._categories[inward]
        if admitted is None:
            return f"uses {quote(call.sequence)}, which does not connect the site's boundary with a platform"
        if admitted.isdisjoint(categories):
            return f"uses {quote(call.sequence)}, where no way to a platform allows its category and length"
        return None

    def _admitted(self, inward: tuple[str, ...]) -> set[str] | None:
        """`None` if the track groups lead to no platform at all."""
        resources = self._instance.resources
        entries: set[tuple[str, str]] = set(self._boundary)
        for group in inward:
            entries = {
                far for at, side in entries if at == group for far in self._beyond[at, _OPPOSITE[side]]
            }
        platforms = [resources[at] for at, _ in entries if resources[at].kind == Kind.PLATFORM]
        if not platforms:
            return None
        fitting = {
            category
            for platform in platforms
            for category in platform.categories
            if self._instance.categories[category].length <= (platform.length or 0)
        }
        return fitting.intersection(*(resources[group].categories for group in inward))
