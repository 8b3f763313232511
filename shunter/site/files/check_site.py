"""The site holds together: gates meet, sequences are in order, and imposed uses fit their resources."""

from collections import Counter

from shunter.limits import MAX_GATES_PER_SIDE, MAX_SEQUENCE_LENGTH
from shunter.site.files import schemas, slips
from shunter.tables import InputLog, Names, Schema, Table, quote
from shunter.tables.table import Record

GateKey = tuple[str, str, int]

_TRACKS = (schemas.PLATFORMS, schemas.FACILITIES, schemas.SINGLE_TRACKS)
_PERIOD = ("begin", "end")
_MOVE = ("origin", "destination", "time")


def check_gates(gates: Table, resources: Names, log: InputLog) -> None:
    own = list(gates.values("resource", "side", "number"))
    facing = list(gates.values("neighbour", "neighbour_side", "neighbour_number"))
    row_of: dict[GateKey, int] = {}
    for row, gate in enumerate(own):
        if None not in gate and row_of.setdefault(gate, row) != row:
            log.refuse(gates.place(row), f"{_shown(gate)} is already listed at {gates.place(row_of[gate])}")
    _check_gate_counts(gates, row_of, resources, log)

    unsure = {gate[0] for gate in own if None in gate}
    for gate, row in row_of.items():
        neighbour = facing[row]
        if not gates.is_sound(row) or neighbour == (None, None, None):
            continue
        if None in neighbour:
            fault = "needs its neighbour's resource, side and index, or none of them at the site's boundary"
        elif neighbour == gate:
            fault = "leads to itself"
        elif (back := row_of.get(neighbour)) is None:
            if neighbour[0] in unsure or None in unsure:
                continue
            fault = f"leads to {_shown(neighbour)}, but no row leads back from there"
        elif facing[back] != gate and gates.is_sound(back):
            onward = "the site's boundary" if None in facing[back] else _shown(facing[back])
            fault = f"leads to {_shown(neighbour)}, but at {gates.place(back)} that leads to {onward}"
        else:
            continue
        log.refuse(gates.place(row), f"{_shown(gate)} {fault}")


def _check_gate_counts(gates: Table, row_of: dict[GateKey, int], resources: Names, log: InputLog) -> None:
    counts: Counter[tuple[str, str]] = Counter()
    for (resource, side, _), row in row_of.items():
        counts[resource, side] += 1
        if counts[resource, side] == 2 and _schema_of(resource, resources) in _TRACKS:
            log.refuse(
                gates.place(row),
                f"{quote(resource)} has a second gate on side {side}; a track has at most one",
            )
        if counts[resource, side] == MAX_GATES_PER_SIDE + 1:
            log.refuse(
                gates.place(row), f"{quote(resource)} passes the limit of {MAX_GATES_PER_SIDE:,} gates a side"
            )


def check_sequences(sequences: Table, log: InputLog) -> None:
    row_of: dict[tuple[str, int], int] = {}
    lengths: Counter[str] = Counter()
    for row, (sequence, rank) in enumerate(sequences.values("sequence", "rank")):
        if sequence is None or rank is None:
            continue
        if (first := row_of.setdefault((sequence, rank), row)) != row:
            log.refuse(
                sequences.place(row),
                f"rank {rank} of {quote(sequence)} is already taken at {sequences.place(first)}",
            )
        lengths[sequence] += 1
        if lengths[sequence] == MAX_SEQUENCE_LENGTH + 1:
            log.refuse(
                sequences.place(row),
                f"{quote(sequence)} passes the limit of {MAX_SEQUENCE_LENGTH} track groups",
            )


def check_imposed(imposed: Table, gates: Table, resources: Names, log: InputLog) -> None:
    labels = {
        (resource, f"{side}{number}") for resource, side, number in gates.values("resource", "side", "number")
    }
    empty = []
    for row, use in enumerate(imposed.records()):
        schema = _schema_of(use["resource"], resources)
        if schema is None or not imposed.is_sound(row):
            continue
        if fault := _imposed_fault(use, schema):
            log.refuse(imposed.place(row), fault)
        elif schema is schemas.TRACK_GROUPS:
            if lacking := [
                gate for gate in (use["origin"], use["destination"]) if (use["resource"], gate) not in labels
            ]:
                log.note(
                    slips.IMPOSED_GATE,
                    imposed.place(row),
                    f"{quote(use['resource'])} has no gate {' or '.join(lacking)}",
                )
        elif use["begin"] == use["end"]:
            log.mend(slips.EMPTY_CLOSURE, imposed.place(row), "beg and end are the same")
            empty.append(row)
    imposed.drop(empty)


def _imposed_fault(use: Record, schema: Schema) -> str | None:
    needed: tuple[str, ...]
    if schema is schemas.TRACK_GROUPS:
        what, needed, barred = "a move over a track group", _MOVE, list(_PERIOD)
    elif schema is schemas.YARDS:
        what, needed, barred = "imposed use of a yard", (*_PERIOD, "places"), list(_MOVE)
    else:
        what, needed, barred = "the closure of a track", _PERIOD, list(_MOVE)
    if lacking := [schemas.IMPOSED.column(field).name for field in needed if use[field] is None]:
        return f"{what} needs {', '.join(lacking)}"
    if extra := [schemas.IMPOSED.column(field).name for field in barred if use[field] is not None]:
        return f"{what} has no {', '.join(extra)}; leave that empty"
    if schema is not schemas.TRACK_GROUPS:
        return "end is before beg" if use["end"] < use["begin"] else None
    if use["origin"][0] == use["destination"][0]:
        return f"{what} ends on the other side, but {use['origin']} and {use['destination']} are on the same"
    return None


def _schema_of(resource: str, resources: Names) -> Schema | None:
    return resources.rows[resource][0].schema if resource in resources.rows else None


def _shown(gate: GateKey) -> str:
    return f"gate {gate[1]}{gate[2]} of {quote(gate[0])}"
