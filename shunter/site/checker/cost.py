"""The price of a plan: one function for each term, which gives `None` if its price is not in force."""

from shunter.site.checker.facts import Facts
from shunter.site.checker.movements import shunts
from shunter.site.instance import Kind
from shunter.site.plan import EventKind


def terms(facts: Facts) -> dict[str, float]:
    prices = {term.__name__: term(facts) for term in TERMS}
    return {name: round(float(price), 6) for name, price in prices.items() if price is not None}


def cancelled_arrivals(facts: Facts) -> tuple[str, ...]:
    arrivals = facts.instance.arrivals.values()
    return tuple(arrival.id for arrival in arrivals if arrival.train not in facts.journeys)


def unused_initial_trains(facts: Facts) -> tuple[str, ...]:
    return tuple(train for train in facts.instance.initial_trains if train not in facts.journeys)


def uncovered_departures(facts: Facts) -> tuple[str, ...]:
    return tuple(departure for departure in facts.instance.departures if departure not in facts.covering)


def moved_calls(facts: Facts) -> dict[str, int]:
    served = (it for journey in facts.journeys.values() for it in journey.served())
    return {call.id: time - call.time for call, _, time in served if time != call.time}


def broken_links(facts: Facts) -> tuple[str, ...]:
    arrivals = facts.instance.arrivals
    return tuple(it for it in cancelled_arrivals(facts) if arrivals[it].linked_departure in facts.covering)


def uncovered(facts: Facts) -> float:
    missing = cancelled_arrivals(facts) + unused_initial_trains(facts) + uncovered_departures(facts)
    return len(missing) * facts.instance.parameters.uncovered_cost


def dwell(facts: Facts) -> float:
    seconds = 0
    for _, visits in facts.visits_to(Kind.PLATFORM):
        for visit in visits:
            if calls := facts.journeys[visit.train].calls_served(visit):
                seconds += abs(visit.length - sum(call.ideal_dwell for call in calls))
    return seconds * facts.instance.parameters.dwell_cost


def platform(facts: Facts) -> float:
    misplaced = sum(
        resource.id not in call.preferred_platforms
        for resource, visits in facts.visits_to(Kind.PLATFORM)
        for visit in visits
        for call in facts.journeys[visit.train].calls_served(visit)
    )
    return misplaced * facts.instance.parameters.platform_cost


def maintenance(facts: Facts) -> float:
    kilometres = seconds = 0
    for journey in facts.journeys.values():
        unit = facts.units[journey.train]
        for operation in journey.operations_of(EventKind.BEGIN_MAINTENANCE):
            letter = operation.begin.complement
            kilometres += unit.distance_left if letter == "D" else 0
            seconds += unit.time_left if letter == "T" else 0
            unit = unit.maintained(letter)
    parameters = facts.instance.parameters
    return kilometres * parameters.distance_left_cost + seconds * parameters.time_left_cost


def coupling(facts: Facts) -> float:
    junctions = len(list(facts.operations(EventKind.BEGIN_JUNCTION)))
    disjunctions = len(list(facts.operations(EventKind.BEGIN_DISJUNCTION)))
    parameters = facts.instance.parameters
    return junctions * parameters.junction_cost + disjunctions * parameters.disjunction_cost


def reuse(facts: Facts) -> float:
    met = {(it.arrival.id, it.departure.id) for it in facts.journeys.values() if it.arrival and it.departure}
    missed = sum((wish.arrival, wish.departure) not in met for wish in facts.instance.reuses)
    return missed * facts.instance.parameters.reuse_cost


def retime(facts: Facts) -> float | None:
    parameters = facts.instance.parameters
    if not (parameters.max_early or parameters.max_late):
        return None
    return sum(map(abs, moved_calls(facts).values())) * parameters.retime_price


def shunt(facts: Facts) -> float | None:
    price = facts.instance.parameters.shunt_cost
    return sum(not move.empty_run_cost for move in shunts(facts)) * price if price else None


def empty(facts: Facts) -> float | None:
    if not any(resource.empty_run_cost for resource in facts.instance.resources.values()):
        return None
    return sum(move.empty_run_cost for move in shunts(facts))


TERMS = (uncovered, dwell, platform, maintenance, coupling, reuse, retime, shunt, empty)
