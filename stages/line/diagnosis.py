"""Why a request has no timetable."""

from bisect import bisect_left
from dataclasses import replace

from stages.budget import Budget
from stages.line.exact import first_that_works
from stages.line.model import Gate, Model


def explain_infeasible(model: Model, budget: Budget) -> str:
    """Name the stretch at fault, at the longest of the periods."""
    instance, period = model.instance, max(model.instance.periods)
    worst = max(model.gates, key=lambda gate: gate.cycle)
    if worst.cycle > period and model.trains > 1:
        return (
            f"{_need(model, worst)}, but the period is {'at most ' * (len(instance.periods) > 1)}{period:,} s"
        )

    def is_hopeless(count: int) -> bool:
        works = first_that_works(replace(model, gates=model.gates[:count]), [period], budget)
        return not works and not budget.spent()

    count = bisect_left(range(len(model.gates)), True, lo=1, key=is_hopeless)
    gate = model.gates[count - 1]
    place = f"the stretch {gate.place}" if gate.is_stretch else f"the station {gate.place}"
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


def _need(model: Model, gate: Gate) -> str:
    if not gate.is_stretch:
        return (
            f"opposite arrivals at {gate.place} need {gate.cycle:,} s a period, which is twice the reception"
        )
    margins = 2 * model.instance.expedition
    return (
        f"the stretch {gate.place} needs {gate.cycle:,} s for one train each way "
        f"({gate.cycle - margins:,} s on it and {margins:,} s of expedition)"
    )
