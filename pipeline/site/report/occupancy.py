"""The data of the occupancy chart and the journeys. Resources and categories go by index, to save room."""

from typing import Any

from shunter.site.checker.facts import Facts
from shunter.site.checker.journeys import Journey, Operation, named
from shunter.site.instance import ImposedMove, Instance, Kind
from shunter.site.plan import EventKind

ORDER = (Kind.PLATFORM, Kind.FACILITY, Kind.SINGLE_TRACK, Kind.YARD, Kind.TRACK_GROUP)


def occupancy(facts: Facts) -> dict[str, Any]:
    instance = facts.instance
    resources = sorted(instance.resources.values(), key=lambda resource: ORDER.index(resource.kind))
    rows = {resource.id: row for row, resource in enumerate(resources)}
    categories = list(instance.categories)
    return {
        "categories": categories,
        "resources": [{"name": it.id, "kind": it.kind, "capacity": it.capacity} for it in resources],
        "trains": [
            {"category": categories.index(facts.units[train].category.id), **_journey(journey, rows)}
            for train, journey in facts.journeys.items()
        ],
        "closures": [
            (rows[it.resource], it.begin, it.end, it.places) for it in instance.closures if it.begin < it.end
        ],
        "imposed": [(rows[move.resource], *_imposed(instance, move)) for move in instance.imposed_moves],
    }


def _journey(journey: Journey, rows: dict[str, int]) -> dict[str, Any]:
    index = {id(visit): index for index, visit in enumerate(journey.visits)}
    mates = dict.fromkeys(train for visit in journey.visits for train in visit.convoy_in)
    return {
        "name": journey.train,
        "arrival": journey.arrival and (journey.arrival.id, journey.arrival.time),
        "departure": journey.departure and (journey.departure.id, journey.departure.time),
        "visits": [
            (rows[it.resource.id], it.enter, it.length, it.entry_gate, it.exit_gate) for it in journey.visits
        ],
        "operations": [
            (index[id(it.visit)], it.begin.time, it.end.time, *_operation(it)) for it in journey.operations
        ],
        "mates": [train for train in mates if train != journey.train],
    }


def _operation(operation: Operation) -> tuple[bool, str]:
    """Whether it is maintenance, and what it is."""
    if operation.begin.kind == EventKind.BEGIN_MAINTENANCE:
        return True, f"type {operation.begin.complement} maintenance"
    verb = "joined" if operation.begin.kind == EventKind.BEGIN_JUNCTION else "cut off"
    return False, f"{verb} as {named(operation.after)}"


def _imposed(instance: Instance, move: ImposedMove) -> tuple[int, int, str]:
    a, b = f"A{move.gate_a}", f"B{move.gate_b}"
    end = move.time + instance.resources[move.resource].crossing_time
    return move.time, end, f"{a} to {b}" if move.entry_side == "A" else f"{b} to {a}"
