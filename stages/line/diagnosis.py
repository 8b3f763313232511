"""Why a request has no timetable."""

from bisect import bisect_left
from dataclasses import replace

from stages.budget import Budget
from stages.line.exact import first_that_works
from stages.line.model import Conflict, LagModel


def explain_bottleneck(model: LagModel, period: int) -> str:
    """Where the period is too short for trains to take turns; empty if nowhere."""
    worst = max(model.conflicts, key=lambda conflict: conflict.cycle, default=None)
    if worst is None or worst.cycle <= period or model.trains == 1:
        return ""
    return f"{_need(model, worst)}, which is more than a period of {period:,} s"


def explain_infeasible(model: LagModel, budget: Budget) -> str:
    """Name the stretch at fault, at the longest of the periods."""
    instance, period = model.instance, max(model.instance.periods)
    if bottleneck := explain_bottleneck(model, period):
        return bottleneck

    def has_no_timetable(count: int) -> bool:
        works = first_that_works(replace(model, conflicts=model.conflicts[:count]), [period], budget)
        return not works and not budget.spent()

    count = bisect_left(range(len(model.conflicts)), True, lo=1, key=has_no_timetable)
    conflict = model.conflicts[count - 1]
    place = f"the stretch {conflict.place}" if conflict.is_stretch else f"the station {conflict.place}"
    limits = {
        "more slack": instance.slack is not None,
        "wider windows": instance.down_window and instance.up_window,
        "a later up window": instance.up_window and not instance.down_window,
    }
    remedies = " or ".join([*(name for name, binds in limits.items() if binds), "another period"])
    return (
        f"at a period of {period:,} s, no crossings keep the trains apart from "
        f"{instance.line.locations[0].name} as far as {place}; try {remedies}"
    )


def _need(model: LagModel, conflict: Conflict) -> str:
    if not conflict.is_stretch:
        return f"opposite arrivals at {conflict.place} need {conflict.cycle:,} s (twice the reception)"
    margins = 2 * model.instance.expedition
    return (
        f"the stretch {conflict.place} needs {conflict.cycle:,} s for one train each way "
        f"({conflict.cycle - margins:,} s on it and {margins:,} s of expedition)"
    )
