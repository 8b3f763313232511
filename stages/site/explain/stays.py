"""How long one more unit can stand somewhere, and when it can leave: rules R2 to R5."""

import heapq
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy
from shunter.site.instance import Category, Kind, Resource
from stages.site.explain.traffic import IMPOSED, OPPOSITE, Step, Stop, Traffic


class Hop(NamedTuple):
    group: Resource
    entry_gate: str
    exit_gate: str


class Parting(NamedTuple):
    """The unit comes coupled to other trains, and is cut from them."""

    hosts: Convoy
    side: str
    """The end of the convoy at which the unit is."""
    begin: int
    end: int


@dataclass(eq=False, slots=True)
class Stay:
    """The unit has entered a track or a yard. When it leaves is still open."""

    place: Resource
    enter: int
    gate: str
    ready: int
    """When it is free to be maintained or to leave."""
    latest: int
    """When it must have left, were it alone on the site."""
    past: tuple[Step, ...] = ()
    """For the first stay of a search, the journey before it."""
    origin: "tuple[Stay, str, tuple[Hop, ...]] | None" = None
    """For any other: the stay before, the gate by which that was left, and the track groups crossed."""
    beside: dict[str, str] = field(default_factory=dict)
    """On which side of it trains stand that did not simply come earlier or later."""
    parting: Parting | None = None

    @property
    def hosts(self) -> Convoy:
        return self.parting.hosts if self.parting else ()

    @property
    def first(self) -> "Stay":
        return self.origin[0].first if self.origin else self

    def steps_before(self) -> list[Step]:
        if not self.origin:
            return list(self.past)
        before, gate, hops = self.origin
        crossings = crossing_steps(hops, self.enter)
        left = crossings[0].enter if crossings else self.enter
        return [*before.steps_before(), Step(before.place, before.enter, before.gate, left, gate), *crossings]


class Outlook(NamedTuple):
    until: int
    """The last second at which the unit can leave."""
    evictors: tuple[str, ...]
    """The trains that set that limit."""
    barred: dict[str, list[tuple[int, int]]]
    """By side, the periods in which a train stands in the way out, both ends included."""

    def lets_out(self, side: str, time: int) -> bool:
        return time <= self.until and not any(first <= time <= last for first, last in self.barred[side])


def crossing_steps(hops: tuple[Hop, ...], end: int) -> list[Step]:
    steps = []
    for group, entry_gate, exit_gate in reversed(hops):
        steps.append(Step(group, end - group.crossing_time, entry_gate, end, exit_gate))
        end -= group.crossing_time
    return steps[::-1]


def admits(resource: Resource, category: Category) -> bool:
    return category.id in resource.categories and (
        resource.length is None or category.length <= resource.length
    )


def look_ahead(
    traffic: Traffic,
    stay: Stay,
    category: Category,
    absent: Collection[str],
    coupled: Collection[str] = (),
    horizon: int | None = None,
) -> Outlook:
    """`absent` trains are taken out of the plan. `coupled` ones take room but are never in the way.

    `horizon` replaces the stay's own limit.
    """
    latest = stay.latest if horizon is None else horizon
    until, evictors = _room_until(traffic, stay, category, absent, latest)
    barred: dict[str, list[tuple[int, int]]] = {"A": [], "B": [], "": []}
    if stay.place.kind == Kind.YARD and not stay.hosts:
        return Outlook(until, evictors, barred)
    for other in traffic.stops_from(stay.place.id, stay.enter):
        if other.enter > until:
            break
        is_ordered = stay.place.kind != Kind.YARD or other.train in stay.hosts
        if not is_ordered or other.train == IMPOSED or other.train in absent or other.train in coupled:
            continue
        if other.train not in stay.beside and _shares_entry(stay, other):
            return Outlook(stay.enter - 1, (other.train,), barred)
        if other.exit > stay.enter:
            side = _side_of(stay, other)
            barred.setdefault(side, []).append((other.enter, other.exit))
            if other.exit_side and other.exit_side != side and other.exit <= until:
                until, evictors = other.exit - 1, (other.train,)
    return Outlook(until, evictors, barred)


def _shares_entry(stay: Stay, other: Stop) -> bool:
    entry = (stay.enter, stay.gate[:1])
    return bool(stay.gate) and entry in ((other.enter, other.entry_side), (other.exit, other.exit_side))


def _side_of(stay: Stay, other: Stop) -> str:
    if other.enter > stay.enter:
        return other.entry_side
    return stay.beside.get(other.train) or OPPOSITE.get(stay.gate[:1], "")


def _room_until(
    traffic: Traffic, stay: Stay, category: Category, absent: Collection[str], latest: int
) -> tuple[int, tuple[str, ...]]:
    place, metres, places = stay.place, category.length, 1
    present: list[tuple[int, Stop]] = []
    for other in traffic.stops_from(place.id, stay.enter):
        now = max(other.enter, stay.enter)
        if now >= latest:
            break
        if other.train in absent or other.exit <= now:
            continue
        while present and present[0][0] <= now:
            _, gone = heapq.heappop(present)
            metres, places = metres - gone.metres, places - gone.places
        heapq.heappush(present, (other.exit, other))
        metres, places = metres + other.metres, places + other.places
        too_long = place.length is not None and metres > place.length
        if too_long or (place.capacity is not None and places > place.capacity):
            crowd = sorted((stop for _, stop in present), reverse=True)
            return now, tuple(stop.train for stop in crowd if stop.train != IMPOSED)
    return latest, ()
