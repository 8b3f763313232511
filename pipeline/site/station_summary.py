"""What the command line says about a station and a plan for it, where a challenge site has other words."""

from collections.abc import Iterator, Sequence
from typing import Any

from shunter.clock import DAY
from shunter.site import EventKind, Instance, Plan, Verdict
from shunter.site.instance import Kind
from shunter.station.tally import group_sizes, tally

Rows = Iterator[tuple[str, str]]
MOST_NAMED = 8


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def period(instance: Instance) -> str:
    """Like `, 2026-03-02 to 2026-03-06`; nothing for a timetable without dates."""
    wording = instance.wording
    days = dict.fromkeys(wording.day(wording.midnight + day * DAY) for day in (0, wording.days - 1))
    return f", {' to '.join(days)}" if wording.first_day else ""


def station_counts(instance: Instance) -> dict[str, int]:
    ends = [(bool(it.arrivals), bool(it.departures)) for it in instance.trains.values()]
    kinds = [it.kind for it in instance.resources.values() if not it.outside]
    return {
        "trains_that_start": ends.count((False, True)),
        "trains_that_end": ends.count((True, False)),
        "through_trains": ends.count((True, True)),
        "kinds_of_stock": len(instance.categories),
        "units_at_the_start": len(instance.initial_trains),
        "platforms": kinds.count(Kind.PLATFORM),
        "sidings": kinds.count(Kind.SINGLE_TRACK),
        "roads": kinds.count(Kind.FACILITY),
        "yards": kinds.count(Kind.YARD),
        "throats": kinds.count(Kind.TRACK_GROUP),
        "running_lines": len(instance.lines),
        "depots": len(instance.depots),
        "closures": len(instance.closures),
    }


def station_facts(instance: Instance, plan: Plan) -> dict[str, Any]:
    wording = instance.wording
    return {**tally(instance, plan)._asdict(), "assumptions": wording.assumptions, "credits": wording.credits}


def knock_on(instance: Instance, plan: Plan) -> float | None:
    """Of a feasible plan. Where calls belong to no timetabled train, only `simulate` works it out."""
    if not instance.trains:
        return None
    from shunter.site import simulation

    return simulation.knock_on(instance, plan)


def train_rows(instance: Instance, plan: Plan, verdict: Verdict) -> Rows:
    trains, unserved, preferences, kept, due, _, routed, regular = tally(instance, plan)
    yield "Served", f"{trains - len(unserved):,} of {counted(trains, 'train')}"
    if unserved:
        yield "Not served", listed(unserved)
    if due:
        yield "Still due", f"{listed(due)}, as no departure needs the unit"
    if instance.tasks:
        done = sum(it.kind is EventKind.BEGIN_TASK for events in plan.schedules.values() for it in events)
        yield "Tasks", f"{done:,} of {done + len(verdict.undone_tasks):,} done"
    if verdict.undone_tasks:
        yield "Undone", listed([f"{unit} ({task})" for unit, task in verdict.undone_tasks])
    if verdict.unused_initial_trains:
        yield "Left out", f"{listed(verdict.unused_initial_trains)}, which stood here at the start"
        yield "", "the plan has no place for them, and takes their tracks to be empty"
    if preferences:
        yield "Platforms", f"the preferred one is kept for {kept:,} of {counted(preferences, 'train')}"
    if routed:
        share = f"{regular:,} of {counted(routed, 'departure')}"
        yield "Regular", f"{share} leave from one of their route's two commonest platforms"
    yield from group_rows(instance)


def group_rows(instance: Instance) -> Rows:
    sizes = group_sizes(instance)
    if sizes and (others := len(instance.trains) - sum(sizes.values())):
        sizes["in no group"] = others
    if sizes:
        yield "Groups", ", ".join(f"{name}: {counted(size, 'train')}" for name, size in sizes.items())


def assumption_rows(instance: Instance, lead: str) -> Rows:
    wording = instance.wording
    if wording.assumptions:
        yield "Assumed", lead
    yield from (("", f"- {assumption}") for assumption in wording.assumptions)
    yield from (("Data", credit) for credit in wording.credits)
