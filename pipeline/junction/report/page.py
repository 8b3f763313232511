"""The page: the blocking-time diagram, the trains, and what keeps the others out."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pipeline.junction.summary import left_out, word_bound, word_delay, word_safety, word_search, word_trains
from pipeline.reports.page import render_page
from pipeline.run import CheckedPlan
from shunter.junction import Junction
from shunter.junction.blocking import Blocking, blocking_times_of, service_of
from shunter.junction.checker import sound_runs
from shunter.junction.course import course_of
from shunter.junction.model import clock_time
from shunter.junction.plan import Point, Run

MOST_VIOLATIONS = 2000
BUSIEST = 6
CURVE_STEPS = 6
"""Straight lines that stand for one change of speed."""


def format_page(checked: CheckedPlan) -> str:
    """The instance may be any that has a `junction`."""
    junction, plan = checked.instance.junction, checked.plan
    runs = sorted(sound_runs(junction, plan)[0], key=lambda run: run.entry)
    times = blocking_times_of(junction, runs)
    trains = [_train(junction, run, times[run.train]) for run in runs]
    missing = left_out(junction, plan)
    context = {
        "title": junction.name,
        "generated": junction.generated,
        "overrides": checked.source.parameters,
        "verdict": checked.verdict,
        "violations": checked.verdict.violations[:MOST_VIOLATIONS],
        "summary": {
            "Trains": word_trains(checked),
            "Safety": word_safety(junction.safety),
            "Solver's bound": word_bound(plan),
            "Searched": word_search(plan),
        },
        "busiest": _busiest(times),
        "trains": trains,
        "left_out": missing,
        "word_delay": word_delay,
        "clock_time": clock_time,
    }
    conflicts = [it for it in checked.verdict.violations[:MOST_VIOLATIONS] if it.rule == "J9"]
    data = {
        "trains": trains,
        "routes": _routes(junction, runs, [it.route for it in missing]),
        "stations": {section: it.station for it in junction.platforms for section in it.sections},
        "conflicts": [{"section": it.place, "time": it.time, "text": it.message} for it in conflicts],
        "leftOut": [it.model_dump() for it in missing],
    }
    return render_page("pipeline.junction.report", "junction.html", context, data)


def _train(junction: Junction, run: Run, times: list[Blocking]) -> dict[str, Any]:
    service = service_of(junction, run)
    course = course_of(junction, service, run.route)
    return {
        "name": run.train,
        "label": service.label,
        "route": run.route,
        "usual": run.route == service.routes[0],
        "entry": run.entry,
        "exit": run.exit,
        "borders": [0, *(passage.end for passage in course.passages)],
        "holds": [
            {"section": it.section, "start": round(it.start, 1), "end": round(it.end, 1)} for it in times
        ],
        "curve": _curve(run),
    }


def _curve(run: Run) -> list[dict[str, float]]:
    points = [run.points[0]]
    for before, after in pairwise(run.points):
        steps = 1 if before.speed == after.speed else CURVE_STEPS
        for share in (step / steps for step in range(1, steps + 1)):
            took = share * (after.time - before.time)
            speed = before.speed + share * (after.speed - before.speed)
            position = before.position + took * (before.speed + speed) / 2
            points.append(Point(before.time + took, position, speed))
    return [{name: round(value, 1) for name, value in point._asdict().items()} for point in points]


def _routes(junction: Junction, runs: list[Run], others: Sequence[str | None]) -> list[dict[str, Any]]:
    """Those along which the diagram can be drawn, the busiest and longest first."""
    uses = Counter(run.route for run in runs)
    wanted = {*uses, *others}
    users = {route: service for service in (*junction.trains, *junction.flows) for route in service.routes}
    courses = {name: course_of(junction, service, name) for name, service in users.items() if name in wanted}
    return [
        {
            "name": name,
            "sections": [
                {"section": it.section, "left": it.start, "right": it.end} for it in course.passages
            ],
        }
        for name, course in sorted(courses.items(), key=lambda it: (-uses[it[0]], -it[1].length))
    ]


def _busiest(times: dict[str, list[Blocking]]) -> list[tuple[str, float]]:
    """Sections, with the share of the plan's span for which they are held."""
    holds = [time for train in times.values() for time in train]
    span = max((it.end for it in holds), default=0) - min((it.start for it in holds), default=0)
    shares: dict[str, float] = {}
    for hold in holds:
        shares[hold.section] = shares.get(hold.section, 0) + (hold.end - hold.start) / (span or 1)
    return sorted(shares.items(), key=lambda it: -it[1])[:BUSIEST]
