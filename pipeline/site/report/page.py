"""The page of a plan."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from pipeline.run import CheckedPlan
from pipeline.site.report.calls import planned_calls
from pipeline.site.report.charts import HOUR, Spot, calendar, render_site
from pipeline.site.report.delays import study_delays
from pipeline.site.report.occupancy import call_fields, occupancy
from pipeline.site.report.study import Study, study_plan
from pipeline.site.simulation_summary import MOST_SPOTS
from shunter.clock import DAY
from shunter.site.checker.tasks import jobs
from shunter.site.instance import Kind
from shunter.site.plan import EventKind
from shunter.station.tally import tally
from stages.site.explain import Cause, rank_bottlenecks
from stages.site.explain.reasons import Reason

MOST_VIOLATIONS = 2000
"""A plan for another instance breaks a rule at every step."""


def format_page(checked: CheckedPlan, capacity: dict[str, Any] | None = None) -> str:
    """`capacity` has the facts and the `rows` of a station's spare capacity."""
    delays = study_delays(checked)  # First, because the reasons take whatever time is left.
    study, instance, verdict = study_plan(checked), checked.instance, checked.verdict
    weak_spots = delays.simulation.weak_spots[:MOST_SPOTS] if delays else []
    violations = verdict.violations[:MOST_VIOLATIONS]
    spare = capacity or {"copies": [], "levels": []}
    spots = [
        *(Spot("Violation", it.time, it.place, str(it), it.trains) for it in violations),
        *(
            Spot("Weak spot", it.time, it.place, it.text, it.units, rank=n)
            for n, it in enumerate(weak_spots, 1)
        ),
        *_undone_tasks(study),
        *(_added_train(study, it) for it in spare["copies"]),
    ]
    moves = [visit.enter for _, visits in study.trace.visits_to(Kind.TRACK_GROUP) for visit in visits]
    context = {
        "capacity": capacity,
        "verdict": verdict,
        "violations": violations,
        "delays": delays,
        "knock_on": delays.simulation.knock_on if delays else checked.knock_on,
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
        **calendar(instance, moves + [it.time for it in study.findings] + [it.time for it in spots]),
        **occupancy(study.trace, delays.bad_day if delays else study.trace),
        "levels": spare["levels"],
        "load": _load_by_hour(study),
        "maintenance": _maintenance_by_day(study),
        "byHour": [
            {"time": hour, "seconds": it.knock_on}
            for hour, it in (delays.simulation.by_hour if delays else {}).items()
        ],
        "findings": list(_findings(study)),
    }
    return render_site("site.html", instance, study.source, context, data, spots, checked.history)


def _undone_tasks(study: Study) -> Iterator[Spot]:
    """Each is marked when its unit arrives."""
    times = {it.train: it.time for it in study.instance.arrivals.values()}
    for unit, task, why in sorted(study.undone_tasks(), key=lambda it: times.get(it[0], 0)):
        yield Spot("Undone task", times.get(unit, 0), "", f"{unit} goes without its {task}. {why}", [unit])


def _added_train(study: Study, copy: dict[str, str]) -> Spot:
    instance = study.instance
    arrivals = [instance.arrivals[it] for it in instance.trains[copy["train"]].arrivals]
    _, visit, time = next(study.trace.journeys[arrivals[0].train].served())
    text = f"{copy['train']} departs as {copy['departs_as']} at {copy['departs']}"
    return Spot("Added train", time, visit.resource.id, text, [it.train for it in arrivals], is_fault=False)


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
    undone = len(verdict.undone_tasks)
    yield "Tasks done", undone + len(list(jobs(study.trace))), undone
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
