"""Small generated sites, bent into shapes that the generator does not make but the readers accept."""

import warnings
from random import Random

from shunter.site.files import validate_instance
from shunter.site.generator import Shape, generate
from shunter.site.instance import Connection, Gate, Kind


def _update(model, **fields):
    return model.model_copy(update=fields)


def _each(site, table, change):
    return _update(site, **{table: {key: change(row) for key, row in getattr(site, table).items()}})


def _odd_parameters(site, rng):
    times = ("junction_time", "disjunction_time", "reversal_time", "min_assembly_time", "min_resource_time")
    prices = ("dwell_cost", "platform_cost", "junction_cost", "reuse_cost", "uncovered_cost")
    changes = {name: rng.choice((0, 1, 900)) for name in rng.sample(times, 2)}
    changes |= {rng.choice(prices): rng.choice((0.0, 0.01, 5000.0))}
    return _update(site, parameters=_update(site.parameters, **changes))


def _odd_track_groups(site, rng):
    def change(resource):
        if resource.kind is not Kind.TRACK_GROUP:
            return resource
        return _update(resource, crossing_time=rng.choice((0, 30, 400)), headway=rng.choice((0, 60, 700)))

    return _each(site, "resources", change)


def _fussy_resources(site, rng):
    def change(resource):
        return _update(resource, categories=tuple(it for it in resource.categories if rng.random() < 0.9))

    return _each(site, "resources", change)


def _shuffled_gates(site, rng):
    """Neighbours meet in any order, and numbers start at 0 with gaps."""
    gates = [gate for it in site.connections for gate in (it.gate, it.neighbour) if gate]
    numbers = dict(zip(gates, rng.sample(range(1000), len(gates)), strict=True))
    numbers[gates[0]] = 0 if 0 not in numbers.values() else numbers[gates[0]]

    def change(gate):
        return gate and _update(gate, number=numbers[gate])

    connections = [
        Connection(gate=change(it.gate), neighbour=change(it.neighbour)) for it in site.connections
    ]
    return _update(site, connections=tuple(connections))


def _wide_throats(site, rng):
    """More gates between two track groups than a bit mask holds."""
    groups = {key for key, it in site.resources.items() if it.kind is Kind.TRACK_GROUP}
    joint = rng.choice(
        [
            it
            for it in site.connections
            if it.neighbour and {it.gate.resource, it.neighbour.resource} <= groups
        ]
    )
    taken = {gate for it in site.connections for gate in (it.gate, it.neighbour)}
    pairs = [(_update(joint.gate, number=n), _update(joint.neighbour, number=n)) for n in range(100, 180)]
    more = [Connection(gate=a, neighbour=b) for a, b in pairs if not {a, b} & taken]
    return _update(site, connections=(*site.connections, *more))


def _tracks_end_to_end(site, rng):
    """Dead ends are joined in pairs, with no track group between."""
    used = {(gate.resource, gate.side) for it in site.connections for gate in (it.gate, it.neighbour) if gate}
    ends = [
        Gate(resource=key, side=side, number=1)
        for key, resource in site.resources.items()
        for side in "AB"
        if resource.kind is not Kind.TRACK_GROUP and (key, side) not in used
    ]
    rng.shuffle(ends)
    more = [
        Connection(gate=a, neighbour=b)
        for a, b in zip(ends[::2], ends[1::2], strict=False)
        if a.resource != b.resource
    ]
    return _update(site, connections=(*site.connections, *more))


def _trains_anywhere(site, rng):
    places = [key for key, it in site.resources.items() if it.kind is not Kind.TRACK_GROUP]
    places = rng.sample(places, 3)
    return _each(site, "initial_trains", lambda train: _update(train, resource=rng.choice(places)))


def _tired_trains(site, rng):
    def change(arrival):
        return _update(arrival, distance_left=rng.choice((0, 5000)), time_left=rng.choice((0, 200_000)))

    return _each(site, "arrivals", change)


def _shifted_timetable(site, rng):
    """Calls reach, or pass, one end of the horizon."""
    times = [call.time for call in (*site.arrivals.values(), *site.departures.values())]
    shift = rng.choice((-min(times), site.horizon - max(times))) + rng.choice((-100, 0, 100))
    for table in ("arrivals", "departures"):
        site = _each(site, table, lambda call: _update(call, time=call.time + shift))
    return site


ODDITIES = (
    _odd_parameters,
    _odd_track_groups,
    _fussy_resources,
    _shuffled_gates,
    _wide_throats,
    _tracks_end_to_end,
    _trains_anywhere,
    _tired_trains,
    _shifted_timetable,
)


def odd_site(seed, most_arrivals=24):
    rng = Random(seed)
    arrivals = rng.randint(6, most_arrivals)
    site = generate(
        Shape(rng.randint(1, 2), arrivals, rng.randint(0, 8), rng.randint(0, arrivals // 3)), seed
    )
    for oddity in rng.sample(ODDITIES, rng.randint(0, 4)):
        site = oddity(site, rng)
    with warnings.catch_warnings(action="ignore"):
        validate_instance(site)
    return site
