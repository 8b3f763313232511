"""The report: the running map beside the timetable."""

from itertools import accumulate
from statistics import fmean

from pipeline.line.summary import plan_rows
from pipeline.reports.page import render_page
from pipeline.run import CheckedPlan
from shunter.line import Line
from shunter.line.crossings import find_crossings, on_route
from shunter.line.files import format_plan

VIOLATIONS_SHOWN = 500


def format_page(checked: CheckedPlan) -> str:
    line: Line = checked.instance.line
    plan, violations = on_route(line, checked.plan), checked.verdict.violations[:VIOLATIONS_SHOWN]
    heights = _heights(line)
    data = {
        "locations": [{**it.model_dump(), "y": y} for it, y in zip(line.locations, heights, strict=True)],
        "trains": [
            {"name": it.name, "direction": it.direction, "calls": [call._asdict() for call in it.calls]}
            for it in (*plan.running("down"), *plan.running("up"))
        ],
        "crossings": [
            {"down": it.down.name, "up": it.up.name, "position": it.position, "time": it.time}
            for it in find_crossings(plan)
        ],
        "faults": [{"time": it.time, "text": str(it)} for it in violations if it.time is not None],
        "period": plan.period,
        "csv": format_plan(checked.plan),
    }
    context = {
        "title": line.name,
        "verdict": checked.verdict,
        "violations": violations,
        "rows": list(plan_rows(checked)),
        "has_trains": bool(plan.trains),
    }
    return render_page("pipeline.line.report", "line.html", context, data)


def _heights(line: Line) -> list[float]:
    """The table has no distances, so locations are spaced by running time, with room for their names."""
    runs = [it.run_down + it.run_up for it in line.locations[:-1]]
    closest = fmean(runs) / 2
    return list(accumulate((max(run, closest) for run in runs), initial=0.0))
