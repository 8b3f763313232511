"""Lay an instance out as the challenge's tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any

from shunter.site.files import schemas
from shunter.site.files.parameters import parameter_rows
from shunter.site.instance import Call, Gate, Instance, Kind
from shunter.tables import Schema

Row = Sequence[Any]


def table_rows(instance: Instance) -> dict[Schema, Iterable[Row]]:
    """The values in each table. The instance need not be valid."""
    resources, departures = instance.resources.values(), instance.departures.values()
    calls = (*instance.arrivals.values(), *departures)
    values: dict[Schema, Iterable[Row]] = {
        schemas.ARRIVALS: _calls(schemas.ARRIVALS, instance.arrivals.values(), instance.joint_arrivals),
        schemas.DEPARTURES: _calls(schemas.DEPARTURES, departures, instance.joint_departures),
        schemas.PARAMETERS: parameter_rows(instance.parameters),
        schemas.CATEGORIES: _fields(schemas.CATEGORIES, instance.categories.values()),
        schemas.GATES: _gates(instance),
        schemas.SEQUENCES: _ranked(instance.sequences),
        schemas.INITIAL_TRAINS: _fields(schemas.INITIAL_TRAINS, instance.initial_trains.values()),
        schemas.JOINTS: [*_ranked(instance.joint_arrivals), *_ranked(instance.joint_departures)],
        schemas.PREFERRED_PLATFORMS: [(c.id, platform) for c in calls for platform in c.preferred_platforms],
        schemas.DEPARTURE_CATEGORIES: [(d.id, category) for d in departures for category in d.categories],
        schemas.RESOURCE_CATEGORIES: [(r.id, category) for r in resources for category in r.categories],
        schemas.REUSES: _fields(schemas.REUSES, instance.reuses),
        schemas.IMPOSED: _imposed(instance),
    }
    for kind, schema in schemas.RESOURCES.items():
        values[schema] = _fields(schema, [resource for resource in resources if resource.kind == kind])
    return values


def _fields(schema: Schema, models: Iterable[object]) -> Iterator[Row]:
    return map(attrgetter(*(column.field for column in schema.columns)), models)


def _calls(schema: Schema, calls: Iterable[Call], joints: Mapping[str, Sequence[str]]) -> Iterator[Row]:
    joint_of = {call: joint for joint, members in joints.items() for call in members}
    fields = [column.field for column in schema.columns]
    for call in calls:
        yield [joint_of.get(call.id) if field == "joint" else getattr(call, field) for field in fields]


def _ranked(groups: Mapping[str, Sequence[str]]) -> list[Row]:
    return [
        (group, member, rank) for group, members in groups.items() for rank, member in enumerate(members, 1)
    ]


def _gates(instance: Instance) -> Iterator[Row]:
    def cells(gate: Gate | None) -> tuple[object, ...]:
        return (gate.resource, gate.side, gate.number) if gate else (None, None, None)

    for connection in instance.connections:
        yield cells(connection.gate) + cells(connection.neighbour)
        if connection.neighbour:
            yield cells(connection.neighbour) + cells(connection.gate)


def _imposed(instance: Instance) -> Iterator[Row]:
    yards = {resource.id for resource in instance.resources.values() if resource.kind == Kind.YARD}
    paths = {
        *instance.lines,
        *instance.teams,
        *(it.id for it in instance.resources.values() if it.kind == Kind.TRACK_GROUP),
    }
    for closure in instance.closures:
        places = closure.places if closure.resource in yards else None
        if closure.resource not in paths:
            yield closure.resource, closure.begin, closure.end, places, None, None, None
    for move in instance.imposed_moves:
        on_a, on_b = f"A{move.gate_a}", f"B{move.gate_b}"
        origin, destination = (on_a, on_b) if move.entry_side == "A" else (on_b, on_a)
        yield move.resource, None, None, None, origin, destination, move.time
