"""Writes the kernel's changes into a plan's own events.

The kernel times couplings and maintenance in its own way. So wherever a stay and all that share it are as
they were, the plan's own events are kept; and so is everything in the past.
"""

from collections import defaultdict
from collections.abc import Iterator

from shunter.clock import DAY
from shunter.site.checker.journeys import Journey, Visit
from shunter.site.checker.movements import stops
from shunter.site.checker.trace import trace_plan
from shunter.site.plan import TASK_EVENTS, Event, EventKind, Plan
from stages.site.held.disruption import MALFORMED, Disruption
from stages.site.held.groups import linked_with
from stages.site.held.recoupling import recouple, standing

Stay = tuple[str, str, int]
"""A train, a place and the instant of entry."""


def splice(disruption: Disruption, trains: set[str], changed: Plan) -> Plan:
    """`changed` has those of the `trains` that still run. They include all that are coupled to them."""
    splicer = _Splicer(disruption, trains, changed)
    schedules = {
        train: splicer.schedule(train) if train in trains else events
        for train, events in (disruption.plan.schedules | changed.schedules).items()
        if train not in trains or train in changed.schedules
    }
    return Plan.model_construct(schedules=schedules)


class _Splicer:
    def __init__(self, disruption: Disruption, trains: set[str], changed: Plan) -> None:
        self._disruption = disruption
        self._old = disruption.journeys(trains - disruption.breaking(*MALFORMED))
        self._new = trace_plan(disruption.instance, changed).journeys
        self._stands = {train: standing(it, disruption.free_from(train)) for train, it in self._old.items()}
        self._old_stays, self._new_stays = (
            {
                _key(visit): visit
                for journey in journeys.values()
                for visit in self._ahead(journey, stops(journey))
            }
            for journeys in (self._old, self._new)
        )
        groups = [*_shared(self._old, self._old_stays), *_shared(self._new, self._new_stays)]
        self._disturbed = linked_with(self._differing(), groups)
        self._recoupled: dict[Stay, list[Event]] = {}
        for stand in filter(None, self._stands.values()):
            key = _key(stand.visit)
            if key in self._disturbed and key not in self._recoupled and stand.visit.enter < stand.free_from:
                self._recouple(linked_with([key], groups) & self._new_stays.keys())

    def schedule(self, train: str) -> tuple[Event, ...]:
        given, old, new = (
            self._disruption.plan.schedules.get(train, ()),
            self._old.get(train),
            self._new[train],
        )
        ahead = self._ahead(new, new.visits)
        before = self._ahead(old, old.visits) if old else []
        if list(map(_course, ahead)) == list(map(_course, before)) and self._disturbed.isdisjoint(
            map(_key, ahead)
        ):
            return given
        past = old.visits[: len(old.visits) - len(before)] if old else []
        events = [event for visit in past for event in visit.events]
        events += [event for visit in ahead for event in self._events(visit)]
        first, last = events[0], events[-1]
        enter = Event(first.time, EventKind.ENTER_SYSTEM, first.resource)
        return enter, *events, Event(last.time, EventKind.EXIT_SYSTEM, last.resource)

    def _ahead(self, journey: Journey, visits: list[Visit]) -> list[Visit]:
        """Those of a journey's visits that can still change."""
        if not self._disruption.has_a_past(journey.train):
            return visits
        stand = self._stands.get(journey.train)
        keys = list(map(_key, visits))
        return visits[keys.index(_key(stand.visit)) :] if stand else []

    def _differing(self) -> Iterator[Stay]:
        yield from self._old_stays.keys() ^ self._new_stays.keys()
        faulty = {
            (train, it.place)
            for it in self._disruption.verdict.violations
            if it.rule[0] == "C" or it.rule in ("S7", "M1", "T1")
            for train in it.trains
        }
        for key in self._old_stays.keys() & self._new_stays.keys():
            old, new = (self._old[key[0]], self._old_stays[key]), (self._new[key[0]], self._new_stays[key])
            company = {train for it in old[0].operations if it.visit is old[1] for train in it.after}
            if key[:2] in faulty or _purpose(*old) != _purpose(*new) or not company <= self._new.keys():
                yield key

    def _recouple(self, stays: set[Stay]) -> None:
        stands = {_key(it.visit): it for it in self._stands.values() if it}
        members = [(self._new[key[0]], self._new_stays[key], stands.get(key)) for key in sorted(stays)]
        for member in recouple(self._disruption.instance, members):
            self._recoupled[_key(member.visit)] = member.events

    def _events(self, visit: Visit) -> tuple[Event, ...]:
        key, (enter, *inside, exit) = _key(visit), visit.events
        if key in self._recoupled:
            arrival = [event for event in inside if event.kind is EventKind.ARRIVAL]
            departure = [event for event in inside if event.kind is EventKind.DEPARTURE]
            inside = [*arrival, *self._recoupled[key], *departure]
        elif key in self._old_stays and key not in self._disturbed:
            inside = list(self._old_stays[key].events[1:-1])
        return enter, *inside, exit


def _key(visit: Visit) -> Stay:
    return visit.train, visit.resource.id, visit.enter


def _course(visit: Visit) -> tuple[object, ...]:
    return _key(visit), visit.entry_gate, visit.exit_gate


def _purpose(journey: Journey, stay: Visit) -> tuple[object, ...]:
    """All that the operations of a stay depend on, or are for."""
    calls = [it for it in stay.events if it.kind in (EventKind.ARRIVAL, EventKind.DEPARTURE)]
    works = [it for it in journey.operations_of(EventKind.BEGIN_MAINTENANCE) if it.visit is stay]
    leaves = (stay.exit, stay.exit_gate[0], stay.convoy_out) if stay.exit_gate else stay.exit
    done = [(it.begin.time // DAY, it.length) for it in works]
    jobs = [it for it in stay.events if it.kind in TASK_EVENTS]
    return stay.entry_gate[:1], stay.convoy_in, leaves, calls, done, jobs


def _shared(journeys: dict[str, Journey], stays: dict[Stay, Visit]) -> Iterator[list[Stay]]:
    """The stays of trains that enter, are cut or joined, or leave together."""
    groups = defaultdict(list)
    for key, stay in stays.items():
        place = stay.resource.id
        groups[place, stay.enter, frozenset(stay.convoy_in)].append(key)
        groups[place, stay.exit, frozenset(stay.convoy_out)].append(key)
        for it in journeys[stay.train].operations:
            if it.visit is stay:
                groups[place, it.begin.time, frozenset(it.before + it.after)].append(key)
    return (group for group in groups.values() if len(group) > 1)
