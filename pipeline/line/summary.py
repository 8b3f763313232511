"""A timetable in a few lines, and as JSON."""

from collections.abc import Iterator
from typing import Any

from pipeline.run import CheckedPlan
from shunter.clock import format_duration
from shunter.line import Instance, Line, Timetable
from shunter.line.crossings import find_crossings, find_waits, on_route
from shunter.line.instance import MAX_SECONDS
from shunter.line.plan import DIRECTIONS


def word_seconds(seconds: float) -> str:
    return f"{seconds:,.0f} s ({format_duration(round(seconds))})"


def word_periods(periods: tuple[int, ...]) -> str:
    if len(periods) == 1:
        return word_seconds(periods[0])
    return f"the best of {len(periods):,} from {min(periods):,} to {max(periods):,} s"


def line_rows(instance: Instance) -> Iterator[tuple[str, str]]:
    locations = instance.line.locations
    halts = sum(location.tracks < 2 for location in locations[1:-1])
    slack = "" if instance.slack is None else f", slack {instance.slack:g}%"
    yield "Line", f"{instance.name}: {len(locations) - halts} stations and {halts} halts"
    yield "Margins", f"reception {instance.reception} s, expedition {instance.expedition} s{slack}"


def crossing_places(line: Line, plan: Timetable) -> list[str]:
    names = [location.name for location in line.locations]
    places = (
        names[int(at)] if at == int(at) else f"between {names[int(at)]} and {names[int(at) + 1]}"
        for at in sorted({crossing.position for crossing in find_crossings(plan)})
    )
    return list(dict.fromkeys(places))


def _is_one_period(instance: Instance) -> bool:
    """A lone pair of trains that is checked without `--period` is given the longest there is."""
    return len(instance.periods) == 1 and instance.periods[0] < MAX_SECONDS


def plan_facts(checked: CheckedPlan) -> dict[str, Any]:
    instance: Instance = checked.instance
    plan = on_route(instance.line, checked.plan)
    facts: dict[str, Any] = instance.model_dump(include={"trains", "reception", "expedition", "slack"})
    facts["period"] = plan.period or (instance.periods[0] if _is_one_period(instance) else None)
    facts["crossings"] = crossing_places(instance.line, plan)
    for direction in DIRECTIONS:
        for train in plan.running(direction)[:1]:
            waits = find_waits(instance.line, train)
            facts[direction] = {"departure": train.departure, "journey": train.journey, "waits": waits}
    return facts if checked.plan.trains else {**facts, "cost": None}


def plan_rows(checked: CheckedPlan) -> Iterator[tuple[str, str]]:
    facts, verdict = plan_facts(checked), checked.verdict
    yield from line_rows(checked.instance)
    if not checked.plan.trains:
        return
    every = f", every {word_seconds(facts['period'])}" if facts["period"] else ""
    yield "Service", f"{facts['trains']} each way{every}"
    yield "Crossings", ", ".join(facts["crossings"]) or "none"
    for direction in DIRECTIONS:
        if run := facts.get(direction):
            waits = ", ".join(f"{wait:,} s at {name}" for name, wait in run["waits"].items()) or "nowhere"
            first = format_duration(run["departure"])
            yield direction.title(), f"first at {first}; takes {word_seconds(run['journey'])}; waits {waits}"
    terms = ", ".join(f"{term} {seconds:,}" for term, seconds in verdict.terms.items())
    yield "Cost", f"{verdict.cost:,} s: {terms}"
    yield "Feasible", "yes" if verdict.feasible else f"no; rules broken: {len(verdict.violations):,}"
