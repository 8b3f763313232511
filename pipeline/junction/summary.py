"""What the commands print about a junction, and about a routing, a saturation or a packing."""

import math
from collections import Counter
from collections.abc import Iterator

from pipeline.run import CheckedPlan
from shunter.junction import Junction, Plan
from shunter.junction.model import Safety, clock_time
from shunter.junction.plan import LeftOut
from shunter.junction.saturation import (
    FLAT_OUT,
    FLAT_OUT_BOUND,
    LineCapacity,
    Saturation,
    line_capacity,
    trains_by_method,
)

MOST_CLASHES = 3
"""For one train. The report and the plan have all."""
Rows = Iterator[tuple[str, str]]


def junction_facts(junction: Junction) -> dict[str, int]:
    return {
        name: len(getattr(junction, name)) for name in ("sections", "blocks", "routes", "trains", "flows")
    }


def junction_rows(junction: Junction) -> Rows:
    yield "Junction", junction.name + (" (generated, not real)" if junction.generated else "")
    yield "Safety", word_safety(junction.safety)


def plan_facts(checked: CheckedPlan) -> dict[str, object]:
    junction, plan = checked.instance.junction, checked.plan
    return {
        "value": 0.0 - checked.verdict.cost,
        "trains": sum(checked.verdict.by_class.values()),
        "by_class": checked.verdict.by_class,
        "not_routed": [it.train for it in left_out(junction, plan)],
        "left_out": [it.model_dump() for it in left_out(junction, plan)],
        "bound_over": plan.bound_over or None,
        "notes": plan.notes,
    }


def plan_rows(checked: CheckedPlan) -> Rows:
    junction, plan, verdict = checked.instance.junction, checked.plan, checked.verdict
    yield from junction_rows(junction)
    yield "Plan", "feasible" if verdict.feasible else f"infeasible; violations: {len(verdict.violations):,}"
    yield "Trains", word_trains(checked)
    if verdict.cost != -sum(verdict.by_class.values()):
        yield "Value", f"{0 - verdict.cost:,g}, of priorities less route penalties"
    for it in left_out(junction, plan):
        yield "Not routed", "; ".join(filter(None, (f"{it.train}: {it.reason}", word_delay(it))))
        for clash in it.clashes[:MOST_CLASHES]:
            yield (
                "",
                f"  {clash.section}, {clock_time(clash.start)} to {clock_time(clash.end)}: {clash.other}",
            )
        if len(it.clashes) > MOST_CLASHES:
            yield "", f"  and {len(it.clashes) - MOST_CLASHES} more"
    if bound := word_bound(plan):
        yield "Solver's bound", bound
    if search := word_search(plan):
        yield "Searched", search


def left_out(junction: Junction, plan: Plan) -> list[LeftOut]:
    """The trains of the timetable that have no run. A plan of flows alone leaves the timetable aside."""
    if is_of_flows(plan):
        return []
    running = {run.train for run in plan.runs}
    reasons = {
        it.train: it.replace(delay_proven=False) if it.least_delay is None else it for it in plan.left_out
    }
    missing = (train.id for train in junction.trains if train.id not in running)
    return [reasons.get(name, LeftOut(train=name, reason="is not in the plan")) for name in missing]


def is_of_flows(plan: Plan) -> bool:
    return bool(plan.runs) and all(run.flow for run in plan.runs)


def word_trains(checked: CheckedPlan) -> str:
    junction, by_class = checked.instance.junction, checked.verdict.by_class
    of = f"in {junction.period:,g} s" if is_of_flows(checked.plan) else f"of {len(junction.trains):,} routed"
    classes = ", ".join(f"{count:,} {name}" for name, count in sorted(by_class.items()))
    return f"{sum(by_class.values()):,} {of}" + (f": {classes}" if len(by_class) > 1 else "")


def word_safety(safety: Safety) -> str:
    system = f"{safety.aspects}-aspect blocks" if safety.system == "block" else "route locking"
    release = "section" if safety.sectional_release else "block"
    times = f"formation {safety.formation_time:g} s, release {safety.release_time:g} s"
    return f"{system}, freed by {release}; {times}"


def word_delay(left: LeftOut) -> str:
    if left.delay is None:
        return ""
    if left.delay == 0:
        return "fits on time, with the others rerouted" if left.clashes else ""
    words = f"fits {left.delay:,.10g} s later"
    if left.delay_proven:
        return f"{words}, and no sooner"
    least = math.floor(left.least_delay or 0)
    return f"{words}, and needs at least {least:,} s" if least else f"{words}, or perhaps sooner"


def word_bound(plan: Plan) -> str:
    words = []
    if plan.bound is not None:
        words.append(f"{plan.bound:,.10g}, over {plan.bound_over or 'all plans'}")
    if isinstance(flat_out := plan.notes.get(FLAT_OUT_BOUND), int):
        words.append(f"{flat_out:,}, over {FLAT_OUT}")
    return "; ".join(words)


def word_search(plan: Plan) -> str:
    match plan.notes:
        case {"grid": int(grid) | float(grid), "coarsened_trains": int(trains)}:
            caps = (
                f"; a cap on the size of trees coarsened the paths of {trains:,} of the trains"
                if trains
                else ""
            )
            return f"periods of {grid:g} s{caps}"
    return ""


def saturation_facts(checked: CheckedPlan) -> dict[str, object]:
    saturation: Saturation = checked.instance
    return {
        "value": len(checked.plan.runs),
        "trains": len(checked.plan.runs),
        "by_class": _by_class(checked),
        "upper_bound": None if checked.plan.bound is None else int(checked.plan.bound),
        "bound_over": checked.plan.bound_over,
        "flat_out_bound": checked.plan.notes.get(FLAT_OUT_BOUND),
        "period": saturation.junction.period,
        "shares": saturation.shares,
        "by_method": trains_by_method(checked.plan),
        "lines": [{**line._asdict(), "trains": trains} for line, trains in _lines(checked)],
    }


def saturation_rows(checked: CheckedPlan) -> Iterator[tuple[str, str]]:
    saturation: Saturation = checked.instance
    junction, plan = saturation.junction, checked.plan
    yield from junction_rows(junction)
    yield "Trains", f"{len(plan.runs):,} in {junction.period:,g} s"
    for name, count in _by_class(checked).items():
        least = f"; at least {saturation.shares[name] * 100:g}% asked" if name in saturation.shares else ""
        yield f"  {name}", f"{count:,} ({count / max(1, len(plan.runs)):.0%}{least})"
    if bound := word_bound(plan):
        yield "Upper bound", bound
    if len(methods := trains_by_method(plan)) > 1:
        yield "By method", ", ".join(f"{method} {count}" for method, count in methods.items())
    yield "Lines", "trains in the plan, and the capacity of the line on its own"
    for line, trains in _lines(checked):
        yield f"  {line.flow}", f"{trains:,}; capacity {', '.join(_capacities(line))}"


def _capacities(line: LineCapacity) -> Iterator[str]:
    if line.formula_headway is not None:
        yield f"{line.formula_capacity:,} by the formula (headway {line.formula_headway:,.1f} s)"
    yield f"{line.capacity:,} by blocking times ({line.headway:,.1f} s)"


def _by_class(checked: CheckedPlan) -> dict[str, int]:
    return {name: checked.verdict.by_class.get(name, 0) for name in checked.instance.classes}


def _lines(checked: CheckedPlan) -> list[tuple[LineCapacity, int]]:
    junction, trains = checked.instance.junction, Counter(run.flow for run in checked.plan.runs)
    return [(line_capacity(junction, flow), trains[flow.id]) for flow in junction.flows]


def packing_facts(checked: CheckedPlan) -> dict[str, object]:
    return {"value": checked.verdict.value, "chosen": checked.plan.chosen}


def packing_rows(checked: CheckedPlan) -> list[tuple[str, str]]:
    problem, chosen = checked.instance, checked.plan.chosen
    return [
        ("Problem", f"{problem.name}: {len(problem.rows):,} constraints, {len(problem.weights):,} columns"),
        ("Value", f"{checked.verdict.value:,}"),
        ("Chosen", f"{len(chosen):,} columns: {' '.join(map(str, chosen))}" if chosen else "none"),
    ]
