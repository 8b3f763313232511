"""The data of the occupancy chart and the journeys."""

from collections.abc import Iterator
from typing import Any

from pipeline.site.report.rosters import TeamMember, all_jobs, rosters
from shunter.site.checker.journeys import Journey, Operation, Visit, named
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Call, ImposedMove, InitialTrain, Instance, Kind
from shunter.site.plan import EventKind
from shunter.site.wording import Wording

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


def occupancy(trace: PlanTrace, simulated: PlanTrace) -> dict[str, Any]:
    """Whatever is late on the `simulated` day says how `late` it begins and ends."""
    labels = trace.instance.labels()
    units = [_unit(trace, it, simulated.journeys[name], labels) for name, it in trace.journeys.items()]
    return {**surroundings(trace.instance), "units": units, "staff": list(_staff(trace, simulated))}


def surroundings(instance: Instance) -> dict[str, Any]:
    """The open line has no row, so what happens there is shown at the throat that `throatOf` gives."""
    return {
        "categories": [{"name": it.id, "length": it.length} for it in instance.categories.values()],
        "tasks": list(instance.tasks),
        "closures": [
            {"place": it.resource, "begin": it.begin, "end": it.end, "taken": it.places}
            for it in instance.closures
            if it.resource not in instance.teams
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


def _staff(trace: PlanTrace, simulated: PlanTrace) -> Iterator[dict[str, Any]]:
    """A row for each member of a team, and one for each kind of work that needs no team."""
    jobs = {
        it: {"begin": it.begin, "end": it.end, "units": it.units, "place": it.visit.resource.id}
        | ({"to": it.shunt.destination.resource.id} if it.shunt else {"task": it.what})
        | _late(late.begin - it.begin, late.end - it.end)
        for it, late in zip(all_jobs(trace), all_jobs(simulated), strict=True)
    }
    for roster in rosters(trace.instance, list(jobs)):
        for number, member in enumerate(roster.members or [TeamMember(roster.jobs)], 1):
            yield {
                "name": roster.name + f" {number}" * (len(roster.members) > 1),
                "roster": roster.name,
                "jobs": [jobs[it] for it in member.jobs],
                "away": [{"begin": begin, "end": end} for begin, end in member.away],
            }


def _unit(trace: PlanTrace, journey: Journey, simulated: Journey, labels: dict[str, str]) -> dict[str, Any]:
    wording, open_lines, name = trace.instance.wording, trace.instance.open_lines, journey.train
    ids = {id(visit): f"{name}#{number}" for number, visit in enumerate(journey.visits)}
    return {
        "name": name,
        "category": trace.units[name].category.id,
        "mates": list(dict.fromkeys(mate for it in journey.visits for mate in it.convoy_in if mate != name)),
        "visits": [
            _visit(it) | {"id": ids[id(it)]} | _late(late.enter - it.enter, late.exit - it.exit)
            for it, late in zip(journey.visits, simulated.visits, strict=True)
            if it.resource.id not in open_lines
        ],
        "operations": [
            _operation(it, wording)
            | {"visit": ids[id(it.visit)]}
            | _late(late.begin.time - it.begin.time, late.end.time - it.end.time)
            for it, late in zip(journey.operations, simulated.operations, strict=True)
        ],
        "calls": [
            call_fields(call, trace.instance, labels)
            | {"time": time, "due": call.time, "visit": ids[id(visit)]}
            for call, visit, time in journey.served()
        ],
    }


def _late(begin: int, end: int) -> dict[str, Any]:
    return {"late": {"begin": begin, "end": end}} if begin or end else {}


def _visit(visit: Visit) -> dict[str, Any]:
    """`rank` is the unit's place in its convoy."""
    way = {"entry": visit.entry_gate, "exit": visit.exit_gate, "rank": visit.position[1]}
    return {"place": visit.resource.id, "begin": visit.enter, "end": visit.exit, **way}


def call_fields(call: Call | InitialTrain, instance: Instance, labels: dict[str, str]) -> dict[str, Any]:
    """Trains may share a `name`, but not a `label`."""
    label = labels.get(call.id, call.id)
    train, arrives = instance.trains.get(label), isinstance(call, Arrival)
    fields = {"id": call.id, "label": label, "name": label, "arrives": arrives}
    if train and isinstance(call, Call):
        far_end = train.origin if arrives else train.destination
        fields |= {"name": train.name, "group": call.group, "route": call.route, "farEnd": far_end}
    return fields


def _operation(operation: Operation, wording: Wording) -> dict[str, Any]:
    begin = operation.begin
    fields = {"begin": begin.time, "end": operation.end.time, "isWork": operation.is_work}
    if begin.kind is EventKind.BEGIN_TASK:
        return fields | {"what": begin.complement, "task": begin.complement}
    verb = "joined" if begin.kind is EventKind.BEGIN_JUNCTION else "cut off"
    return fields | {
        "what": wording.work(begin.complement) if operation.is_work else f"{verb} as {named(operation.after)}"
    }


def _imposed(instance: Instance, move: ImposedMove) -> dict[str, Any]:
    entry, exit = sorted((f"A{move.gate_a}", f"B{move.gate_b}"), reverse=move.entry_side == "B")
    end = move.time + instance.resources[move.resource].crossing_time
    return {"place": move.resource, "begin": move.time, "end": end, "entry": entry, "exit": exit}
