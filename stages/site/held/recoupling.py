"""Cuts, maintains and joins trains that are already standing somewhere, starting from how they are now."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy, Journey, Operation, Visit, named
from shunter.site.checker.movements import stops
from shunter.site.instance import Instance
from shunter.site.plan import TASK_EVENTS, Event, EventKind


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


@dataclass(eq=False)
class Member:
    """One train's stay, as it is to be. A train that goes away and comes back is two members."""

    journey: Journey
    visit: Visit
    ready: int
    events: list[Event]
    """Its operations so far."""
    work: Operation | None
    """Maintenance that is still to come."""
    jobs: list[Operation]
    """They keep the times that the kernel has given them."""
    convoy: tuple["Member", ...] = ()

    def goal(self) -> tuple[object, ...]:
        visit, work = self.visit, self.work
        return visit.exit_gate and (visit.exit, visit.convoy_out), work and (work.begin.time, work.length)

    def operate(self, name: str, start: int, duration: int, before: str, after: str) -> None:
        place, self.ready = self.visit.resource.id, start + duration
        self.events.append(Event(start, EventKind(f"Beg{name}"), place, "", before))
        self.events.append(Event(self.ready, EventKind(f"End{name}"), place, "", after))


def recouple(instance: Instance, stays: list[tuple[Journey, Visit, Stand | None]]) -> list[Member]:
    """The operations of stays that belong together. A train that is there already has a `Stand`."""
    stands = [stand or Stand(visit, [], visit.convoy_in, visit.enter) for _, visit, stand in stays]
    members = [
        _member(journey, visit, stand) for (journey, visit, _), stand in zip(stays, stands, strict=True)
    ]
    for member, stand in zip(members, stands, strict=True):
        member.convoy = _present(members, stand.convoy, min(member.ready, member.visit.exit))
    for convoy in dict.fromkeys(member.convoy for member in members):
        _cut(convoy, instance.parameters.disjunction_time)
    for member in members:
        if work := member.work:
            letter = work.begin.complement
            member.operate("Maintenance", max(member.ready, work.begin.time), work.length, letter, letter)
    leaving = (_present(members, it.visit.convoy_out, it.visit.exit) for it in members if it.visit.exit_gate)
    for convoy in dict.fromkeys(leaving):
        _join(convoy, min(_deadlines(instance, convoy)), instance.parameters.junction_time)
    for member in members:
        pairs = [*zip(member.events[::2], member.events[1::2], strict=True), *(it[1:3] for it in member.jobs)]
        member.events = [
            event for pair in sorted(pairs, key=lambda it: (it[0].time, it[1].time)) for event in pair
        ]
    return members


def _member(journey: Journey, visit: Visit, stand: Stand) -> Member:
    is_done = any(it.begin.kind is EventKind.BEGIN_MAINTENANCE for it in stand.begun)
    works = (it for it in journey.operations_of(EventKind.BEGIN_MAINTENANCE) if it.visit is visit)
    jobs = [it for it in journey.operations_of(EventKind.BEGIN_TASK) if it.visit is visit]
    begun = [event for it in stand.begun for event in (it.begin, it.end) if event.kind not in TASK_EVENTS]
    under_way = (it.end.time for it in jobs if any(it.begin == old.begin for old in stand.begun))
    ready = max(visit.enter, stand.free_from, *under_way)
    return Member(journey, visit, ready, begun, None if is_done else next(works, None), jobs)


def _present(members: list[Member], convoy: Convoy, time: int) -> tuple[Member, ...]:
    there = {it.visit.train: it for it in members if it.visit.enter <= time <= it.visit.exit}
    return tuple(there[train] for train in convoy if train in there)


def _named(convoy: tuple[Member, ...]) -> str:
    return named(tuple(member.visit.train for member in convoy))


def _cut(convoy: tuple[Member, ...], duration: int) -> None:
    """At once."""
    for piece in [tuple(members) for _, members in groupby(convoy, Member.goal)][:-1]:
        start, rest = max(member.ready for member in convoy), convoy[len(piece) :]
        for member in convoy:
            member.convoy = piece if member in piece else rest
            member.operate("Disjunction", start, duration, _named(convoy), _named(member.convoy))
        convoy = rest


def _join(convoy: tuple[Member, ...], deadline: int, duration: int) -> None:
    """As late as may be."""
    whole, *pieces = dict.fromkeys(member.convoy for member in convoy)
    start = max(deadline - len(pieces) * duration, *(member.ready for member in convoy))
    start = max([start, *(job.end.time for member in convoy for job in member.jobs)])
    for piece in pieces:
        for member in whole + piece:
            own = piece if member in piece else whole
            member.operate("Junction", start, duration, _named(own), _named(whole + piece))
        whole, start = whole + piece, start + duration


def _deadlines(instance: Instance, convoy: tuple[Member, ...]) -> Iterator[int]:
    joint = {call for calls in instance.joint_departures.values() for call in calls}
    for member in convoy:
        yield member.visit.exit
        departure, departed = member.journey.departure, member.journey.departed
        if departure and departure.id in joint and departed is not None:
            yield departed - instance.parameters.min_assembly_time
