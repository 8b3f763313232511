"""What `saturate` prints."""

from collections import Counter
from collections.abc import Iterator

from pipeline.judged import Judged
from pipeline.junction.summary import junction_rows
from shunter.junction.saturation import LineCapacity, Saturation, line_capacity, trains_by_method


def saturation_facts(judged: Judged) -> dict[str, object]:
    saturation: Saturation = judged.instance
    return {
        "value": len(judged.plan.runs),
        "trains": len(judged.plan.runs),
        "by_class": _by_class(judged),
        "upper_bound": None if judged.plan.bound is None else int(judged.plan.bound),
        "bound_over": judged.plan.bound_over,
        "period": saturation.junction.period,
        "shares": saturation.shares,
        "by_method": trains_by_method(judged.plan),
        "lines": [{**line._asdict(), "trains": trains} for line, trains in _lines(judged)],
    }


def saturation_rows(judged: Judged) -> Iterator[tuple[str, str]]:
    saturation: Saturation = judged.instance
    junction, plan = saturation.junction, judged.plan
    yield from junction_rows(junction)
    yield "Trains", f"{len(plan.runs):,} in {junction.period:,g} s"
    for name, count in _by_class(judged).items():
        least = f"; at least {saturation.shares[name] * 100:g}% asked" if name in saturation.shares else ""
        yield f"  {name}", f"{count:,} ({count / max(1, len(plan.runs)):.0%}{least})"
    if plan.bound is not None:
        yield "Upper bound", f"{plan.bound:,.0f}, over {plan.bound_over}"
    if len(methods := trains_by_method(plan)) > 1:
        yield "By method", ", ".join(f"{method} {count}" for method, count in methods.items())
    yield "Lines", "trains in the plan, and the capacity of the line on its own"
    for line, trains in _lines(judged):
        yield f"  {line.flow}", f"{trains:,}; capacity {', '.join(_capacities(line))}"


def _capacities(line: LineCapacity) -> Iterator[str]:
    if line.formula_headway is not None:
        yield f"{line.formula_capacity:,} by the formula (headway {line.formula_headway:,.1f} s)"
    yield f"{line.capacity:,} by blocking times ({line.headway:,.1f} s)"


def _by_class(judged: Judged) -> dict[str, int]:
    return {name: judged.verdict.by_class.get(name, 0) for name in judged.instance.classes}


def _lines(judged: Judged) -> list[tuple[LineCapacity, int]]:
    junction, trains = judged.instance.junction, Counter(run.flow for run in judged.plan.runs)
    return [(line_capacity(junction, flow), trains[flow.id]) for flow in junction.flows]
