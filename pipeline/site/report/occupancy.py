"""The data of the occupancy chart and the journeys."""

from typing import Any

from shunter.site.checker.journeys import Journey, Operation, Visit, named
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, ImposedMove, Instance, Kind
from shunter.site.plan import EventKind
from shunter.site.wording import Wording
from stages.site.explain.reasons import Item

ORDER = (Kind.PLATFORM, Kind.FACILITY, Kind.SINGLE_TRACK, Kind.YARD, Kind.TRACK_GROUP)


def resource_rows(instance: Instance) -> list[dict[str, Any]]:
    """`word` is the planner's for its kind."""
    return [
        {
            "name": it.id,
            "kind": it.kind,
            "word": "depot" if it.is_depot else instance.wording.noun(it.kind),
            "capacity": it.capacity,
            "length": it.length,
            "crossing": it.crossing_time,
            "headway": it.headway,
        }
        for it in sorted(instance.resources.values(), key=lambda resource: ORDER.index(resource.kind))
        if it.id not in instance.open_lines
    ]


def occupancy(trace: PlanTrace) -> dict[str, Any]:
    """The open line has no row, so what happens there is shown at the throat that `throatOf` gives."""
    instance, labels = trace.instance, trace.instance.labels()
    return {
        "categories": [{"name": it.id, "length": it.length} for it in instance.categories.values()],
        "resources": resource_rows(instance),
        "units": [_unit(trace, journey, labels) for journey in trace.journeys.values()],
        "closures": [
            {"place": it.resource, "begin": it.begin, "end": it.end, "taken": it.places}
            for it in instance.closures
        ],
        "throatOf": {
            near.resource: far.resource
            for it in instance.connections
            for near, far in ((it.gate, it.neighbour), (it.neighbour, it.gate))
            if near
            and far
            and near.resource in instance.open_lines
            and not instance.resources[far.resource].outside
        },
        "imposed": [_imposed(instance, move) for move in instance.imposed_moves],
    }


def _unit(trace: PlanTrace, journey: Journey, labels: dict[str, str]) -> dict[str, Any]:
    wording, name = trace.instance.wording, journey.train
    ids = {id(visit): f"{name}#{number}" for number, visit in enumerate(journey.visits)}
    visits = [visit for visit in journey.visits if visit.resource.id not in trace.instance.open_lines]
    return {
        "name": name,
        "category": trace.units[name].category.id,
        "mates": list(dict.fromkeys(mate for visit in visits for mate in visit.convoy_in if mate != name)),
        "visits": [_visit(it) | {"id": ids[id(it)]} for it in visits],
        "operations": [_operation(it, wording) | {"visit": ids[id(it.visit)]} for it in journey.operations],
        "calls": [
            call_fields(call, trace.instance, labels)
            | {"time": time, "due": call.time, "visit": ids[id(visit)]}
            for call, visit, time in journey.served()
        ],
    }


def _visit(visit: Visit) -> dict[str, Any]:
    """`rank` is the unit's place in its convoy."""
    way = {"entry": visit.entry_gate, "exit": visit.exit_gate, "rank": visit.position[1]}
    return {"place": visit.resource.id, "begin": visit.enter, "end": visit.exit, **way}


def call_fields(call: Item, instance: Instance, labels: dict[str, str]) -> dict[str, Any]:
    """Trains may share a `name`, but not a `label`."""
    label = labels.get(call.id, call.id)
    name = instance.trains[label].name if label in instance.trains else label
    return {"id": call.id, "label": label, "name": name, "arrives": isinstance(call, Arrival)}


def _operation(operation: Operation, wording: Wording) -> dict[str, Any]:
    begin, is_work = operation.begin, operation.begin.kind == EventKind.BEGIN_MAINTENANCE
    verb = "joined" if begin.kind == EventKind.BEGIN_JUNCTION else "cut off"
    what = wording.work(begin.complement) if is_work else f"{verb} as {named(operation.after)}"
    return {"begin": begin.time, "end": operation.end.time, "isWork": is_work, "what": what}


def _imposed(instance: Instance, move: ImposedMove) -> dict[str, Any]:
    entry, exit = sorted((f"A{move.gate_a}", f"B{move.gate_b}"), reverse=move.entry_side == "B")
    end = move.time + instance.resources[move.resource].crossing_time
    return {"place": move.resource, "begin": move.time, "end": end, "entry": entry, "exit": exit}
