"""Clean folders and zips of the challenge's CSV files."""

import csv
import io
import zipfile
from collections import defaultdict
from pathlib import Path

from shunter.clock import format_duration as fd
from shunter.clock import format_instant as fi
from shunter.clock import parse_duration as pd
from shunter.clock import parse_instant as pi
from shunter.errors import InputError
from shunter.site.instance import (
    Arrival,
    Category,
    Closure,
    Connection,
    Departure,
    Gate,
    ImposedMove,
    InitialTrain,
    Instance,
    Kind,
    Parameters,
    Resource,
    Reuse,
)
from shunter.site.plan import Event, EventKind, Plan

TIMES = {
    "junTime": "junction_time",
    "disjTime": "disjunction_time",
    "revTime": "reversal_time",
    "minAsbTime": "min_assembly_time",
    "minResTime": "min_resource_time",
    "maxDwellTime": "max_dwell_time",
}
NUMBERS = {
    "junCost": "junction_cost",
    "disjCost": "disjunction_cost",
    "remDCost": "distance_left_cost",
    "remTCost": "time_left_cost",
    "platAsgCost": "platform_cost",
    "dwellCost": "dwell_cost",
    "reuseCost": "reuse_cost",
    "uncovCost": "uncovered_cost",
    "nbDays": "days",
    "maxMaint": "max_maintenance",
}


def _rows(text):
    return [row for row in csv.reader(io.StringIO(text, newline=""), delimiter=";") if any(row)][1:]


def _text(header, rows):
    out = io.StringIO()
    csv.writer(out, delimiter=";", lineterminator="\n").writerows(
        [*row, ""] for row in [header.split(), *rows]
    )
    return out.getvalue()


def read_instance(path):
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        files = {f.stem: f.read_bytes() for f in path.glob("*.csv")}
    else:
        with zipfile.ZipFile(path) as z:
            files = {Path(n).stem: z.read(n) for n in z.namelist() if n.endswith(".csv")}

    def t(name):
        return _rows(files.get(name, b"").decode("utf-8-sig"))

    def groups(name, rank=False):
        found = defaultdict(tuple)
        for r in sorted(t(name), key=lambda r: int(r[2]) if rank else 0):
            found[r[0]] += (r[1],)
        return found

    p = {"uncovCost": "1000"} | {k: v for r in t("parameters") for k, v in zip(r[::2], r[1::2], strict=False)}
    allowed, wanted, liked, joints = (
        groups("compCatRes"),
        groups("compCatDep"),
        groups("prefPlat"),
        groups("jointArrDep", True),
    )
    res = {}
    for name, kind, fields in (
        ("platforms", Kind.PLATFORM, ["length"]),
        ("facilities", Kind.FACILITY, ["maintenance", "length"]),
        ("singleTracks", Kind.SINGLE_TRACK, ["length", "capacity"]),
        ("yards", Kind.YARD, ["capacity"]),
        ("trackGroups", Kind.TRACK_GROUP, ["crossing_time", "headway"]),
    ):
        for r in t(name):
            res[r[0]] = Resource(
                id=r[0],
                kind=kind,
                categories=allowed[r[0]],
                **{f: pd(v) if ":" in v else v for f, v in zip(fields, r[1:], strict=False)},
            )

    def call(id, time, seq, ideal, most):
        return {
            "id": id,
            "time": pi(time),
            "sequence": seq,
            "ideal_dwell": pd(ideal),
            "max_dwell": pd(most),
            "preferred_platforms": [x for x in liked[id] if x in res],
        }

    arrivals = {
        r[0]: Arrival(
            **call(r[0], r[2], r[3], r[7], r[8]),
            train=r[1],
            linked_departure=r[5] or None,
            category=r[6],
            distance_left=r[9],
            time_left=pd(r[10]),
        )
        for r in t("arrivals")
    }
    connections = {}
    for r in t("gates"):
        if r[0] in res and (not r[3] or r[3] in res):
            a, b = (
                Gate(resource=r[0], side=r[1], number=r[2]),
                Gate(resource=r[3], side=r[4], number=r[5]) if r[3] else None,
            )
            connections.setdefault(frozenset((a, b)), Connection(gate=a, neighbour=b))
    return Instance(
        name=path.resolve().name if path.is_dir() else path.stem,
        parameters=Parameters(
            **{f: pd(p[k]) for k, f in TIMES.items()}, **{f: p[k] for k, f in NUMBERS.items()}
        ),
        categories={
            r[0]: Category(
                id=r[0],
                length=r[1],
                coupling_group=r[2],
                full_distance=r[3],
                full_time=pd(r[4]),
                distance_maintenance_time=pd(r[5]),
                time_maintenance_time=pd(r[6]),
            )
            for r in t("trainCategories")
        },
        resources=res,
        connections=tuple(connections.values()),
        sequences=dict(groups("arrDepSequences", True)),
        arrivals=arrivals,
        departures={
            r[0]: Departure(
                **call(r[0], r[1], r[2], r[4], r[5]),
                categories=wanted[r[0]],
                distance_required=r[6],
                time_required=pd(r[7]),
            )
            for r in t("departures")
        },
        initial_trains={
            r[0]: InitialTrain(id=r[0], category=r[1], resource=r[2], distance_left=r[3], time_left=pd(r[4]))
            for r in t("initialTrains")
        },
        joint_arrivals={j: m for j, m in joints.items() if m[0] in arrivals},
        joint_departures={j: m for j, m in joints.items() if m[0] not in arrivals},
        reuses=[Reuse(arrival=r[0], departure=r[1]) for r in t("reuses")],
        closures=[
            Closure(resource=r[0], begin=pi(r[1]), end=pi(r[2]), places=r[3] or 0)
            for r in t("imposedConsumptions")
            if r[1]
        ],
        imposed_moves=[
            ImposedMove(
                resource=r[0],
                time=pi(r[6]),
                entry_side=r[4][0],
                gate_a=min(r[4:6])[1:],
                gate_b=max(r[4:6])[1:],
            )
            for r in t("imposedConsumptions")
            if not r[1]
        ],
    )


def validate_instance(instance):
    Instance.model_validate(instance.model_dump())


def write_instance(instance, folder):
    i, folder = instance, Path(folder)
    folder.mkdir(parents=True, exist_ok=True)

    def w(name, header, rows):
        (folder / f"{name}.csv").write_text(_text(header, rows), encoding="utf-8")

    def of(kind):
        return [r for r in i.resources.values() if r.kind == kind]

    def g(gate):
        return (gate.resource, gate.side, gate.number) if gate else ("", "", "")

    joints = [
        (j, c, n)
        for js in (i.joint_arrivals, i.joint_departures)
        for j, m in js.items()
        for n, c in enumerate(m, 1)
    ]
    joint = {c: j for j, c, _ in joints}
    w(
        "parameters",
        "parameterName value",
        [(k, fd(getattr(i.parameters, f))) for k, f in TIMES.items()]
        + [(k, getattr(i.parameters, f)) for k, f in NUMBERS.items()],
    )
    w(
        "trainCategories",
        "idCategory length catGroup maxDBM maxTBM maintTimeD maintTimeT",
        [
            (
                c.id,
                c.length,
                c.coupling_group,
                c.full_distance,
                fd(c.full_time),
                fd(c.distance_maintenance_time),
                fd(c.time_maintenance_time),
            )
            for c in i.categories.values()
        ],
    )
    w("platforms", "idPlatform length", [(r.id, r.length) for r in of(Kind.PLATFORM)])
    w("facilities", "idFacility type length", [(r.id, r.maintenance, r.length) for r in of(Kind.FACILITY)])
    w(
        "singleTracks",
        "idSingleTrack length capa",
        [(r.id, r.length, r.capacity) for r in of(Kind.SINGLE_TRACK)],
    )
    w("yards", "idYard capa", [(r.id, r.capacity) for r in of(Kind.YARD)])
    w(
        "trackGroups",
        "idTrackGroup trTime hwTime",
        [(r.id, fd(r.crossing_time), fd(r.headway)) for r in of(Kind.TRACK_GROUP)],
    )
    w(
        "gates",
        "resource side index neighborGateResource neighborGateSide neighborGateIndex",
        [g(a) + g(b) for c in i.connections for a, b in ((c.gate, c.neighbour), (c.neighbour, c.gate)) if a],
    )
    w(
        "arrDepSequences",
        "sequence trackGroup rankInSequence",
        [(s, x, n) for s, xs in i.sequences.items() for n, x in enumerate(xs, 1)],
    )
    w(
        "arrivals",
        "idArrival arrTrain arrTime arrSeq jointArr linkedDep cat idealDwell maxDwell remDBM remTBM",
        [
            (
                a.id,
                a.train,
                fi(a.time),
                a.sequence,
                joint.get(a.id),
                a.linked_departure,
                a.category,
                fd(a.ideal_dwell),
                fd(a.max_dwell),
                a.distance_left,
                fd(a.time_left),
            )
            for a in i.arrivals.values()
        ],
    )
    w(
        "departures",
        "idDeparture depTime depSeq jointDep idealDwell maxDwell reqDBM reqTBM",
        [
            (
                d.id,
                fi(d.time),
                d.sequence,
                joint.get(d.id),
                fd(d.ideal_dwell),
                fd(d.max_dwell),
                d.distance_required,
                fd(d.time_required),
            )
            for d in i.departures.values()
        ],
    )
    w(
        "initialTrains",
        "idTrain category resource remDBM remTBM",
        [(t.id, t.category, t.resource, t.distance_left, fd(t.time_left)) for t in i.initial_trains.values()],
    )
    w("jointArrDep", "idJointArr/Dep arr/dep positionInSequence", joints)
    w(
        "prefPlat",
        "arr/dep platform",
        [(c.id, p) for c in (*i.arrivals.values(), *i.departures.values()) for p in c.preferred_platforms],
    )
    w(
        "compCatDep",
        "departure compatibleCategory",
        [(d.id, c) for d in i.departures.values() for c in d.categories],
    )
    w(
        "compCatRes",
        "resource compatibleCategory",
        [(r.id, c) for r in i.resources.values() for c in r.categories],
    )
    w("reuses", "arrival departure", [(r.arrival, r.departure) for r in i.reuses])
    w(
        "imposedConsumptions",
        "resource beg end nb originGate destinationGate entranceTime",
        [
            (
                c.resource,
                fi(c.begin),
                fi(c.end),
                c.places if i.resources[c.resource].kind == Kind.YARD else "",
                "",
                "",
                "",
            )
            for c in i.closures
        ]
        + [
            (
                m.resource,
                "",
                "",
                "",
                *sorted((f"A{m.gate_a}", f"B{m.gate_b}"), reverse=m.entry_side == "B"),
                fi(m.time),
            )
            for m in i.imposed_moves
        ],
    )


def read_plan(path):
    schedules = defaultdict(list)
    for r in _rows(Path(path).read_text("utf-8-sig")):
        schedules[r[0]].append(Event(pi(r[1]), EventKind(r[2]), *r[3:6]))
    return Plan.model_construct(schedules={t: tuple(e) for t, e in schedules.items()})


def format_plan(plan):
    return _text(
        "train time event resource gate complement",
        [(t, fi(e.time), *e[1:]) for t, es in plan.schedules.items() for e in es],
    )


def write_plan(plan, path):
    Path(path).write_text(format_plan(plan), encoding="utf-8")
