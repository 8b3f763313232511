"""Lay an instance out as the challenge's tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any

from shunter.site.files import layouts
from shunter.site.files.parameters import parameter_rows
from shunter.site.instance import Call, Gate, Instance, Kind
from shunter.tables import Layout

Row = Sequence[Any]


def table_rows(instance: Instance) -> dict[Layout, Iterable[Row]]:
    """The values in each table. The instance need not be valid."""
    resources, departures = instance.resources.values(), instance.departures.values()
    calls = (*instance.arrivals.values(), *departures)
    values: dict[Layout, Iterable[Row]] = {
        layouts.ARRIVALS: _calls(layouts.ARRIVALS, instance.arrivals.values(), instance.joint_arrivals),
        layouts.DEPARTURES: _calls(layouts.DEPARTURES, departures, instance.joint_departures),
        layouts.PARAMETERS: parameter_rows(instance.parameters),
        layouts.CATEGORIES: _fields(layouts.CATEGORIES, instance.categories.values()),
        layouts.GATES: _gates(instance),
        layouts.SEQUENCES: _ranked(instance.sequences),
        layouts.INITIAL_TRAINS: _fields(layouts.INITIAL_TRAINS, instance.initial_trains.values()),
        layouts.JOINTS: [*_ranked(instance.joint_arrivals), *_ranked(instance.joint_departures)],
        layouts.PREFERRED_PLATFORMS: [(c.id, platform) for c in calls for platform in c.preferred_platforms],
        layouts.DEPARTURE_CATEGORIES: [(d.id, category) for d in departures for category in d.categories],
        layouts.RESOURCE_CATEGORIES: [(r.id, category) for r in resources for category in r.categories],
        layouts.REUSES: _fields(layouts.REUSES, instance.reuses),
        layouts.IMPOSED: _imposed(instance),
    }
    for kind, layout in layouts.RESOURCES.items():
        values[layout] = _fields(layout, [resource for resource in resources if resource.kind == kind])
    return values


def _fields(layout: Layout, models: Iterable[object]) -> Iterator[Row]:
    return map(attrgetter(*(column.field for column in layout.columns)), models)


def _calls(layout: Layout, calls: Iterable[Call], joints: Mapping[str, Sequence[str]]) -> Iterator[Row]:
    joint_of = {call: joint for joint, members in joints.items() for call in members}
    fields = [column.field for column in layout.columns]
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
    for closure in instance.closures:
        places = closure.places if closure.resource in yards else None
        yield closure.resource, closure.begin, closure.end, places, None, None, None
    for move in instance.imposed_moves:
        on_a, on_b = f"A{move.gate_a}", f"B{move.gate_b}"
        origin, destination = (on_a, on_b) if move.entry_side == "A" else (on_b, on_a)
        yield move.resource, None, None, None, origin, destination, move.time
