"""The price of a plan: one function for each term, which gives `None` if its price is not in force."""

from collections import Counter, defaultdict

from shunter.site.checker.delay import expected_delay
from shunter.site.checker.movements import shunts
from shunter.site.checker.tasks import undone_tasks
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Departure, InitialTrain, Kind
from shunter.site.plan import EventKind


def terms(trace: PlanTrace) -> dict[str, float]:
    prices = {term.__name__: term(trace) for term in TERMS}
    return {name: round(float(price), 6) for name, price in prices.items() if price is not None}


def cancelled_arrivals(trace: PlanTrace) -> tuple[str, ...]:
    arrivals = trace.instance.arrivals.values()
    return tuple(arrival.id for arrival in arrivals if arrival.train not in trace.journeys)


def unused_initial_trains(trace: PlanTrace) -> tuple[str, ...]:
    return tuple(train for train in trace.instance.initial_trains if train not in trace.journeys)


def uncovered_departures(trace: PlanTrace) -> tuple[str, ...]:
    return tuple(departure for departure in trace.instance.departures if departure not in trace.covering)


def uncovered_items(trace: PlanTrace) -> list[Arrival | Departure | InitialTrain]:
    instance = trace.instance
    calls = map(instance.call, cancelled_arrivals(trace) + uncovered_departures(trace))
    return [*(instance.initial_trains[name] for name in unused_initial_trains(trace)), *calls]


def moved_calls(trace: PlanTrace) -> dict[str, int]:
    served = (it for journey in trace.journeys.values() for it in journey.served())
    return {call.id: time - call.time for call, _, time in served if time != call.time}


def broken_links(trace: PlanTrace) -> tuple[str, ...]:
    arrivals = trace.instance.arrivals
    return tuple(it for it in cancelled_arrivals(trace) if arrivals[it].linked_departure in trace.covering)


def uncovered(trace: PlanTrace) -> float:
    return trace.instance.price_of_losing(uncovered_items(trace))


def dwell(trace: PlanTrace) -> float:
    seconds = 0
    for _, visits in trace.visits_to(Kind.PLATFORM):
        for visit in visits:
            if calls := trace.journeys[visit.train].calls_served(visit):
                seconds += abs(visit.length - sum(call.ideal_dwell for call in calls))
    return seconds * trace.instance.parameters.dwell_cost


def platform(trace: PlanTrace) -> float:
    misplaced = sum(
        resource.id not in call.preferred_platforms
        for resource, visits in trace.visits_to(Kind.PLATFORM)
        for visit in visits
        for call in trace.journeys[visit.train].calls_served(visit)
    )
    return misplaced * trace.instance.parameters.platform_cost


def platforms_by_route(trace: PlanTrace) -> dict[str, Counter[str]]:
    """How many of each route's departures leave from each platform."""
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for journey in trace.journeys.values():
        if journey.departure and journey.departure.route:
            uses[journey.departure.route][journey.departure_events[0][0].resource.id] += 1
    return uses


def regular(trace: PlanTrace) -> float | None:
    if not (price := trace.instance.parameters.regular_cost):
        return None
    counts = (sorted(uses.values(), reverse=True) for uses in platforms_by_route(trace).values())
    return price * sum(sum(it[1:2]) / 2 + sum(it[2:]) for it in counts)


def maintenance(trace: PlanTrace) -> float:
    kilometres = seconds = 0
    for journey in trace.journeys.values():
        unit = trace.units[journey.train]
        for operation in journey.operations_of(EventKind.BEGIN_MAINTENANCE):
            letter = operation.begin.complement
            kilometres += unit.distance_left if letter == "D" else 0
            seconds += unit.time_left if letter == "T" else 0
            unit = unit.maintained(letter)
    parameters = trace.instance.parameters
    return kilometres * parameters.distance_left_cost + seconds * parameters.time_left_cost


def coupling(trace: PlanTrace) -> float:
    junctions = len(list(trace.operations(EventKind.BEGIN_JUNCTION)))
    disjunctions = len(list(trace.operations(EventKind.BEGIN_DISJUNCTION)))
    parameters = trace.instance.parameters
    return junctions * parameters.junction_cost + disjunctions * parameters.disjunction_cost


def reuse(trace: PlanTrace) -> float:
    met = {(it.arrival.id, it.departure.id) for it in trace.journeys.values() if it.arrival and it.departure}
    missed = sum((wish.arrival, wish.departure) not in met for wish in trace.instance.reuses)
    return missed * trace.instance.parameters.reuse_cost


def retime(trace: PlanTrace) -> float | None:
    parameters = trace.instance.parameters
    if not (parameters.max_early or parameters.max_late):
        return None
    moved = (abs(by) * trace.instance.call(name).priority for name, by in moved_calls(trace).items())
    return sum(moved) * parameters.retime_price


def shunt(trace: PlanTrace) -> float | None:
    price = trace.instance.parameters.shunt_cost
    return sum(not move.is_empty_run for move in shunts(trace)) * price if price else None


def empty(trace: PlanTrace) -> float | None:
    ends = (end for move in shunts(trace) for end in (move.origin, move.destination))
    return sum(end.resource.empty_run_cost for end in ends) if trace.instance.depots else None


def delay(trace: PlanTrace) -> float | None:
    price = trace.instance.delay_price
    return expected_delay(trace) * price if price else None


def undone(trace: PlanTrace) -> float | None:
    instance = trace.instance
    return (
        sum(instance.price_of_omitting(task) for _, task in undone_tasks(trace)) if instance.tasks else None
    )


TERMS = (
    uncovered,
    dwell,
    platform,
    maintenance,
    coupling,
    reuse,
    retime,
    shunt,
    empty,
    regular,
    delay,
    undone,
)
