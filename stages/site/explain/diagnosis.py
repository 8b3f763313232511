"""The reason for one item: that it could be served after all, or else the first thing that it lacks."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from shunter.clock import DAY, format_instant
from shunter.site.checker.journeys import Journey
from shunter.site.instance import Arrival, Departure, InitialTrain
from stages.site.explain.journey import needs, ways_to_depart, ways_to_park
from stages.site.explain.obstacles import find_obstacle, way_off_the_platform, way_to_the_platform
from stages.site.explain.probe import LONGEST_SHUNT, End, Probe, Spare
from stages.site.explain.reasons import Cause, Item, Reason, Schedules, listed, time_of
from stages.site.explain.stays import Stay
from stages.site.explain.traffic import Step
from stages.site.explain.trial import first_violation, ride_along, write_out

TRIALS = 6
"""Journeys put to the rules for one item."""


def diagnose(probe: Probe, item: Item) -> Reason:
    if isinstance(item, Departure):
        ends = [probe.finish(item, category) for category in probe.categories_for(item)]
    else:
        ends = [probe.missing[item].end]
    if tried := _try(probe, item):
        return tried
    if not any(map(way_off_the_platform, ends)) and (reason := _blocked(probe, item, ends)):
        if isinstance(item, Departure) and not probe.spares_for(item):
            return replace(reason, text=f"{reason.text} No unit is spare for it either.")
        return reason
    return _lacks_unit(probe, item) if isinstance(item, Departure) else _lacks_parking(probe.missing[item])


def _try(probe: Probe, item: Item) -> Reason | None:
    knock_on = None
    for how, changes, is_probed in islice(_remedies(probe, item), TRIALS):
        violation = first_violation(probe.facts, changes)
        if not violation:
            return Reason(Cause.SERVABLE, f"{how}, with no other train retimed.", remedy=changes)
        if is_probed and not knock_on:
            others = tuple(train for train in violation.trains if train in probe.facts.journeys)
            knock_on = Reason(Cause.KNOCK_ON, f"{how}, but that breaks {violation}.", trains=others)
    return knock_on


def _remedies(probe: Probe, item: Item) -> Iterator[tuple[str, Schedules, bool]]:
    """A sentence, the schedules, and whether the probe has found room for them."""
    if isinstance(item, Departure):
        pairs = [(spare, item) for spare in probe.spares_for(item)]
    else:
        spare = probe.missing[item]
        for way in islice(ways_to_park(spare), 1):
            yield f"{spare.train} could stay on {way.stay.place.id} to the end", write_out(way), True
        pairs = [(spare, departure) for departure in probe.departures if probe.may_take(spare, departure)]
    for spare, departure in pairs:
        finish = probe.finish(departure, spare.unit.category)
        if changes := ride_along(spare, finish):
            yield f"{spare.train} could stay in its convoy and take {departure.id}", changes, False
        for way in islice(ways_to_depart(spare, finish), 1):
            verb = "be maintained" if way.work else "wait"
            yield (
                f"{spare.train} could {verb} on {way.stay.place.id} and take {departure.id}",
                write_out(way),
                True,
            )


def _blocked(probe: Probe, item: Item, ends: list[End]) -> Reason | None:
    """The unit cannot even get between the call and a place to wait."""
    hosts = tuple(host.train for side in ends[0].hosts for host in side)
    suspects = [convoy for convoy in probe.convoys_near(time_of(item)) if set(hosts).isdisjoint(convoy)]
    # On a site with nowhere to wait, the platform is as far as a unit can get.
    for goal in (way_off_the_platform, way_to_the_platform):
        if any(map(goal, ends)):
            return _ill_coupled(probe, item, ends, hosts) if hosts else None
        for end in ends:
            if reason := find_obstacle(probe.forwards, partial(_without, goal, end), suspects):
                return reason
    if hosts:
        return _ill_coupled(probe, item, ends, hosts)
    text = "Imposed traffic, closures or the site's limits leave no room for a unit of its category."
    return Reason(Cause.PLATFORM, text)


def _without(goal: Callable[[End], list[Step] | None], end: End, absent: frozenset[str]) -> list[Step] | None:
    return goal(end.without(absent))


def _ill_coupled(probe: Probe, item: Item, ends: list[End], hosts: tuple[str, ...]) -> Reason:
    """What hinders it is the way in which the plan serves the rest of its joint call."""
    names, units = listed(hosts), [probe.facts.units[train].category for train in hosts]
    if all(ends[0].hosts):
        text = f"It belongs between {names}, which the plan keeps coupled to each other."
        return Reason(Cause.COUPLING, text, trains=hosts)
    group = units[0].coupling_group
    categories = [end.category for end in ends if end.category.coupling_group == group]
    if not categories:
        text = f"It must be coupled to {names}, whose coupling group, {group}, it cannot share."
        return Reason(Cause.COUPLING, text, trains=hosts)
    host = probe.facts.journeys[hosts[0]]
    for visit, _ in (host.departure_events if isinstance(item, Departure) else host.arrival_events)[:1]:
        platform, metres = visit.resource, categories[0].length + sum(unit.length for unit in units)
        if metres > (platform.length or 0):
            text = f"With {names} it is {metres} m long; the plan uses {platform.id}, of {platform.length} m."
            return Reason(Cause.PLATFORM, text, (platform.id,), hosts)
    verb = "joined to" if isinstance(item, Departure) else "cut from"
    text = (
        f"It must be {verb} {names}, and no stop of that convoy has the room, the time and a way out for it."
    )
    return Reason(Cause.COUPLING, text, trains=hosts)


def _lacks_parking(spare: Spare) -> Reason:
    assert isinstance(spare.end.item, Arrival | InitialTrain)
    probe = spare.end.probe
    fitting = sum(probe.may_take(spare, departure) for departure in probe.departures)
    partner = (
        f"no way was found to any of the {fitting} uncovered departures that allow it"
        if fitting
        else "no uncovered departure allows it"
    )
    reason = _evicted(spare)
    opening = "It can come in, but" if isinstance(spare.end.item, Arrival) else "It can start, but"
    return replace(reason, text=f"{opening} {partner}, and it cannot park to the end: {reason.text}.")


def _longest_stay(spare: Spare) -> Stay | None:
    stays = (stay for stays in spare.end.stays.values() for stay in stays)
    return max(stays, key=lambda stay: spare.end.outlook(stay).until, default=None)


def _evicted(spare: Spare) -> Reason:
    if not (stay := _longest_stay(spare)):
        return Reason(Cause.PARKING, "it can reach no place to wait")
    until, evictors, _ = spare.end.outlook(stay)
    text = f"{stay.place.id} has room longest, until {format_instant(max(until, 0))}"
    because = f", because of {listed(evictors, 3)}" if evictors else ""
    return Reason(Cause.PARKING, text + because, (stay.place.id,), evictors)


def _lacks_unit(probe: Probe, departure: Departure) -> Reason:
    opening = "A platform and a path are free, but"
    spares = probe.spares_for(departure)
    if not spares:
        return Reason(
            Cause.UNIT,
            f"{opening} every suitable unit that has come by then takes another departure.",
        )
    fitting = [it for it in spares if _can_arrive(it)]
    if not fitting:
        names = listed([spare.train for spare in spares], 3)
        return Reason(Cause.UNIT, f"{opening} the only spare units that it allows cannot come in: {names}.")
    in_range = [spare for spare in fitting if not needs(spare.unit, departure)]
    if not in_range:
        return _lacks_range(probe, departure, fitting, opening)
    for spare in in_range:
        stay = _longest_stay(spare)
        if stay and spare.end.outlook(stay).until >= departure.time - LONGEST_SHUNT:
            if reason := _kept_apart(probe, spare, departure):
                return replace(reason, text=f"{spare.train} is spare. {reason.text}")
            text = f"{opening} the spare {spare.train} finds no way to wait and then get there in time."
            return Reason(Cause.PATH, text)
    reason = _evicted(in_range[0])
    text = (
        f"{opening} no spare unit can wait for it. For {in_range[0].train}, the last to come, {reason.text}."
    )
    return replace(reason, text=text)


def _can_arrive(spare: Spare) -> bool:
    if isinstance(spare.end.item, Journey):
        return True
    return any(spare.end.outlook(stay).until > stay.ready for stay in spare.end.starts)


def _kept_apart(probe: Probe, spare: Spare, departure: Departure) -> Reason | None:
    finish = probe.finish(departure, spare.unit.category)
    hosts = {host.train for side in (*finish.hosts, *spare.end.hosts) for host in side}

    def attempt(absent: frozenset[str]) -> list[Step] | None:
        way = next(
            ways_to_depart(replace(spare, end=spare.end.without(absent)), finish.without(absent)), None
        )
        return way.steps() if way else None

    suspects = [
        it for it in probe.convoys_near(departure.time) if hosts.isdisjoint(it) and spare.train not in it
    ]
    return find_obstacle(probe.forwards, attempt, suspects)


def _lacks_range(probe: Probe, departure: Departure, spares: list[Spare], opening: str) -> Reason:
    opening += f" the spare units ({listed([spare.train for spare in spares], 3)}) are out of range, and"
    since = min(spare.since for spare in spares)
    if not probe.open_days(since, departure.time):
        first, last = since // DAY + 1, departure.time // DAY + 1
        days = f"day {last}" if first == last else f"days {first} to {last}"
        return Reason(Cause.RANGE, f"{opening} the maintenance quota is spent on {days}.")
    if all(len(needs(spare.unit, departure)) > 1 for spare in spares):
        return Reason(Cause.RANGE, f"{opening} need both types of maintenance, which is not probed.")
    text = (
        f"{opening} none can be held in a facility until it leaves and maintained on a day with quota left."
    )
    return Reason(Cause.RANGE, text)
