"""What the commands print about a junction and a plan."""

from collections.abc import Iterator

from pipeline.judged import Judged
from shunter.junction import Junction, Plan
from shunter.junction.model import Safety
from shunter.junction.plan import LeftOut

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


def plan_facts(judged: Judged) -> dict[str, object]:
    junction, plan = judged.instance.junction, judged.plan
    return {
        "value": 0.0 - judged.verdict.cost,
        "trains": sum(judged.verdict.by_class.values()),
        "by_class": judged.verdict.by_class,
        "not_routed": [it.train for it in left_out(junction, plan)],
        "left_out": [it.model_dump() for it in left_out(junction, plan)],
        "bound_over": plan.bound_over or None,
        "notes": plan.notes,
    }


def plan_rows(judged: Judged) -> Rows:
    junction, plan, verdict = judged.instance.junction, judged.plan, judged.verdict
    yield from junction_rows(junction)
    yield "Plan", "feasible" if verdict.feasible else f"infeasible; violations: {len(verdict.violations):,}"
    yield "Trains", word_trains(judged)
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


def word_trains(judged: Judged) -> str:
    junction, by_class = judged.instance.junction, judged.verdict.by_class
    of = f"in {junction.period:,g} s" if is_of_flows(judged.plan) else f"of {len(junction.trains):,} routed"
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
