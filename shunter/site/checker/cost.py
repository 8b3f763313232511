"""The price of a plan, term by term."""

from shunter.site.checker.facts import Facts
from shunter.site.instance import Kind
from shunter.site.plan import EventKind


def terms(facts: Facts) -> dict[str, float]:
    prices = (uncovered, dwell, platform, maintenance, coupling, reuse)
    return {price.__name__: round(float(price(facts)), 6) for price in prices}


def cancelled_arrivals(facts: Facts) -> tuple[str, ...]:
    arrivals = facts.instance.arrivals.values()
    return tuple(arrival.id for arrival in arrivals if arrival.train not in facts.journeys)


def unused_initial_trains(facts: Facts) -> tuple[str, ...]:
    return tuple(train for train in facts.instance.initial_trains if train not in facts.journeys)


def uncovered_departures(facts: Facts) -> tuple[str, ...]:
    return tuple(departure for departure in facts.instance.departures if departure not in facts.covering)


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
