"""The site's report page."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pipeline.reports.page import render_page
from pipeline.result import Sample
from pipeline.run import CheckedPlan
from pipeline.site.report.diagram import diagram
from pipeline.site.report.occupancy import occupancy
from pipeline.site.report.study import Study, study_plan
from shunter.clock import DAY, format_instant
from shunter.site.instance import Kind
from shunter.site.plan import EventKind
from stages.site.explain import Cause, rank_bottlenecks

HOUR = 3600
MOST_VIOLATIONS = 2000
"""A plan for another instance breaks a rule at every step."""


def format_page(checked: CheckedPlan) -> str:
    return format_study(study_plan(checked), checked.history)


def format_study(study: Study, history: Sequence[Sample] = ()) -> str:
    instance, verdict = study.instance, study.verdict
    violations = verdict.violations[:MOST_VIOLATIONS]
    reasons = [finding.reason for finding in study.findings]
    context = {
        "title": instance.name,
        "generated": study.source.kind == "generated",
        "overrides": study.source.parameters,
        "news": study.source.news,
        "verdict": verdict,
        "violations": violations,
        "covered": (
            ("Arrivals", len(instance.arrivals), len(verdict.cancelled_arrivals)),
            ("Departures", len(instance.departures), len(verdict.uncovered_departures)),
            ("Initial trains", len(instance.initial_trains), len(verdict.unused_initial_trains)),
        ),
        "findings": study.findings,
        "impossible": sum(reason.impossible for reason in reasons),
        "servable": sum(reason.cause == Cause.SERVABLE for reason in reasons),
        "unprobed": sum(reason.cause == Cause.UNPROBED for reason in reasons),
        "bottlenecks": rank_bottlenecks(study.findings),
        "instant": format_instant,
    }
    data = {
        "horizon": instance.horizon + 1,
        **occupancy(study.facts),
        "diagram": diagram(instance),
        "load": _load_by_hour(study),
        "maintenance": _maintenance_by_day(study),
        "violations": [
            {"text": str(it), "trains": it.trains, "place": it.place, "time": it.time} for it in violations
        ],
        "findings": [
            {
                "id": it.item.id,
                "train": getattr(it.item, "train", None),
                "kind": it.kind,
                "time": it.time,
                "text": it.reason.text,
                "trains": it.reason.trains,
                "impossible": it.reason.impossible,
            }
            for it in study.findings
        ],
    }
    return render_page("pipeline.site.report", "site.html", context, data, history)


def _load_by_hour(study: Study) -> list[dict[str, Any]]:
    """For each track group, the moves that enter it. A convoy is one move, and imposed moves count."""
    instance = study.instance
    moves = Counter((move.resource, move.time // HOUR) for move in instance.imposed_moves)
    for group, visits in study.facts.visits_to(Kind.TRACK_GROUP):
        moves.update((group.id, visit.enter // HOUR) for visit in visits if visit.convoy_in[0] == visit.train)
    hours = range(instance.parameters.days * 24)
    return [
        {"group": name, "moves": [moves[name, hour] for hour in hours]}
        for name, resource in instance.resources.items()
        if resource.kind == Kind.TRACK_GROUP
    ]


def _maintenance_by_day(study: Study) -> dict[str, Any]:
    parameters = study.instance.parameters
    work = Counter(
        (it.begin.complement, it.begin.time // DAY)
        for it in study.facts.operations(EventKind.BEGIN_MAINTENANCE)
    )
    by_type = {letter: [work[letter, day] for day in range(parameters.days)] for letter in "DT"}
    return {"quota": parameters.max_maintenance, **by_type}
