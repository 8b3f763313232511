"""The site's pages: the report of a plan, and the track alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.reports.page import render_page
from pipeline.run import CheckedPlan, Source
from pipeline.site.report.calls import planned_calls
from pipeline.site.report.delays import study_delays
from pipeline.site.report.drawing import track_drawing
from pipeline.site.report.occupancy import call_fields, occupancy, resource_rows
from pipeline.site.report.study import Study, study_plan
from pipeline.site.simulation_summary import MOST_SPOTS
from shunter.clock import DAY
from shunter.site.checker.verdict import Violation
from shunter.site.instance import Instance, Kind
from shunter.site.plan import EventKind
from shunter.site.simulation import WeakSpot
from shunter.station.tally import tally
from stages.site.explain import Cause, rank_bottlenecks
from stages.site.explain.reasons import Reason

HOUR = 3600
NIGHT = 6 * HOUR
MOST_VIOLATIONS = 2000
"""A plan for another instance breaks a rule at every step."""


def format_track(instance: Instance, source: Source) -> str:
    data = {"resources": resource_rows(instance), "track": track_drawing(instance)}
    return render_page("pipeline.site.report", "track.html", _heading(instance, source), data)


def format_page(checked: CheckedPlan) -> str:
    delays = study_delays(checked)  # First, because the reasons take whatever time is left.
    study, instance, verdict = study_plan(checked), checked.instance, checked.verdict
    weak_spots = delays.simulation.weak_spots[:MOST_SPOTS] if delays else []
    violations = verdict.violations[:MOST_VIOLATIONS]
    context = {
        **_heading(instance, study.source),
        "verdict": verdict,
        "violations": violations,
        "delays": delays,
        "knock_on": delays.simulation.knock_on if delays else checked.knock_on,
        "weak_spots": weak_spots,
        "covered": list(_covered(study)),
        "counts": list(_counts(study)),
        "findings": study.findings,
        "standing": _standing,
        "standings": Counter(_standing(it.reason) for it in study.findings),
        "bottlenecks": rank_bottlenecks(study.findings),
        "groups": f"{instance.wording.noun(Kind.TRACK_GROUP).capitalize()}s",
        "has_imposed_moves": bool(instance.imposed_moves),
        "maintains": any(resource.maintenance for resource in instance.resources.values()),
    }
    data = {
        **_calendar(study),
        **occupancy(study.trace, delays.bad_day if delays else study.trace),
        "track": track_drawing(instance),
        "load": _load_by_hour(study),
        "maintenance": _maintenance_by_day(study),
        "spots": [
            *(_spot("Violation", it, str(it), it.trains) for it in violations),
            *(
                _spot(f"Weak spot {rank}", it, it.text, it.units) | {"rank": rank}
                for rank, it in enumerate(weak_spots, 1)
            ),
        ],
        "byHour": [
            {"time": hour, "seconds": it.knock_on}
            for hour, it in (delays.simulation.by_hour if delays else {}).items()
        ],
        "findings": list(_findings(study)),
    }
    return render_page("pipeline.site.report", "site.html", context, data, checked.history)


def _spot(title: str, at: Violation | WeakSpot, text: str, units: Sequence[str]) -> dict[str, Any]:
    """Something to be marked at a place and a time."""
    return {"title": title, "text": text, "units": units, "place": at.place, "time": at.time}


def _standing(reason: Reason) -> str:
    if reason.impossible:
        return "impossible in any plan"
    return reason.cause if reason.cause in (Cause.SERVABLE, Cause.UNPROBED) else "crowded out"


def _findings(study: Study) -> Iterator[dict[str, Any]]:
    labels = study.instance.labels()
    for it in study.findings:
        yield call_fields(it.item, study.instance, labels) | {
            "kind": it.kind,
            "time": it.time,
            "unit": getattr(it.item, "train", None),
            "text": it.reason.text,
            "units": it.reason.trains,
            "places": it.reason.places,
            "impossible": it.reason.impossible,
        }


def _heading(instance: Instance, source: Source) -> dict[str, Any]:
    return {
        "title": instance.name,
        "generated": source.kind == "generated",
        "overrides": source.parameters,
        "news": source.news,
        "wording": instance.wording,
    }


def _covered(study: Study) -> Iterator[tuple[str, int, int]]:
    """What is wanted, how much of it there is, and how much the plan leaves out.

    A train counts once, whatever its units. Calls that belong to no train count one by one.
    """
    instance, verdict, labels = study.instance, study.verdict, study.instance.labels()
    counted = tally(instance, study.checked.plan)
    yield "Trains served", counted.trains, len(counted.unserved_trains)
    yield "Arrivals", len(instance.arrivals.keys() - labels), len(verdict.cancelled_arrivals)
    yield "Departures", len(instance.departures.keys() - labels), len(verdict.uncovered_departures)
    if counted.services_due:
        due = sum(not it.time_left or not it.distance_left for it in instance.arrivals.values())
        yield "Arriving units that get their service", due, len(counted.services_due)
    regular = counted.route_departures_regular
    yield "Departures from a regular platform", counted.route_departures, counted.route_departures - regular
    yield "Units at the start", len(instance.initial_trains), len(verdict.unused_initial_trains)
    answers = Counter(row.preferred for row in planned_calls(study.trace) if row.call.id not in labels)
    preferences = counted.platform_preferences + answers[True] + answers[False]
    yield (
        "Preferred platform kept",
        preferences,
        preferences - counted.platform_preferences_kept - answers[True],
    )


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
    """The charts open on the hours in which anything happens. Calls in the last night add no day."""
    instance, wording = study.instance, study.instance.wording
    horizon = instance.horizon + 1
    moves = [visit.enter for _, visits in study.trace.visits_to(Kind.TRACK_GROUP) for visit in visits]
    troubles = [it.time for it in study.findings] + [it.time for it in study.verdict.violations]
    times = [min(max(time, 0), instance.horizon) for time in moves + troubles] or [0, instance.horizon]
    period = (min(times) // HOUR * HOUR, (max(times) // HOUR + 1) * HOUR)
    last = max((it.time for it in (*instance.arrivals.values(), *instance.departures.values())), default=0)
    days = max(wording.days, (min(last, horizon) - wording.midnight - NIGHT) // DAY + 1)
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
    wording, days = study.instance.wording, range(parameters.days)
    can_bind = parameters.max_maintenance < len(study.trace.journeys)
    return {
        "quota": parameters.max_maintenance if can_bind else None,
        "types": [{"name": wording.work(it), "byDay": [work[it, day] for day in days]} for it in "DT"],
    }
