"""Cuts, maintains and joins trains that are already standing somewhere, starting from how they are now."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy, Journey, Operation, Visit, named
from shunter.site.checker.movements import stops
from shunter.site.instance import Instance
from shunter.site.plan import Event, EventKind


class Stand(NamedTuple):
    """A train in the stay that it is in, or on its way to."""

    visit: Visit
    begun: list[Operation]
    convoy: Convoy
    free_from: int
    """Both as they will be when the operations that have begun are over."""


def standing(journey: Journey, now: int) -> Stand | None:
    """None for a train that has not come, or has left."""
    visit = next((it for it in stops(journey) if it.exit >= now or not it.exit_gate), None)
    if visit is None or journey.visits[0].enter >= now:
        return None
    begun = [it for it in journey.operations if it.visit is visit and it.begin.time < now]
    if not begun:
        return Stand(visit, begun, visit.convoy_in, now)
    return Stand(visit, begun, begun[-1].after, max(now, begun[-1].end.time))


class Recoupling:
    """For trains that share one stay. Each has its new journey and visit, and a `Stand` if it is on site."""

    def __init__(self, instance: Instance, trains: dict[str, tuple[Journey, Visit, Stand | None]]) -> None:
        self._instance, self._trains = instance, trains
        self._place = next(iter(trains.values()))[1].resource.id
        self.events: dict[str, list[Event]] = {train: [] for train in trains}
        """The operations of each train, those that have begun included."""
        self._convoy: dict[str, Convoy] = {}
        self._ready: dict[str, int] = {}
        self._work: dict[str, Operation] = {}
        for train, (journey, visit, stand) in trains.items():
            stand = stand or Stand(visit, [], visit.convoy_in, visit.enter)
            self._convoy[train] = tuple(it for it in stand.convoy if it in trains)
            self._ready[train] = max(visit.enter, stand.free_from)
            self.events[train] += [event for it in stand.begun for event in (it.begin, it.end)]
            is_done = any(it.begin.kind is EventKind.BEGIN_MAINTENANCE for it in stand.begun)
            for work in () if is_done else journey.operations_of(EventKind.BEGIN_MAINTENANCE):
                if work.visit is visit:
                    self._work[train] = work
        for convoy in dict.fromkeys(self._convoy.values()):
            self._cut(convoy)
        self._maintain()
        for convoy in dict.fromkeys(visit.convoy_out for _, visit, _ in trains.values() if visit.exit_gate):
            self._join(tuple(it for it in convoy if it in trains))

    def _goal(self, train: str) -> tuple[object, ...]:
        visit, work = self._trains[train][1], self._work.get(train)
        return visit.exit_gate and visit.convoy_out, work and (work.begin.time, work.length)

    def _cut(self, convoy: Convoy) -> None:
        duration = self._instance.parameters.disjunction_time
        for piece in [tuple(trains) for _, trains in groupby(convoy, self._goal)][:-1]:
            start, rest = max(self._ready[train] for train in convoy), convoy[len(piece) :]
            for train in convoy:
                self._convoy[train] = piece if train in piece else rest
                names = named(convoy), named(self._convoy[train])
                self._operate(train, "Disjunction", start, duration, names)
            convoy = rest

    def _maintain(self) -> None:
        for train, work in self._work.items():
            start, letter = max(self._ready[train], work.begin.time), work.begin.complement
            self._operate(train, "Maintenance", start, work.length, (letter, letter))

    def _join(self, convoy: Convoy) -> None:
        """As late as may be."""
        whole, *pieces = dict.fromkeys(self._convoy[train] for train in convoy)
        duration = self._instance.parameters.junction_time
        start = max(
            min(self._deadlines(convoy)) - len(pieces) * duration, *map(self._ready.__getitem__, convoy)
        )
        for piece in pieces:
            for train in whole + piece:
                names = named(piece if train in piece else whole), named(whole + piece)
                self._operate(train, "Junction", start, duration, names)
            whole, start = whole + piece, start + duration

    def _deadlines(self, convoy: Convoy) -> Iterator[int]:
        joint = {member for members in self._instance.joint_departures.values() for member in members}
        for journey, visit, _ in map(self._trains.__getitem__, convoy):
            yield visit.exit
            if journey.departure and journey.departure.id in joint and journey.departed is not None:
                yield journey.departed - self._instance.parameters.min_assembly_time

    def _operate(self, train: str, name: str, start: int, duration: int, names: tuple[str, str]) -> None:
        self._ready[train] = start + duration
        self.events[train] += [
            Event(start, EventKind(f"Beg{name}"), self._place, "", names[0]),
            Event(start + duration, EventKind(f"End{name}"), self._place, "", names[1]),
        ]
