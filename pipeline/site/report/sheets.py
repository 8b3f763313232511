"""The site's workbook: one sheet for each job at a depot, in order of time."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import compress

from pipeline.reports.workbook import Cell, DayAndTime, WorkbookSheet, format_workbook
from pipeline.site.report import calls
from pipeline.site.report.rosters import Roster, all_jobs, rosters
from pipeline.site.report.study import Study
from pipeline.site.summary import plan_rows
from shunter.clock import DAY
from shunter.site.checker.journeys import Journey, named
from shunter.site.checker.movements import Shunt, shunts, stops
from shunter.site.checker.tasks import jobs
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Kind
from shunter.site.plan import EventKind
from shunter.site.wording import Wording
from shunter.station.moves import ONWARD, GroupCrossing, route_names

Rows = Iterator[tuple[int, tuple[Cell, ...]]]
"""Each with its time."""
ROSTER = "Begins, Ends, TeamMember, Job, Units, Stock, Track, Stands until, For departure, Departs, To, Route"


def format_sheets(study: Study) -> bytes:
    wording, rows = study.instance.wording, _Rows(study.trace)

    def timed(name: str, columns: str, rows: Iterable[tuple[int, tuple[Cell, ...]]]) -> WorkbookSheet:
        ordered = sorted(rows, key=lambda row: row[0])
        body = [(_day(wording, time), _time(wording, time), *cells) for time, cells in ordered]
        return WorkbookSheet(name, ("Day", *columns.split(", ")), body)

    summary = [(name, value.strip()) for name, value in plan_rows(study.checked)]
    violations = [
        (it.time, (it.rule, it.place, ", ".join(it.trains), it.message)) for it in study.verdict.violations
    ]
    sheets = [
        WorkbookSheet("Summary", ("Item", "Value"), summary),
        timed("Calls", ", ".join(("Timetabled", "Planned", *calls.COLUMNS)), rows.calls()),
        timed("Shunters' list", "Begins, Ends, Job, Units, At or from, To, Details", rows.jobs()),
        timed(
            "Assignments",
            "On site, Train, Category, Arrival, Departure, Departs, Stops, Maintenance",
            rows.assignments(),
        ),
        timed(
            "Platforming",
            "From, Until, Platform, Train, Category, Arrival, Departure, "
            "Comes as, Leaves as, Dwell, Preferred",
            rows.platforming(),
        ),
        timed("Shunting moves", "Leaves, Arrives, Trains, From, To, Route", rows.shunting()),
        timed(
            "Maintenance",
            "Begins, Ends, Facility, Type, Train, Category, For departure, Departs",
            rows.maintenance(),
        ),
        timed("Coupling", "Begins, Ends, Place, Operation, Before, After", rows.coupling()),
        timed("Uncovered", "Time, Item, Kind, Cause, In any plan, Reason", _uncovered(study)),
    ]
    for roster in rosters(study.instance, list(all_jobs(study.trace))):
        sheets.append(_without_empty_columns(timed(roster.name, ROSTER, rows.roster(roster))))
    if undone := study.undone_tasks():
        sheets.append(WorkbookSheet("Undone tasks", ("Unit", "Task", "Reason"), undone))
    if violations:
        sheets.insert(1, timed("Violations", "Time, Rule, Place, Trains, Message", violations))
    return format_workbook(sheets)


def _without_empty_columns(sheet: WorkbookSheet) -> WorkbookSheet:
    kept = [any(row[column] for row in sheet.rows) or not sheet.rows for column in range(len(sheet.header))]
    rows = [list(compress(row, kept)) for row in sheet.rows]
    return WorkbookSheet(sheet.name, list(compress(sheet.header, kept)), rows)


def _day(wording: Wording, time: int) -> Cell:
    moment = wording.datetime(time)
    return moment.date() if moment else (time - wording.midnight) // DAY + 1


def _time(wording: Wording, time: int | None) -> Cell:
    return None if time is None else wording.datetime(time) or DayAndTime(wording.day(time), time)


class _Rows:
    def __init__(self, trace: PlanTrace) -> None:
        self._trace, self._wording = trace, trace.instance.wording
        self._calls = calls.planned_calls(trace)

    def _time(self, time: int | None) -> Cell:
        return _time(self._wording, time)

    def _unit(self, train: str) -> tuple[Cell, Cell]:
        return train, self._trace.units[train].category.id

    def _departure(self, journey: Journey) -> tuple[Cell, Cell]:
        return journey.departure.id if journey.departure else None, self._time(journey.departed)

    def _route(self, shunt: Shunt) -> str:
        """By the names of the tracks, as in a station's plan. Gates that have no names go by their labels."""
        hops = [GroupCrossing(it.resource.id, it.entry_gate, it.exit_gate) for it in shunt.crossings]
        if not self._wording.gates:
            return ", ".join(f"{it.group} {it.entry_gate} to {it.exit_gate}" for it in hops)
        origin, destination = shunt.origin.resource.id, shunt.destination.resource.id
        return ONWARD.join(route_names(self._trace.instance, origin, hops, destination))

    def calls(self) -> Rows:
        return ((row.call.time, (self._time(row.time), *row.cells)) for row in self._calls)

    def jobs(self) -> Rows:
        """All that the ground staff do, in one list. A move comes last among jobs that begin together."""
        for begin, (end, place, operation, before, after) in self.coupling():
            yield begin, (end, operation, before, place, None, f"gives {after}")
        maintenance = self._trace.operations(EventKind.BEGIN_MAINTENANCE)
        for visit, start, finish, _, _ in (*maintenance, *(it for it, _ in jobs(self._trace))):
            is_task = start.kind is EventKind.BEGIN_TASK
            job = start.complement if is_task else self._wording.work(start.complement)
            departure = self._trace.journeys[visit.train].departure
            details = f"for {departure.id}" if departure else None
            yield start.time, (self._time(finish.time), job, visit.train, visit.resource.id, None, details)
        for shunt, (begin, (end, *move)) in zip(shunts(self._trace), self.shunting(), strict=True):
            yield begin, (end, "empty run" if shunt.is_empty_run else "shunt", *move)

    def roster(self, roster: Roster) -> Rows:
        numbers = {job: number for number, it in enumerate(roster.members, 1) for job in it.jobs}
        for job in roster.jobs:
            visit, shunt = job.visit, job.shunt
            stock = " + ".join(self._trace.units[it].category.id for it in job.units)
            what = self._time(job.end), numbers.get(job), job.what, " + ".join(job.units), stock
            if shunt:
                way = shunt.destination.resource.id, self._route(shunt)
                yield job.begin, (*what, visit.resource.id, None, None, None, *way)
            else:
                until = self._time(visit.exit if visit.exit_gate else None)
                departure = self._departure(self._trace.journeys[visit.train])
                yield job.begin, (*what, visit.resource.id, until, *departure, None, None)

    def assignments(self) -> Rows:
        for train, journey in self._trace.journeys.items():
            arrival = journey.arrival.id if journey.arrival else None
            places = ", ".join(visit.resource.id for visit in stops(journey))
            work = ", ".join(it.work(self._wording) for it in journey.operations if it.is_work)
            yield journey.arrived or 0, (*self._unit(train), arrival, *self._departure(journey), places, work)

    def platforming(self) -> Rows:
        kept = {(row.unit, row.call.id): row.preferred for row in self._calls}
        for platform, visits in self._trace.visits_to(Kind.PLATFORM):
            for visit in visits:
                served = self._trace.journeys[visit.train].calls_served(visit)
                arrival = next((call.id for call in served if isinstance(call, Arrival)), None)
                departure = next((call.id for call in served if not isinstance(call, Arrival)), None)
                answers = {kept.get((visit.train, call.id)) for call in served} - {None}
                yield (
                    visit.enter,
                    (
                        *(self._time(visit.exit), platform.id, *self._unit(visit.train), arrival, departure),
                        *(named(visit.convoy_in), named(visit.convoy_out)),
                        timedelta(seconds=max(visit.length, 0)),
                        calls.yes_or_no(all(answers) if answers else None),
                    ),
                )

    def shunting(self) -> Rows:
        for shunt in shunts(self._trace):
            origin, _, destination = shunt
            move = named(origin.convoy_out), origin.resource.id, destination.resource.id, self._route(shunt)
            yield origin.exit, (self._time(destination.enter), *move)

    def maintenance(self) -> Rows:
        for visit, begin, end, _, _ in self._trace.operations(EventKind.BEGIN_MAINTENANCE):
            work = self._time(end.time), visit.resource.id, self._wording.service(begin.complement)
            departure = self._departure(self._trace.journeys[visit.train])
            yield begin.time, (*work, *self._unit(visit.train), *departure)

    def coupling(self) -> Rows:
        """Once for each operation: from the account of the train at side A of the whole convoy."""
        for kind in (EventKind.BEGIN_JUNCTION, EventKind.BEGIN_DISJUNCTION):
            for visit, begin, end, before, after in self._trace.operations(kind):
                joins = kind == EventKind.BEGIN_JUNCTION
                whole, part = (after, before) if joins else (before, after)
                if whole[0] == visit.train:
                    parts = f"{named(part)} and {named(whole[len(part) :])}"
                    change = ("join", parts, named(whole)) if joins else ("split", named(whole), parts)
                    yield begin.time, (self._time(end.time), visit.resource.id, *change)


def _uncovered(study: Study) -> Rows:
    for finding in study.findings:
        reason = finding.reason
        verdict = "impossible" if reason.impossible else None
        yield finding.time, (finding.item.id, finding.kind, reason.cause, verdict, reason.text)
