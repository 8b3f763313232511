"""Tiny random sites, and their best plans by brute force. Nothing here knows of the solver.

    Siding = A1 |        | B1 = P1
      line = A2 | Throat |
      Shed = A3 |        | B2 = P2

Each track holds one train. All times are whole minutes, so the best plan lies on a grid of minutes too.
Every itinerary that parks at most once is tried.
"""

from itertools import product
from random import Random
from typing import NamedTuple

from shunter.site import Plan, check
from shunter.site.instance import (
    Arrival,
    Closure,
    Connection,
    Departure,
    Gate,
    ImposedMove,
    Instance,
    Kind,
    Resource,
    Reuse,
)
from shunter.site.plan import Event
from shunter.site.plan import EventKind as Is
from tests.shunter.site.checker.scene import CATEGORIES, PARAMETERS

MINUTE, START, END = 60, 6 * 3600, 86_399
"""Minutes are counted from `START`. A crossing, a headway and the shortest stay each take one."""
MINUTES, WORK = 48, 3
GATES = {"Siding": "A1", "": "A2", "Shed": "A3", "P1": "B1", "P2": "B2"}
PLATFORMS, PARKING = ("P1", "P2"), ("Siding", "Shed")
MOVES = [way for a, b in product(("", *PARKING), PLATFORMS) for way in ((a, b), (b, a))]
UNIT = CATEGORIES["Short"].model_copy(update={"distance_maintenance_time": WORK * MINUTE})


def second(minute):
    return min(START + minute * MINUTE, END)


def minute(time):
    return (time - START) // MINUTE


def arrival(train, at, ideal=2, most=20, km=500, **fields):
    row = {"sequence": "Throat", "category": "Short", "distance_left": km, "time_left": 9000}
    dwell = {"ideal_dwell": ideal * MINUTE, "max_dwell": most * MINUTE}
    return Arrival(id=f"{train} in", train=train, time=second(at), **row, **dwell, **fields)


def departure(name, at, ideal=2, most=20, **fields):
    row = {"sequence": "Throat", "categories": ("Short",), "distance_required": 100, "time_required": 60}
    dwell = {"ideal_dwell": ideal * MINUTE, "max_dwell": most * MINUTE}
    return Departure(id=name, time=second(at), **row, **dwell, **fields)


def closure(track, begin, end):
    return Closure(resource=track, begin=second(begin), end=second(end))


def site_of(arrivals, departures, parameters, **tables):
    fields = {
        "Throat": {"kind": Kind.TRACK_GROUP, "crossing_time": MINUTE, "headway": MINUTE},
        "Siding": {"kind": Kind.SINGLE_TRACK, "length": 60, "capacity": 1},
        "Shed": {"kind": Kind.FACILITY, "length": 60, "maintenance": "D"},
        **{name: {"kind": Kind.PLATFORM, "length": 60} for name in PLATFORMS},
    }
    connections = tuple(
        Connection(
            gate=Gate(resource="Throat", side=side, number=int(number)),
            neighbour=Gate(resource=track, side="A", number=1) if track else None,
        )
        for track, (side, number) in GATES.items()
    )
    usual = {"days": 1, "reversal_time": MINUTE, "max_dwell_time": 5 * MINUTE}
    return Instance(
        name="tiny",
        parameters=PARAMETERS.model_copy(update=usual | parameters),
        categories={"Short": UNIT},
        resources={name: Resource(id=name, categories=("Short",), **it) for name, it in fields.items()},
        connections=connections,
        sequences={"Throat": ("Throat",)},
        arrivals={it.id: it for it in arrivals},
        departures={it.id: it for it in departures},
        initial_trains={},
        **tables,
    )


def tiny_site(seed):
    rng = Random(seed)
    trains = rng.randint(1, 3)

    def wishes():
        preferred = rng.choice((("P1",), ("P2",), PLATFORMS))
        return {"ideal": rng.randint(1, 8), "most": rng.choice((8, 30)), "preferred_platforms": preferred}

    arrivals = [
        arrival(name, rng.randint(2, 14), km=rng.choice((50, 500, 500)), **wishes())
        for name in "abc"[:trains]
    ]
    departures = [
        departure(name, rng.randint(12, 30), **wishes()) for name in "xyz"[: rng.randint(1, trains)]
    ]
    shut = [(rng.choice((*PLATFORMS, *PARKING)), rng.randint(2, 25)) for _ in range(rng.randint(0, 2))]
    imposed = [
        ImposedMove(
            resource="Throat",
            time=second(rng.randint(2, 30)),
            entry_side=rng.choice("AB"),
            gate_a=rng.randint(1, 3),
            gate_b=rng.randint(1, 2),
        )
        for _ in range(rng.randint(0, 2))
    ]
    parameters = {"dwell_cost": rng.choice((0, 0.05, 0.5, 2)), "shunt_cost": rng.choice((0, 0, 40))}
    if rng.random() < 0.3:
        parameters |= {"max_early": rng.choice((0, MINUTE)), "max_late": MINUTE, "retime_cost": 3.0}
    return site_of(
        arrivals,
        departures,
        parameters,
        closures=tuple(closure(track, at, at + rng.randint(1, 10)) for track, at in shut),
        imposed_moves=tuple(imposed),
        reuses=(Reuse(arrival="a in", departure="x"),) * rng.randint(0, 1),
    )


class Itinerary(NamedTuple):
    change: float
    """In the cost of the plan that lacks it."""
    stays: tuple
    """Each is a track and the minutes of entry and exit."""
    departure: str | None
    works: bool
    uses: int
    bars: int
    """Bits for moves, and for a minute on a track. They only spare the checker work."""


_BITS = {}


def _bit(*thing):
    return 1 << _BITS.setdefault(thing, len(_BITS))


def _barred_by(at, origin, destination):
    def gates(*tracks):
        return [int(gate[1]) for gate in sorted(GATES[track] for track in tracks)]

    a, b = gates(origin, destination)
    return sum(
        _bit(at + gap, *way)
        for way in MOVES
        if (a - gates(*way)[0]) * (b - gates(*way)[1]) <= 0
        for gap in ((0,) if (way[0] in PLATFORMS) == (origin in PLATFORMS) else (-1, 0, 1))
    )


_BARRED = {(at, *way): _barred_by(at, *way) for at in range(MINUTES) for way in MOVES}
_HELD = {
    (track, begin, end): sum(_bit(track, at) for at in range(begin, end))
    for track in (*PLATFORMS, *PARKING)
    for end in range(MINUTES + 1)
    for begin in range(end)
}


def _taken(site):
    taken = 0
    for it in site.closures:
        taken |= _HELD[it.resource, minute(it.begin), min(minute(it.end), MINUTES)]
    tracks = {gate: track for track, gate in GATES.items()}
    for it in site.imposed_moves:
        way = tracks[f"A{it.gate_a}"], tracks[f"B{it.gate_b}"]
        taken |= _BARRED[minute(it.time), *(way if it.entry_side == "A" else way[::-1])]
    return taken


def _minutes(site, call):
    early, late = site.parameters.max_early, site.parameters.max_late
    return range(minute(call.time - early), minute(call.time + late) + 1)


def _stays(site, comes, leaves):
    for platform, enter in product(PLATFORMS, _minutes(site, comes)):
        latest = enter + minute(START + comes.max_dwell)
        if not leaves:
            for track, out in product(PARKING, range(enter + 1, min(latest, MINUTES - 3) + 1)):
                yield (platform, enter, out), (track, out + 1, MINUTES)
            continue
        for end in _minutes(site, leaves):
            if 0 < (end - enter) * MINUTE <= max(comes.max_dwell, leaves.max_dwell):
                yield ((platform, enter, end),)
            for out in range(enter + 1, latest + 1):
                backs = range(max(out + 3, end - leaves.max_dwell // MINUTE), end)
                for track, back, last in product(PARKING, backs, PLATFORMS):
                    yield (platform, enter, out), (track, out + 1, back - 1), (last, back, end)


def _change(site, comes, leaves, stays, works):
    prices = site.parameters
    change = prices.shunt_cost * (len(stays) - 1) + works * comes.distance_left * prices.distance_left_cost
    served = [(comes, stays[0], stays[0][1]), *([(leaves, stays[-1], stays[-1][2])] if leaves else [])]
    ideals = dict.fromkeys((stay for _, stay, _ in served), 0)
    for call, stay, at in served:
        ideals[stay] += call.ideal_dwell
        change += prices.platform_cost * (stay[0] not in call.preferred_platforms) - prices.uncovered_cost
        change += abs(second(at) - call.time) * (prices.retime_cost or 0)
    change += prices.dwell_cost * sum(abs((it[2] - it[1]) * MINUTE - ideal) for it, ideal in ideals.items())
    is_reuse = leaves and any((it.arrival, it.departure) == (comes.id, leaves.id) for it in site.reuses)
    return change - prices.reuse_cost * bool(is_reuse)


def itineraries(site, comes, leaves):
    """All that pay, the best first."""
    found, taken = [], _taken(site)
    works = bool(leaves) and comes.distance_left < leaves.distance_required
    for stays in _stays(site, comes, leaves):
        uses = bars = sum(map(_HELD.get, stays))
        if uses & taken or (works and not any(it == "Shed" and end - at >= WORK for it, at, end in stays)):
            continue
        for move in _moves(stays):
            uses, bars = uses | _bit(*move), bars | _BARRED[move]
        if not uses & taken and (change := _change(site, comes, leaves, stays, works)) < 0:
            found.append(Itinerary(change, stays, leaves and leaves.id, works, uses, bars))
    return sorted(found, key=lambda it: it.change)


def _moves(stays):
    yield stays[0][1] - 1, "", stays[0][0]
    for (track, _, end), onward in zip(stays, (*(it[0] for it in stays[1:]), ""), strict=True):
        if end < MINUTES:
            yield end, track, onward


def events_of(comes, itinerary):
    events = [Event(second(itinerary.stays[0][1] - 1), Is.ENTER_SYSTEM, "Throat")]
    for at, origin, track in _moves(itinerary.stays):
        begin, end = second(at), second(at + 1)
        events += [Event(begin, Is.DEPARTURE, origin, "", itinerary.departure)] * (not track)
        events += [Event(begin, Is.EXIT_RESOURCE, origin, "A1")] * bool(origin)
        events += [Event(begin, Is.ENTER_RESOURCE, "Throat", GATES[origin])]
        events += [Event(end, Is.EXIT_RESOURCE, "Throat", GATES[track])]
        events += [
            Event(end, Is.ENTER_RESOURCE, track, "A1") if track else Event(end, Is.EXIT_SYSTEM, "Throat")
        ]
        events += [Event(end, Is.ARRIVAL, track, "", comes.id)] * (not origin)
        if itinerary.works and track == "Shed":
            events += [Event(end, Is.BEGIN_MAINTENANCE, track, "", "D")]
            events += [Event(end + WORK * MINUTE, Is.END_MAINTENANCE, track, "", "D")]
    if not itinerary.departure:
        events += [Event(END, kind, itinerary.stays[-1][0]) for kind in (Is.EXIT_RESOURCE, Is.EXIT_SYSTEM)]
    return tuple(events)


def brute_force(site):
    """The least cost, and each train's itinerary in a plan that has it."""
    empty = check(site, Plan()).cost
    best = [empty, {}]

    def extend(cost, chosen, options):
        if not options:
            plan = Plan(schedules={it.train: events_of(it, way) for it, way in chosen})
            if cost < best[0] - 1e-6 and (verdict := check(site, plan)).feasible:
                assert abs(verdict.cost - cost) < 1e-6
                best[:] = cost, {it.train: way for it, way in chosen}
            return
        (comes, ways), *others = options
        hope = _hope(others)
        for way in ways:
            if cost + way.change + hope >= best[0] - 1e-6:
                break
            left = [(it, [one for one in rest if not one.uses & way.bars]) for it, rest in others]
            extend(cost + way.change, [*chosen, (comes, way)], left)
        if cost + hope < best[0] - 1e-6:
            extend(cost, chosen, others)

    ends = (None, *site.departures.values())
    ways = [
        [(comes, itineraries(site, comes, leaves)) for leaves in ends] for comes in site.arrivals.values()
    ]
    pairings = [
        sorted((of_train[end] for of_train, end in zip(ways, choice, strict=True)), key=lambda it: len(it[1]))
        for choice in product(range(len(ends)), repeat=len(ways))
        if len(set(filter(None, choice))) == len(list(filter(None, choice)))
    ]
    for options in sorted(pairings, key=_hope):
        extend(empty, [], options)
    return tuple(best)


def _hope(options):
    return sum(ways[0].change for _, ways in options if ways)
