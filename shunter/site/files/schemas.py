"""The challenge's tables: their columns, and the fields of the models that they fill."""

import re
from functools import partial

from shunter import limits
from shunter.clock import DAY
from shunter.site.instance import Kind
from shunter.site.plan import EventKind
from shunter.tables import Column, Schema, Table
from shunter.tables.cells import DURATION, IDENTIFIER, INSTANT, TEXT, WHOLE, Cell, choice, duration, whole

Tables = dict[Schema, Table]

BUNDLE = "inputData"
"""The name of the file that holds all tables."""

_schema = partial(Schema, comments=False)
"""The challenge lets any text be a name, also one that begins with `#`."""
_SIDE = choice("AB")
_GATE_NUMBER = whole(0, limits.MAX_GATES_PER_SIDE)
_GATE_LABEL = re.compile(r"([AB]) ?(\d{1,9})", re.IGNORECASE | re.ASCII)


def _parse_gate(text: str) -> str:
    match = _GATE_LABEL.fullmatch(text)
    if not match:
        raise ValueError('is not a gate; write its side and number, like "A3"')
    return f"{match[1].upper()}{_GATE_NUMBER.parse(match[2])}"


def _parse_train(text: str) -> str:
    if "+" in text:
        raise ValueError(
            'holds a "+", which in a plan stands between the trains of a convoy; rename the train'
        )
    return IDENTIFIER.parse(text)


_GATE = Cell(_parse_gate)
_TRAIN = Cell(_parse_train)
_LENGTH = Column("length", "length", WHOLE)
_CAPACITY = Column("capa", "capacity", WHOLE)
_DWELLS = Column("idealDwell", "ideal_dwell", DURATION), Column("maxDwell", "max_dwell", DURATION)
_RANGE_LEFT = Column("remDBM", "distance_left", WHOLE), Column("remTBM", "time_left", DURATION)

PARAMETERS = _schema(
    "parameters", Column("parameterName", "name"), Column("value", "value", TEXT), max_rows=1_000
)
CATEGORIES = _schema(
    "trainCategories",
    Column("idCategory", "id"),
    Column("length", "length", whole(1, limits.MAX_TRAIN_LENGTH)),
    Column("catGroup", "coupling_group"),
    Column("maxDBM", "full_distance", WHOLE),
    Column("maxTBM", "full_time", DURATION),
    Column("maintTimeD", "distance_maintenance_time", DURATION),
    Column("maintTimeT", "time_maintenance_time", DURATION),
    max_rows=limits.MAX_CATEGORIES,
)
PLATFORMS = _schema("platforms", Column("idPlatform", "id"), _LENGTH)
FACILITIES = _schema(
    "facilities",
    Column("idFacility", "id"),
    Column("type", "maintenance", choice("DT")),
    _LENGTH,
    optional=True,
)
SINGLE_TRACKS = _schema("singleTracks", Column("idSingleTrack", "id"), _LENGTH, _CAPACITY, optional=True)
YARDS = _schema("yards", Column("idYard", "id"), _CAPACITY, optional=True)
TRACK_GROUPS = _schema(
    "trackGroups",
    Column("idTrackGroup", "id"),
    Column("trTime", "crossing_time", duration(DAY), brief=True),
    Column("hwTime", "headway", duration(DAY), brief=True),
)
GATES = _schema(
    "gates",
    Column("resource", "resource"),
    Column("side", "side", _SIDE),
    Column("index", "number", _GATE_NUMBER),
    Column("neighborGateResource", "neighbour", may_be_empty=True),
    Column("neighborGateSide", "neighbour_side", _SIDE, may_be_empty=True),
    Column("neighborGateIndex", "neighbour_number", _GATE_NUMBER, may_be_empty=True),
    max_rows=limits.MAX_GATES,
)
SEQUENCES = _schema(
    "arrDepSequences",
    Column("sequence", "sequence"),
    Column("trackGroup", "track_group"),
    Column("rankInSequence", "rank", WHOLE),
)
ARRIVALS = _schema(
    "arrivals",
    Column("idArrival", "id"),
    Column("arrTrain", "train", _TRAIN),
    Column("arrTime", "time", INSTANT),
    Column("arrSeq", "sequence"),
    Column("jointArr", "joint", may_be_empty=True),
    Column("linkedDep", "linked_departure", may_be_empty=True),
    Column("cat", "category"),
    *_DWELLS,
    *_RANGE_LEFT,
    max_rows=limits.MAX_CALLS,
)
DEPARTURES = _schema(
    "departures",
    Column("idDeparture", "id"),
    Column("depTime", "time", INSTANT),
    Column("depSeq", "sequence"),
    Column("jointDep", "joint", may_be_empty=True),
    *_DWELLS,
    Column("reqDBM", "distance_required", WHOLE),
    Column("reqTBM", "time_required", DURATION),
    max_rows=limits.MAX_CALLS,
)
INITIAL_TRAINS = _schema(
    "initialTrains",
    Column("idTrain", "id", _TRAIN),
    Column("category", "category"),
    Column("resource", "resource"),
    *_RANGE_LEFT,
    optional=True,
    max_rows=limits.MAX_CALLS,
)
JOINTS = _schema(
    "jointArrDep",
    Column("idJointArr/Dep", "joint"),
    Column("arr/dep", "call"),
    Column("positionInSequence", "position", WHOLE),
    optional=True,
)
PREFERRED_PLATFORMS = _schema(
    "prefPlat", Column("arr/dep", "call"), Column("platform", "platform"), optional=True
)
DEPARTURE_CATEGORIES = _schema(
    "compCatDep", Column("departure", "departure"), Column("compatibleCategory", "category")
)
RESOURCE_CATEGORIES = _schema(
    "compCatRes", Column("resource", "resource"), Column("compatibleCategory", "category")
)
REUSES = _schema("reuses", Column("arrival", "arrival"), Column("departure", "departure"), optional=True)
IMPOSED = _schema(
    "imposedConsumptions",
    Column("resource", "resource"),
    Column("beg", "begin", INSTANT, may_be_empty=True),
    Column("end", "end", INSTANT, may_be_empty=True),
    Column("nb", "places", whole(0, limits.MAX_IMPOSED_PLACES), may_be_empty=True),
    Column("originGate", "origin", _GATE, may_be_empty=True),
    Column("destinationGate", "destination", _GATE, may_be_empty=True),
    Column("entranceTime", "time", INSTANT, may_be_empty=True),
    optional=True,
    max_rows=limits.MAX_IMPOSED,
)

RESOURCES = {
    Kind.PLATFORM: PLATFORMS,
    Kind.FACILITY: FACILITIES,
    Kind.SINGLE_TRACK: SINGLE_TRACKS,
    Kind.YARD: YARDS,
    Kind.TRACK_GROUP: TRACK_GROUPS,
}
INSTANCE = (
    ARRIVALS,
    DEPARTURES,
    PARAMETERS,
    CATEGORIES,
    *RESOURCES.values(),
    GATES,
    SEQUENCES,
    INITIAL_TRAINS,
    JOINTS,
    PREFERRED_PLATFORMS,
    DEPARTURE_CATEGORIES,
    RESOURCE_CATEGORIES,
    REUSES,
    IMPOSED,
)

PLAN = _schema(
    "plan",
    Column("train", "train"),
    Column("time", "time", INSTANT),
    Column("event", "kind", choice(EventKind)),
    Column("resource", "resource"),
    Column("gate", "gate", _GATE, may_be_empty=True),
    Column("complement", "complement", TEXT, may_be_empty=True),
    ordered=True,
)
