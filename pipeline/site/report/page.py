"""The site's pages: the report of a plan, and the track alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.reports.page import render_page
from pipeline.result import Sample
from pipeline.run import CheckedPlan, Source
from pipeline.site.report.calls import planned_calls
from pipeline.site.report.drawing import track_drawing
from pipeline.site.report.occupancy import call_fields, occupancy, resource_rows
from pipeline.site.report.study import Study, study_plan
from shunter.clock import DAY
from shunter.site.instance import Instance, Kind
from shunter.site.plan import EventKind
from shunter.site.wording import SERVICES
from shunter.station.tally import tally
from stages.site.explain import Cause, rank_bottlenecks

HOUR = 3600
MOST_VIOLATIONS = 2000
"""A plan for another instance breaks a rule at every step."""


def format_track(instance: Instance, source: Source) -> str:
    data = {"resources": resource_rows(instance), "track": track_drawing(instance)}
    return render_page("pipeline.site.report", "track.html", _heading(instance, source), data)


def format_page(checked: CheckedPlan) -> str:
    return format_study(study_plan(checked), checked.history)


def format_study(study: Study, history: Sequence[Sample] = ()) -> str:
    instance, verdict = study.instance, study.verdict
    violations = verdict.violations[:MOST_VIOLATIONS]
    reasons = [finding.reason for finding in study.findings]
    context = {
        **_heading(instance, study.source),
        "verdict": verdict,
        "violations": violations,
        "covered": list(_covered(study)),
        "counts": list(_counts(study)),
        "findings": study.findings,
        "impossible": sum(reason.impossible for reason in reasons),
        "servable": sum(reason.cause == Cause.SERVABLE for reason in reasons),
        "unprobed": sum(reason.cause == Cause.UNPROBED for reason in reasons),
        "bottlenecks": rank_bottlenecks(study.findings),
        "groups": "Throats" if instance.wording.station else "Track groups",
        "maintains": any(resource.maintenance for resource in instance.resources.values()),
    }
    data = {
        **_calendar(study),
        **occupancy(study.trace),
        "track": track_drawing(instance),
        "load": _load_by_hour(study),
        "maintenance": _maintenance_by_day(study),
        "violations": [
            {"text": str(it), "units": it.trains, "place": it.place, "time": it.time} for it in violations
        ],
        "findings": list(_findings(study)),
    }
    return render_page("pipeline.site.report", "site.html", context, data, history)


def _findings(study: Study) -> Iterator[dict[str, Any]]:
    wording, labels = study.instance.wording, study.instance.labels()
    for it in study.findings:
        why = {"text": it.reason.text, "units": it.reason.trains, "impossible": it.reason.impossible}
        when = {"kind": it.kind, "time": it.time, "unit": getattr(it.item, "train", None)}
        yield call_fields(it.item, study.instance, labels) | when | why


def _heading(instance: Instance, source: Source) -> dict[str, Any]:
    return {
        "title": instance.name,
        "generated": source.kind == "generated",
        "overrides": source.parameters,
        "news": source.news,
        "wording": instance.wording,
    }


def _covered(study: Study) -> Iterator[tuple[str, int, int]]:
    """What is wanted, how much of it there is, and how much the plan leaves out."""
    instance, verdict = study.instance, study.verdict
    if instance.wording.station:
        counted = tally(instance, study.checked.plan)
        preferences, kept = counted.platform_preferences, counted.platform_preferences_kept
        yield "Trains served", counted.trains, len(counted.unserved_trains)
        if counted.services_due:
            due = sum(not it.time_left or not it.distance_left for it in instance.arrivals.values())
            yield "Arriving units that get their service", due, len(counted.services_due)
        yield "Units at the start", len(instance.initial_trains), len(verdict.unused_initial_trains)
    else:
        yield "Arrivals", len(instance.arrivals), len(verdict.cancelled_arrivals)
        yield "Departures", len(instance.departures), len(verdict.uncovered_departures)
        yield "Initial trains", len(instance.initial_trains), len(verdict.unused_initial_trains)
        answers = Counter(row.preferred for row in planned_calls(study.trace))
        preferences, kept = answers[True] + answers[False], answers[True]
    yield "Preferred platform kept", preferences, preferences - kept


def _counts(study: Study) -> Iterator[tuple[str, int]]:
    instance, verdict = study.instance, study.verdict
    yield "Shunting moves", verdict.shunts
    if instance.depots:
        yield "Empty runs to or from a depot", verdict.empty_runs
    if verdict.moved_calls or instance.parameters.max_early or instance.parameters.max_late:
        yield "Calls moved", len(verdict.moved_calls)
    if any(arrival.linked_departure for arrival in instance.arrivals.values()):
        yield "Arrivals cancelled although their linked departure ran", len(verdict.broken_links)


def _calendar(study: Study) -> dict[str, Any]:
    """A station's horizon is longer than its timetable, so its charts open on the hours with moves."""
    instance, wording = study.instance, study.instance.wording
    horizon = instance.horizon + 1
    period, days = (0, horizon), instance.parameters.days
    if wording.station:
        moves = [visit.enter for _, visits in study.trace.visits_to(Kind.TRACK_GROUP) for visit in visits]
        times = [min(max(time, 0), instance.horizon) for time in moves + [it.time for it in study.findings]]
        period = (min(times) // HOUR * HOUR, (max(times) // HOUR + 1) * HOUR) if times else period
        days = wording.days
    return {
        "horizon": horizon,
        "period": period,
        "days": [wording.midnight + day * DAY for day in range(days)],
        "dayNames": [wording.day(time) for time in range(0, horizon + 1, DAY)],
    }


def _load_by_hour(study: Study) -> list[dict[str, Any]]:
    """For each track group, the moves that enter it. A convoy is one move, and imposed moves count."""
    instance = study.instance
    moves = Counter((move.resource, move.time // HOUR) for move in instance.imposed_moves)
    for group, visits in study.trace.visits_to(Kind.TRACK_GROUP):
        moves.update((group.id, visit.enter // HOUR) for visit in visits if visit.convoy_in[0] == visit.train)
    hours = range(instance.parameters.days * 24)
    return [
        {"group": name, "moves": [moves[name, hour] for hour in hours]}
        for name, resource in instance.resources.items()
        if resource.kind == Kind.TRACK_GROUP and not resource.outside
    ]


def _maintenance_by_day(study: Study) -> dict[str, Any]:
    parameters = study.instance.parameters
    work = Counter(
        (it.begin.complement, it.begin.time // DAY)
        for it in study.trace.operations(EventKind.BEGIN_MAINTENANCE)
    )
    is_station, days = study.instance.wording.station, range(parameters.days)
    names = SERVICES if is_station else {"D": "distance (D)", "T": "time (T)"}
    can_bind = not is_station or parameters.max_maintenance < len(study.trace.journeys)
    return {
        "quota": parameters.max_maintenance if can_bind else None,
        "types": [{"name": names[letter], "byDay": [work[letter, day] for day in days]} for letter in "DT"],
    }
