"""What the commands print about a junction, and about a routing, a saturation or a packing."""

from collections import Counter
from collections.abc import Iterator

from pipeline.run import CheckedPlan
from shunter.junction import Junction, Plan
from shunter.junction.model import Safety
from shunter.junction.plan import LeftOut
from shunter.junction.saturation import LineCapacity, Saturation, line_capacity, trains_by_method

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
            yield "", f"  {clash.section}, {clash.start:,.10g} s to {clash.end:,.10g} s: {clash.other}"
        if len(it.clashes) > MOST_CLASHES:
            yield "", f"  and {len(it.clashes) - MOST_CLASHES} more"
    if bound := word_bound(plan):
        yield "Solver's bound", bound


def left_out(junction: Junction, plan: Plan) -> list[LeftOut]:
    """The trains of the timetable that have no run. A plan of flows alone leaves the timetable aside."""
    if is_of_flows(plan):
        return []
    running, reasons = {run.train for run in plan.runs}, {it.train: it for it in plan.left_out}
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
    return f"fits {left.delay:,.10g} s later" + (
        ", and no sooner" if left.delay_proven else ", or perhaps sooner"
    )


def word_bound(plan: Plan) -> str:
    if plan.bound is None:
        return ""
    words = f"{plan.bound:,g}" + (f", over {plan.bound_over}" if plan.bound_over else "")
    match plan.notes.get("coarse"):
        case {"grid": int(grid) | float(grid), "bound": int(bound) | float(bound)}:
            return f"{words}; in periods of {grid:g} s it is {bound:,g}"
    return words


def saturation_facts(checked: CheckedPlan) -> dict[str, object]:
    saturation: Saturation = checked.instance
    return {
        "value": len(checked.plan.runs),
        "trains": len(checked.plan.runs),
        "by_class": _by_class(checked),
        "upper_bound": None if checked.plan.bound is None else int(checked.plan.bound),
        "bound_over": checked.plan.bound_over,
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
    if plan.bound is not None:
        yield "Upper bound", f"{plan.bound:,.0f}, over {plan.bound_over}"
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
