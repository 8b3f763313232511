"""What several rules need to know about a plan, worked out once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, NamedTuple, TypeVar

from shunter.site.checker.journeys import Convoy, Journey, Operation, Visit, read_journey
from shunter.site.instance import Call, Category, Instance, Kind, Resource
from shunter.site.memo import PlanMemo
from shunter.site.plan import Event, EventKind, Plan
from shunter.site.timing import Timing

TRACKS = (Kind.PLATFORM, Kind.FACILITY, Kind.SINGLE_TRACK)

Answer = TypeVar("Answer")
GateName = tuple[str, str]
"""A resource and the label of one of its gates."""


class UnitState(NamedTuple):
    """A train as it comes on site."""

    category: Category
    distance_left: int
    time_left: int

    def maintained(self, maintenance_type: str) -> "UnitState":
        if maintenance_type == "D":
            return self._replace(distance_left=self.category.full_distance)
        if maintenance_type == "T":
            return self._replace(time_left=self.category.full_time)
        return self

    def after(self, journey: Journey) -> "UnitState":
        """The same unit once its maintenance is done."""
        unit = self
        for operation in journey.operations_of(EventKind.BEGIN_MAINTENANCE):
            unit = unit.maintained(operation.begin.complement)
        return unit


@dataclass(frozen=True)
class PlanTrace:
    instance: Instance
    schedules: dict[str, tuple[Event, ...]]
    """Those that have events, unknown trains included."""
    journeys: dict[str, Journey]
    """By train, for the trains that the instance knows."""
    visits: dict[str, list[Visit]]
    """By resource."""
    covering: dict[str, list[Journey]]
    """By departure; an uncovered one is absent."""
    units: dict[str, UnitState]
    """By train."""
    neighbours: dict[GateName, GateName | None]
    """The gate that each gate meets; None at the boundary."""
    timing: Timing
    _answers: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def once(self, question: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """`question(trace, *arguments)`, worked out only the first time. The answer must not be changed."""
        if (key := (question, arguments)) not in self._answers:
            self._answers[key] = question(self, *arguments)
        answer: Answer = self._answers[key]
        return answer

    def visits_to(self, *kinds: Kind) -> Iterator[tuple[Resource, list[Visit]]]:
        for name, visits in self.visits.items():
            if self.instance.resources[name].kind in kinds:
                yield self.instance.resources[name], visits

    def operations(self, kind: EventKind) -> Iterator[Operation]:
        return (
            it for journey in self.journeys.values() for it in journey.operations if it.begin.kind == kind
        )

    def label(self, call: Call) -> str:
        """Of the call's train."""
        return self._labels.get(call.id, call.id)

    @cached_property
    def _labels(self) -> dict[str, str]:
        return self.instance.labels()

    def when(self, instant: int) -> str:
        return self.instance.wording.time(instant)

    def is_boundary(self, resource: Resource, gate: str) -> bool:
        return (resource.id, gate) in self.neighbours and self.neighbours[resource.id, gate] is None


_traces: PlanMemo[PlanTrace] = PlanMemo()


def trace_plan(instance: Instance, plan: Plan) -> PlanTrace:
    """A result is checked, written, simulated and drawn, and all of these share one reading of it."""
    return _traces.recall(instance, plan) or trace_afresh(instance, plan)


def trace_afresh(instance: Instance, plan: Plan) -> PlanTrace:
    schedules = {train: events for train, events in plan.schedules.items() if events}
    arrivals = {arrival.train: arrival for arrival in instance.arrivals.values()}
    convoys = _arriving_convoys(instance, schedules)
    journeys = {
        train: read_journey(instance, train, events, arrivals.get(train), convoys.get(train, (train,)))
        for train, events in schedules.items()
        if train in arrivals or train in instance.initial_trains
    }
    visits = defaultdict(list)
    covering: dict[str, list[Journey]] = {}
    for journey in journeys.values():
        for visit in journey.visits:
            visits[visit.resource.id].append(visit)
        if journey.departure:
            covering.setdefault(journey.departure.id, []).append(journey)
    units = _identify_units(instance, journeys, covering)
    trace = PlanTrace(
        instance, schedules, journeys, dict(visits), covering, units, _neighbours(instance), Timing(instance)
    )
    _traces.keep(instance, plan, trace)
    return trace


def _identify_units(
    instance: Instance, journeys: dict[str, Journey], covering: dict[str, list[Journey]]
) -> dict[str, UnitState]:
    """Follow links in order of arrival, so that a unit is known before it comes back."""
    units: dict[str, UnitState] = {}
    for journey in sorted(journeys.values(), key=lambda it: -inf if it.arrived is None else it.arrived):
        link = journey.arrival.linked_departure if journey.arrival else None
        if link in covering and (earlier := covering[link][0]).train in units:
            trip = instance.departures[link]
            category, distance, time = units[earlier.train].after(earlier)
            unit = UnitState(category, distance - trip.distance_required, time - trip.time_required)
        else:
            row = journey.arrival or instance.initial_trains[journey.train]
            unit = UnitState(instance.categories[row.category], row.distance_left, row.time_left)
        units[journey.train] = unit
    return units


def _arriving_convoys(instance: Instance, schedules: dict[str, tuple[Event, ...]]) -> dict[str, Convoy]:
    convoys: dict[str, Convoy] = {}
    for members in instance.joint_arrivals.values():
        trains = (instance.arrivals[member].train for member in members)
        convoy = tuple(train for train in trains if train in schedules)
        convoys |= dict.fromkeys(convoy, convoy)
    return convoys


def _neighbours(instance: Instance) -> dict[GateName, GateName | None]:
    neighbours: dict[GateName, GateName | None] = {}
    for connection in instance.connections:
        gate = connection.gate.resource, connection.gate.label
        neighbours[gate] = None
        if connection.neighbour:
            other = connection.neighbour.resource, connection.neighbour.label
            neighbours[gate], neighbours[other] = other, gate
    return neighbours
