"""Rules A1 to A4, M1 and M2: the right unit takes each departure, maintained if need be."""

from collections import defaultdict
from collections.abc import Iterator

from shunter.clock import DAY, format_duration
from shunter.site.checker.journeys import Journey, Operation
from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Departure
from shunter.site.plan import EventKind


def a1_one_train_per_departure(trace: PlanTrace) -> Violations:
    for departure, journeys in trace.covering.items():
        if len(journeys) > 1:
            trains = tuple(journey.train for journey in journeys)
            visit, event = journeys[0].departure_events[0]
            message = f"{departure} is taken by {' and '.join(trains)}; it may have one train"
            yield Violation("A1", trains, visit.resource.id, event.time, message)


def a2_departure_category(trace: PlanTrace) -> Violations:
    for journey, departure in _departing(trace):
        category = trace.units[journey.train].category.id
        if category not in departure.categories:
            yield _unfit(journey, "A2", f"is a {category}, which {departure.id} does not allow")


def a3_range_left(trace: PlanTrace) -> Violations:
    for journey, departure in _departing(trace):
        unit = trace.units[journey.train].after(journey)
        if unit.distance_left < departure.distance_required:
            message = f"has {unit.distance_left} km left; {departure.id} needs {departure.distance_required}"
            yield _unfit(journey, "A3", message)
        if unit.time_left < departure.time_required:
            left, needed = format_duration(max(unit.time_left, 0)), format_duration(departure.time_required)
            yield _unfit(journey, "A3", f"has {left} left before maintenance; {departure.id} needs {needed}")


def a4_link_runs_forward(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        link = journey.arrival.linked_departure if journey.arrival else None
        for outward in trace.covering.get(link or "", ()):
            left, back = outward.departed, journey.arrived
            if left is not None and back is not None and back <= left:
                message = f"is back from {link}, which leaves at {trace.when(left)}; it must come later"
                yield journey.arrival_events[0][0].breaks("A4", message, back)


def _departing(trace: PlanTrace) -> Iterator[tuple[Journey, Departure]]:
    return ((journey, journey.departure) for journey in trace.journeys.values() if journey.departure)


def _unfit(journey: Journey, rule: str, message: str) -> Violation:
    visit, event = journey.departure_events[0]
    return visit.breaks(rule, message, event.time)


def m1_maintenance(trace: PlanTrace) -> Violations:
    done = set()
    for operation in trace.operations(EventKind.BEGIN_MAINTENANCE):
        train, letter = operation.visit.train, operation.begin.complement
        if letter not in ("D", "T") or operation.end.complement != letter:
            yield operation.breaks("M1", "must name one type, D or T, at both ends of its maintenance")
            continue
        yield from _faulty_work(trace, operation)
        if (train, letter) in done:
            yield operation.breaks(
                "M1",
                f"has a second type {trace.instance.wording.service(letter)} maintenance; one is allowed",
            )
        done.add((train, letter))


def _faulty_work(trace: PlanTrace, operation: Operation) -> Violations:
    letter, category = operation.begin.complement, trace.units[operation.visit.train].category
    service = trace.instance.wording.service(letter)
    needed = category.distance_maintenance_time if letter == "D" else category.time_maintenance_time
    if operation.visit.resource.maintenance != letter:
        yield operation.breaks("M1", f"has type {service} maintenance outside a facility of that type")
    if operation.length != needed:
        yield operation.breaks(
            "M1", f"is maintained for {operation.length} s; {category.id} takes {needed} s"
        )


def m2_daily_quota(trace: PlanTrace) -> Violations:
    quota = trace.instance.parameters.max_maintenance
    by_day = defaultdict(list)
    for operation in trace.operations(EventKind.BEGIN_MAINTENANCE):
        by_day[operation.begin.time // DAY].append(operation)
    for operations in by_day.values():
        operations.sort(key=lambda operation: operation.begin.time)
        for count, operation in enumerate(operations[quota:], quota + 1):
            yield operation.breaks("M2", f"starts maintenance number {count} of the day; {quota} are allowed")
