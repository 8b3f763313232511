"""Writes out a way that the probe found, and puts it to the checker's rules."""

from collections.abc import Iterator
from dataclasses import replace

from shunter.site.checker.assignment import m2_daily_quota
from shunter.site.checker.facts import Facts, gather_facts
from shunter.site.checker.journeys import Journey, Visit, named
from shunter.site.checker.judge import RULES
from shunter.site.checker.units import identify_units
from shunter.site.checker.verdict import Violation
from shunter.site.instance import Arrival, Departure, Kind
from shunter.site.plan import Event, Plan
from shunter.site.plan import EventKind as Is
from stages.site.explain.journey import Way
from stages.site.explain.probe import End, Spare
from stages.site.explain.reasons import Schedules
from stages.site.explain.stays import Stay


def write_out(way: Way) -> Schedules:
    """The unit's schedule, and those of the trains that it is cut from or joined to."""
    start, train = way.spare.end, way.spare.train
    facts, steps = start.probe.facts, way.steps()
    events = [Event(steps[0].enter, Is.ENTER_SYSTEM, steps[0].resource.id)]
    for step in steps:
        events.append(Event(step.enter, Is.ENTER_RESOURCE, step.resource.id, step.entry_gate))
        events.append(Event(step.exit, Is.EXIT_RESOURCE, step.resource.id, step.exit_gate))
    events.append(Event(steps[-1].exit, Is.EXIT_SYSTEM, steps[-1].resource.id))
    if isinstance(start.item, Journey):
        events[:2] = facts.schedules[train][:-2]
    schedules = {train: events}

    def insert(name: str, *added: Event) -> None:
        _insert(schedules.setdefault(name, list(facts.schedules.get(name, ()))), added)

    platforms = [step.resource.id for step in steps if step.resource.kind == Kind.PLATFORM]
    if isinstance(start.item, Arrival):
        insert(train, Event(start.item.time, Is.ARRIVAL, platforms[0], "", start.item.id))
    for name, *operation in _coupling(train, start, way.stay.first):
        insert(name, *operation)
    if work := way.work:
        begin = Event(work.begin, Is.BEGIN_MAINTENANCE, way.stay.place.id, "", work.type)
        insert(train, begin, begin._replace(time=work.end, kind=Is.END_MAINTENANCE))
    if way.finish and way.mirror and isinstance(departure := way.finish.item, Departure):
        for name, *operation in _coupling(train, way.finish, way.mirror.first):
            insert(name, *operation)
        insert(train, Event(departure.time, Is.DEPARTURE, platforms[-1], "", departure.id))
    return {name: tuple(events) for name, events in schedules.items()}


def ride_along(spare: Spare, finish: End) -> Schedules | None:
    """If one train serves the other part of both joint calls, the unit may simply stay coupled to it."""
    hosts = [host for side in spare.end.hosts for host in side]
    if not hosts or not any(hosts[0] is host for side in finish.hosts for host in side):
        return None
    assert isinstance(spare.end.item, Arrival) and isinstance(finish.item, Departure)
    calls = {Is.ARRIVAL: spare.end.item.id, Is.DEPARTURE: finish.item.id}
    events = spare.end.probe.facts.schedules[hosts[0].train]
    return {spare.train: tuple(it._replace(complement=calls.get(it.kind, it.complement)) for it in events)}


def first_violation(facts: Facts, changes: Schedules) -> Violation | None:
    """The first rule that the changed trains break, or the later trips of their units.

    Only their surroundings are judged, which is a hundred times quicker than judging the plan.
    """
    instance = facts.instance
    # The trains with which the unit arrives keep their events, but are in another convoy.
    changes = {train: facts.schedules[train] for train in _fellow_arrivals(facts, changes)} | changes
    reread = gather_facts(instance, Plan.model_construct(schedules=changes))
    journeys = facts.journeys | reread.journeys
    covering = {it.departure.id: [it] for it in journeys.values() if it.departure}
    units = identify_units(instance, journeys, covering)
    touched = {train for train in journeys if train in changes or units[train] != facts.units[train]}
    visits = _surroundings(facts, [visit for train in touched for visit in journeys[train].visits], changes)
    near = {visit.train for group in visits.values() for visit in group}
    schedules = facts.schedules | changes
    excerpt = Facts(
        instance,
        {train: schedules[train] for train in near},
        {train: journeys[train] for train in near},
        visits,
        covering,
        units,
        facts.neighbours,
    )
    for rule in RULES:
        for violation in rule(excerpt):
            if touched.intersection(violation.trains):
                return violation
    excess = list(m2_daily_quota(replace(facts, journeys=journeys)))
    return excess[-1] if len(excess) > len(list(m2_daily_quota(facts))) else None


def _fellow_arrivals(facts: Facts, changes: Schedules) -> set[str]:
    convoys = (
        {facts.instance.arrivals[name].train for name in names}
        for names in facts.instance.joint_arrivals.values()
    )
    return {
        train
        for convoy in convoys
        if not convoy.isdisjoint(changes)
        for train in convoy
        if train in facts.journeys
    }


def _surroundings(facts: Facts, own: list[Visit], changes: Schedules) -> dict[str, list[Visit]]:
    """By resource, these visits and those of the unchanged trains that come near them in time."""
    found: dict[str, dict[int, Visit]] = {}
    for visit in own:
        near = found.setdefault(visit.resource.id, {})
        near[id(visit)] = visit
        begin, end = visit.enter - visit.resource.headway, visit.exit + visit.resource.headway
        for other in facts.visits.get(visit.resource.id, ()):
            if other.enter <= end and begin <= other.exit and other.train not in changes:
                near[id(other)] = other
    return {name: list(near.values()) for name, near in found.items()}


def _coupling(train: str, end: End, stay: Stay) -> Iterator[tuple[str, Event, Event]]:
    """Each train's part in the disjunction at the start of a journey, or in the junction at its finish."""
    if not (parting := stay.parting):
        return
    whole = named((train, *parting.hosts) if parting.side == "A" else (*parting.hosts, train))
    begin, finish = sorted(map(end.traffic.clock, (parting.begin, parting.end)))
    for name in (train, *parting.hosts):
        part, place = train if name == train else named(parting.hosts), stay.place.id
        if end.traffic.backwards:
            yield (
                name,
                Event(begin, Is.BEGIN_JUNCTION, place, "", part),
                Event(finish, Is.END_JUNCTION, place, "", whole),
            )
        else:
            yield (
                name,
                Event(begin, Is.BEGIN_DISJUNCTION, place, "", whole),
                Event(finish, Is.END_DISJUNCTION, place, "", part),
            )


def _insert(events: list[Event], added: tuple[Event, ...]) -> None:
    """As late as can be within the visit, but before a departure or an operation that starts after them."""
    first, last = added[0], added[-1]
    followers = (
        Is.EXIT_RESOURCE,
        Is.DEPARTURE,
        Is.BEGIN_JUNCTION,
        Is.BEGIN_DISJUNCTION,
        Is.BEGIN_MAINTENANCE,
    )
    later = (
        index
        for index, event in enumerate(events)
        if event.resource == first.resource and event.time >= last.time and event.kind in followers
    )
    index = next(later, len(events))
    events[index:index] = added
