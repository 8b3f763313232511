"""The site's workbook: one sheet for each job at a depot, in order of time."""

from collections.abc import Iterable, Iterator

from pipeline.reports.workbook import Cell, Sheet, format_workbook
from pipeline.site.report.study import Study
from pipeline.site.summary import plan_rows
from shunter.clock import DAY, format_duration, format_instant
from shunter.site.checker.facts import Facts
from shunter.site.checker.journeys import Journey, named
from shunter.site.instance import Arrival, Kind
from shunter.site.movements import shunts, stops
from shunter.site.plan import EventKind

Rows = Iterator[tuple[int, tuple[Cell, ...]]]
"""Each with its time."""


def format_sheets(study: Study) -> bytes:
    facts = study.facts
    summary = list(plan_rows(study.checked))
    violations = [
        (it.time, (it.rule, it.place, ", ".join(it.trains), it.message)) for it in study.verdict.violations
    ]
    sheets = [
        Sheet("Summary", ("Item", "Value"), [(name, value.strip()) for name, value in summary]),
        _timed(
            "Assignments",
            "On site",
            "Train, Category, Arrival, Departure, Departs, Stops, Maintenance",
            _assignments(facts),
        ),
        _timed(
            "Platforming",
            "From",
            "Until, Platform, Train, Category, Arrival, Departure, Comes as, Leaves as, Dwell, Preferred",
            _platforming(facts),
        ),
        _timed("Shunting moves", "Leaves", "Arrives, Trains, From, To, Route", _shunting(facts)),
        _timed(
            "Maintenance",
            "Begins",
            "Ends, Facility, Type, Train, Category, For departure, Departs",
            _maintenance(facts),
        ),
        _timed("Coupling", "Begins", "Ends, Place, Operation, Before, After", _coupling(facts)),
        _timed("Uncovered", "Time", "Item, Kind, Cause, In any plan, Reason", _uncovered(study)),
    ]
    if violations:
        sheets.insert(1, _timed("Violations", "Time", "Rule, Place, Trains, Message", violations))
    return format_workbook(sheets)


def _timed(name: str, time_column: str, columns: str, rows: Iterable[tuple[int, tuple[Cell, ...]]]) -> Sheet:
    ordered = sorted(rows, key=lambda row: row[0])
    header = ("Day", time_column, *columns.split(", "))
    return Sheet(name, header, [(time // DAY + 1, format_instant(time), *cells) for time, cells in ordered])


def _departure(journey: Journey) -> tuple[Cell, Cell]:
    return (
        (journey.departure.id, format_instant(journey.departure.time)) if journey.departure else (None, None)
    )


def _assignments(facts: Facts) -> Rows:
    for train, journey in facts.journeys.items():
        arrival, category = journey.arrival, facts.units[train].category.id
        places = ", ".join(visit.resource.id for visit in stops(journey))
        work = ", ".join(it.begin.complement for it in journey.operations_of(EventKind.BEGIN_MAINTENANCE))
        yield (
            arrival.time if arrival else 0,
            (train, category, arrival.id if arrival else None, *_departure(journey), places, work),
        )


def _platforming(facts: Facts) -> Rows:
    for platform, visits in facts.visits_to(Kind.PLATFORM):
        for visit in visits:
            calls = facts.journeys[visit.train].calls_served(visit)
            arrival = next((call.id for call in calls if isinstance(call, Arrival)), None)
            departure = next((call.id for call in calls if not isinstance(call, Arrival)), None)
            preferred = "yes" if all(platform.id in call.preferred_platforms for call in calls) else "no"
            train = visit.train, facts.units[visit.train].category.id
            convoys = named(visit.convoy_in), named(visit.convoy_out)
            dwell = format_duration(max(visit.length, 0))
            yield (
                visit.enter,
                (
                    format_instant(visit.exit),
                    platform.id,
                    *train,
                    arrival,
                    departure,
                    *convoys,
                    dwell,
                    preferred if calls else None,
                ),
            )


def _shunting(facts: Facts) -> Rows:
    for origin, crossings, destination in shunts(facts):
        route = ", ".join(f"{it.resource.id} {it.entry_gate} to {it.exit_gate}" for it in crossings)
        yield (
            origin.exit,
            (
                format_instant(destination.enter),
                named(origin.convoy_out),
                origin.resource.id,
                destination.resource.id,
                route,
            ),
        )


def _maintenance(facts: Facts) -> Rows:
    for visit, begin, end, _, _ in facts.operations(EventKind.BEGIN_MAINTENANCE):
        train = visit.train, facts.units[visit.train].category.id
        yield (
            begin.time,
            (
                format_instant(end.time),
                visit.resource.id,
                begin.complement,
                *train,
                *_departure(facts.journeys[visit.train]),
            ),
        )


def _coupling(facts: Facts) -> Rows:
    """Once for each operation: from the account of the train at side A of the whole convoy."""
    for kind in (EventKind.BEGIN_JUNCTION, EventKind.BEGIN_DISJUNCTION):
        for visit, begin, end, before, after in facts.operations(kind):
            joins = kind == EventKind.BEGIN_JUNCTION
            whole, part = (after, before) if joins else (before, after)
            if whole[0] == visit.train:
                parts = f"{named(part)} and {named(whole[len(part) :])}"
                change = ("join", parts, named(whole)) if joins else ("split", named(whole), parts)
                yield begin.time, (format_instant(end.time), visit.resource.id, *change)


def _uncovered(study: Study) -> Rows:
    for finding in study.findings:
        reason = finding.reason
        yield (
            finding.time,
            (
                finding.item.id,
                finding.kind,
                reason.cause,
                "impossible" if reason.impossible else None,
                reason.text,
            ),
        )
