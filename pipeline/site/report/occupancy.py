"""The data of the occupancy chart and the journeys. Resources and categories go by index, to save room."""

from typing import Any

from shunter.site.checker.journeys import Journey, Operation, named
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, ImposedMove, Instance, Kind
from shunter.site.plan import EventKind
from shunter.site.wording import Wording

ORDER = (Kind.PLATFORM, Kind.FACILITY, Kind.SINGLE_TRACK, Kind.YARD, Kind.TRACK_GROUP)
_STATION_WORDS = {Kind.SINGLE_TRACK: "siding", Kind.FACILITY: "road", Kind.TRACK_GROUP: "throat"}


def resource_rows(instance: Instance) -> list[dict[str, Any]]:
    """`word` is the planner's for its kind."""
    words = _STATION_WORDS if instance.wording.station else {}
    return [
        {
            "name": it.id,
            "kind": it.kind,
            "word": "depot" if it.empty_run_cost else words.get(it.kind, it.kind),
            "capacity": it.capacity,
            "length": it.length,
            "crossing": it.crossing_time,
            "headway": it.headway,
        }
        for it in sorted(instance.resources.values(), key=lambda resource: ORDER.index(resource.kind))
        if it.id not in instance.wording.approaches
    ]


def occupancy(trace: PlanTrace) -> dict[str, Any]:
    instance, resources = trace.instance, resource_rows(trace.instance)
    rows = {resource["name"]: row for row, resource in enumerate(resources)}
    categories, labels = list(instance.categories), instance.wording.labels()
    return {
        "categories": categories,
        "lengths": [category.length for category in instance.categories.values()],
        "resources": resources,
        "trains": [
            {
                "category": categories.index(trace.units[train].category.id),
                **_journey(journey, rows, instance.wording, labels),
            }
            for train, journey in trace.journeys.items()
        ],
        "closures": [
            (rows[it.resource], it.begin, it.end, it.places) for it in instance.closures if it.begin < it.end
        ],
        "blockades": [(it.name, it.begin, it.end) for it in instance.wording.blockades],
        "imposed": [(rows[move.resource], *_imposed(instance, move)) for move in other_traffic(instance)],
    }


def other_traffic(instance: Instance) -> tuple[ImposedMove, ...]:
    """A station has none. Its imposed moves close lines and throats."""
    return () if instance.wording.blockades else instance.imposed_moves


def _journey(
    journey: Journey, rows: dict[str, int], wording: Wording, labels: dict[str, str]
) -> dict[str, Any]:
    visits = [visit for visit in journey.visits if visit.resource.id in rows]
    index = {id(visit): index for index, visit in enumerate(visits)}
    mates = dict.fromkeys(train for visit in visits for train in visit.convoy_in)
    calls = {}
    for call, visit, time in journey.served():
        label = labels.get(call.id, call.id)
        calls["arrival" if isinstance(call, Arrival) else "departure"] = {
            "id": call.id,
            "label": label,
            "name": wording.workings[label].name if label in wording.workings else label,
            "time": time,
            "due": call.time,
            "visit": index.get(id(visit)),
        }
    return {
        "name": journey.train,
        **calls,
        "visits": [
            (rows[it.resource.id], it.enter, it.length, it.entry_gate, it.exit_gate, it.position[1])
            for it in visits
        ],
        "operations": [
            (index[id(it.visit)], it.begin.time, it.end.time, *_operation(it, wording))
            for it in journey.operations
            if id(it.visit) in index
        ],
        "mates": [train for train in mates if train != journey.train],
    }


def maintenance_words(wording: Wording, maintenance_type: str) -> str:
    return wording.service(maintenance_type) if wording.station else f"type {maintenance_type} maintenance"


def _operation(operation: Operation, wording: Wording) -> tuple[bool, str]:
    """Whether it is maintenance, and what it is."""
    if operation.begin.kind == EventKind.BEGIN_MAINTENANCE:
        return True, maintenance_words(wording, operation.begin.complement)
    verb = "joined" if operation.begin.kind == EventKind.BEGIN_JUNCTION else "cut off"
    return False, f"{verb} as {named(operation.after)}"


def _imposed(instance: Instance, move: ImposedMove) -> tuple[int, int, str, str]:
    a, b = f"A{move.gate_a}", f"B{move.gate_b}"
    end = move.time + instance.resources[move.resource].crossing_time
    return (move.time, end, a, b) if move.entry_side == "A" else (move.time, end, b, a)
