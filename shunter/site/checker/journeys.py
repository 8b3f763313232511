"""A train's schedule, read as visits and operations.

Reading never fails: what does not fit is left out here, and rules S1 and S7 report it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from shunter.site.checker.verdict import Violation
from shunter.site.instance import Arrival, Departure, Instance, Kind, Resource
from shunter.site.plan import ENTERS, EXITS, Event, EventKind
from shunter.site.wording import Wording

Convoy = tuple[str, ...]
"""Coupled trains from side A. A train by itself is a convoy of one."""

Position = tuple[int, int]
"""Orders the trains on one resource from side A to side B."""

WORK = (EventKind.BEGIN_MAINTENANCE, EventKind.BEGIN_TASK)
END_OF = {
    EventKind.BEGIN_MAINTENANCE: EventKind.END_MAINTENANCE,
    EventKind.BEGIN_TASK: EventKind.END_TASK,
    EventKind.BEGIN_JUNCTION: EventKind.END_JUNCTION,
    EventKind.BEGIN_DISJUNCTION: EventKind.END_DISJUNCTION,
}


def named(convoy: Convoy) -> str:
    return "+".join(convoy)


@dataclass(slots=True)
class Visit:
    train: str
    resource: Resource
    enter: int
    exit: int
    entry_gate: str
    exit_gate: str
    events: tuple[Event, ...]
    """From `EnterResource` to `ExitResource`, both included."""
    convoy_in: Convoy = ()
    convoy_out: Convoy = ()
    position: Position = (0, 0)

    @property
    def length(self) -> int:
        return self.exit - self.enter

    def breaks(self, rule: str, message: str, time: int | None = None) -> Violation:
        """A violation by this train here; the message follows its name."""
        when = self.enter if time is None else time
        return Violation(rule, (self.train,), self.resource.id, when, f"{self.train} {message}")


class Operation(NamedTuple):
    """One train's part in a maintenance, a task, a junction or a disjunction."""

    visit: Visit
    begin: Event
    end: Event
    before: Convoy
    after: Convoy

    @property
    def length(self) -> int:
        return self.end.time - self.begin.time

    @property
    def is_work(self) -> bool:
        return self.begin.kind in WORK

    def work(self, wording: Wording) -> str:
        """The name of a task or a maintenance."""
        name = self.begin.complement
        return name if self.begin.kind is EventKind.BEGIN_TASK else wording.service(name)

    def breaks(self, rule: str, message: str) -> Violation:
        return self.visit.breaks(rule, message, self.begin.time)


@dataclass(slots=True)
class Journey:
    train: str
    arrival: Arrival | None
    """None for an initial train."""
    visits: list[Visit]
    operations: list[Operation] = field(default_factory=list)
    arrival_events: list[tuple[Visit, Event]] = field(default_factory=list)
    departure_events: list[tuple[Visit, Event]] = field(default_factory=list)
    departure: Departure | None = None

    @property
    def arrived(self) -> int | None:
        """When the plan has it arrive, which need not be when the timetable does."""
        return self.arrival_events[0][1].time if self.arrival and self.arrival_events else None

    @property
    def departed(self) -> int | None:
        return self.departure_events[0][1].time if self.departure else None

    def served(self) -> Iterator[tuple[Arrival | Departure, Visit, int]]:
        """Each call that the train serves, with the visit and the planned time."""
        for call, events in ((self.arrival, self.arrival_events), (self.departure, self.departure_events)):
            if call and events:
                yield call, events[0][0], events[0][1].time

    def operations_of(self, kind: EventKind) -> list[Operation]:
        return [operation for operation in self.operations if operation.begin.kind == kind]

    def calls_served(self, visit: Visit) -> list[Arrival | Departure]:
        return [call for call, stop, _ in self.served() if stop is visit]


def read_journey(
    instance: Instance, train: str, events: tuple[Event, ...], arrival: Arrival | None, convoy: Convoy
) -> Journey:
    """`convoy` is the one in which the train reaches its first platform, or starts the horizon."""
    journey = Journey(train, arrival, _read_visits(instance, train, events))
    has_stopped = False
    for index, visit in enumerate(journey.visits):
        if (
            has_stopped
            and len(convoy) > 1
            and journey.visits[index - 1].exit_gate[:1] == visit.entry_gate[:1]
        ):
            convoy = convoy[::-1]
        has_stopped = has_stopped or visit.resource.kind != Kind.TRACK_GROUP
        visit.convoy_in = convoy
        visit.position = _position(instance, visit)
        if len(visit.events) > 2:
            convoy = _read_stay(journey, visit, convoy)
        visit.convoy_out = convoy
    if journey.departure_events:
        journey.departure = instance.departures.get(journey.departure_events[0][1].complement)
    return journey


def _position(instance: Instance, visit: Visit) -> Position:
    """Whoever enters last by a side is nearest to it, and initial trains stand in the middle.

    So the time of entry, negated for side A, orders the trains for as long as they stay.
    """
    if visit.entry_gate:
        sign = -1 if visit.entry_gate[0] == "A" else 1
        return sign * (visit.enter + 1), visit.convoy_in.index(visit.train)
    initial = list(instance.initial_trains)
    return 0, initial.index(visit.train) if visit.train in initial else 0


def _read_visits(instance: Instance, train: str, events: tuple[Event, ...]) -> list[Visit]:
    visits = []
    start = None
    for index, event in enumerate(events):
        if event.kind == ENTERS:
            start = index
        elif event.kind == EXITS and start is not None:
            entry = events[start]
            if resource := instance.resources.get(entry.resource):
                inside = events[start : index + 1]
                visits.append(Visit(train, resource, entry.time, event.time, entry.gate, event.gate, inside))
            start = None
    return visits


def _read_stay(journey: Journey, visit: Visit, convoy: Convoy) -> Convoy:
    """Note what happens during a visit, and return the convoy in which the train leaves."""
    for event, following in zip(visit.events, visit.events[1:], strict=False):
        if event.kind == EventKind.ARRIVAL:
            journey.arrival_events.append((visit, event))
        elif event.kind == EventKind.DEPARTURE:
            journey.departure_events.append((visit, event))
        elif END_OF.get(event.kind) == following.kind:
            after = convoy if event.kind in WORK else tuple(following.complement.split("+"))
            journey.operations.append(Operation(visit, event, following, convoy, after))
            convoy = after if visit.train in after else convoy
    return convoy
