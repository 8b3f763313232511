"""Build an instance from tables that have passed their checks."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from shunter.site.files import schemas
from shunter.site.files.schemas import Tables
from shunter.site.instance import Instance, Kind
from shunter.tables import Table
from shunter.tables.table import Record


def build_instance(name: str, parameters: dict[str, Any], tables: Tables) -> Instance:
    resources = _resources(tables)
    arrivals, departures = (
        _calls(tables, tables[schemas.ARRIVALS]),
        _calls(tables, tables[schemas.DEPARTURES]),
    )
    allowed = _grouped(tables[schemas.DEPARTURE_CATEGORIES].values("departure", "category"))
    for departure in departures.values():
        departure["categories"] = allowed[departure["id"]]
    steps = tables[schemas.SEQUENCES].values("sequence", "rank", "track_group")
    imposed = tables[schemas.IMPOSED].records()
    return Instance.model_validate(
        {
            "name": name,
            "parameters": parameters,
            "categories": _by_id(tables[schemas.CATEGORIES]),
            "resources": resources,
            "connections": _connections(tables[schemas.GATES]),
            "sequences": _ranked(steps),
            "arrivals": arrivals,
            "departures": departures,
            "initial_trains": _by_id(tables[schemas.INITIAL_TRAINS]),
            "joint_arrivals": _joints(tables[schemas.JOINTS], arrivals),
            "joint_departures": _joints(tables[schemas.JOINTS], departures),
            "reuses": tables[schemas.REUSES].records(),
            "closures": [_closure(use, resources) for use in imposed if use["time"] is None],
            "imposed_moves": [_move(use) for use in imposed if use["time"] is not None],
        }
    )


def _by_id(table: Table) -> dict[str, Record]:
    return {record["id"]: record for record in table.records()}


def _grouped(pairs: Iterable[tuple[Any, ...]]) -> defaultdict[str, list[Any]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def _ranked(rows: Iterable[tuple[Any, ...]]) -> dict[str, list[str]]:
    """From rows of (group, rank, member) to each group's members by rank."""
    groups = _grouped((group, (rank, member)) for group, rank, member in rows)
    return {group: [member for _, member in sorted(members)] for group, members in groups.items()}


def _resources(tables: Tables) -> dict[str, Record]:
    allowed = _grouped(tables[schemas.RESOURCE_CATEGORIES].values("resource", "category"))
    return {
        record["id"]: record | {"kind": kind, "categories": allowed[record["id"]]}
        for kind, schema in schemas.RESOURCES.items()
        for record in tables[schema].records()
    }


def _calls(tables: Tables, table: Table) -> dict[str, Record]:
    preferred = _grouped(tables[schemas.PREFERRED_PLATFORMS].values("call", "platform"))
    calls = _by_id(table)
    for call in calls.values():
        del call["joint"]
        call["preferred_platforms"] = preferred[call["id"]]
    return calls


def _joints(joints: Table, calls: dict[str, Record]) -> dict[str, list[str]]:
    return _ranked(row for row in joints.values("joint", "position", "call") if row[2] in calls)


def _connections(gates: Table) -> list[Record]:
    """The table lists each pair of gates from both ends; the first mention is kept."""
    fields = ("resource", "side", "number")
    connections = []
    seen = set()
    facing = gates.values("neighbour", "neighbour_side", "neighbour_number")
    for gate, neighbour in zip(gates.values(*fields), facing, strict=True):
        seen.add(gate)
        if neighbour not in seen:
            far = dict(zip(fields, neighbour, strict=True)) if neighbour[0] else None
            connections.append({"gate": dict(zip(fields, gate, strict=True)), "neighbour": far})
    return connections


def _closure(use: Record, resources: dict[str, Record]) -> Record:
    places = use["places"] if resources[use["resource"]]["kind"] is Kind.YARD else 0
    return {"resource": use["resource"], "begin": use["begin"], "end": use["end"], "places": places}


def _move(use: Record) -> Record:
    on_a, on_b = sorted((use["origin"], use["destination"]))
    return {
        "resource": use["resource"],
        "time": use["time"],
        "entry_side": use["origin"][0],
        "gate_a": int(on_a[1:]),
        "gate_b": int(on_b[1:]),
    }
