"""Small generated sites, bent into shapes that the generator does not make but the readers accept."""

import warnings
from random import Random

from shunter.site.files import validate_instance
from shunter.site.generator import Shape, generate
from shunter.site.instance import Connection, Gate, Group, Kind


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


def _set(site, **parameters):
    return _update(site, parameters=_update(site.parameters, **parameters))


def _movable_calls(site, rng):
    early, late = rng.choice(((300, 300), (0, 1800), (40_000, 0)))
    return _set(site, max_early=early, max_late=late, retime_cost=rng.choice((None, None, 0.0, 0.1)))


def _margins_and_prices(site, rng):
    yard = rng.choice([key for key, it in site.resources.items() if it.kind is Kind.YARD])
    site = _each(site, "resources", lambda it: _update(it, empty_run_cost=70.0 * (it.id == yard)))
    return _set(
        site,
        slack=rng.choice((1, 30, 900)),
        shunt_cost=rng.choice((0.0, 25.0)),
        delay_cost=rng.choice((0.0, 0.1)),
    )


def _strict_rules(site, rng):
    return _set(site, strict=True, min_assembly_time=rng.choice((600, 5000)))


def _missing_routes(site, rng):
    gates = [gate for it in site.connections for gate in (it.gate, it.neighbour) if gate]

    def change(resource):
        own = [gate for gate in gates if gate.resource == resource.id and resource.kind is Kind.TRACK_GROUP]
        moves = [(one.label, other.label) for one in own for other in own if one.side != other.side]
        return _update(resource, missing_routes=tuple(move for move in moves if rng.random() < 0.4))

    return _each(site, "resources", change)


def _running_lines(site, rng):
    boundary = [it.gate for it in site.connections if not it.neighbour]
    for table, end in (("arrivals", 0), ("departures", -1)):
        sequences = sorted({call.sequence for call in getattr(site, table).values()})

        def change(call, end=end, sequences=sequences, site=site):
            luck = Random(call.time)  # The same for all the members of a joint call.
            others = tuple(it for it in sequences if it != call.sequence and luck.random() < 0.5)
            groups = {site.sequences[it][end] for it in (call.sequence, *others)}
            lines = tuple(gate for gate in boundary if gate.resource in groups and luck.random() < 0.5)
            return _update(call, other_sequences=others, lines=lines)

        site = _each(site, table, change)
    return site


def _pins(site, rng):
    platforms = [key for key, it in site.resources.items() if it.kind is Kind.PLATFORM]
    for table in ("arrivals", "departures"):
        site = _each(
            site, table, lambda it: _update(it, pinned_platform=rng.choice([*platforms, *[None] * 60]))
        )
    free = sorted(site.departures.values(), key=lambda call: call.time)

    def change(arrival):
        later = [it for it in free if it.time > arrival.time + 300 and arrival.category in it.categories]
        if not later or rng.random() < 0.7:
            return arrival
        free.remove(later[0])
        return _update(arrival, pinned_departure=later[0].id, through=rng.random() < 0.5)

    return _each(site, "arrivals", change)


def _priorities_and_longest_stays(site, rng):
    for table in ("arrivals", "departures", "initial_trains"):
        site = _each(site, table, lambda it: _update(it, priority=rng.choice((0.5, 1.0, 3.0))))

    def change(it):
        is_limited = it.kind is not Kind.TRACK_GROUP and rng.random() < 0.3
        return _update(it, max_stay=rng.choice((900, 20_000))) if is_limited else it

    return _each(site, "resources", change)


def _closed_track_groups(site, rng):
    groups = [key for key, it in site.resources.items() if it.kind is Kind.TRACK_GROUP]
    begins = [rng.choice(list(site.arrivals.values())).time - rng.randrange(600) for _ in range(3)]
    closures = [site.closure(rng.choice(groups), it, it + rng.choice((1, 200, 3001))) for it in begins]
    return _update(site, closures=(*site.closures, *closures))


def _groups_and_routes(site, rng):
    platforms = [key for key, it in site.resources.items() if it.kind is Kind.PLATFORM]
    groups = {"Express": Group(platforms=platforms[::2], forms=("Express",)), "Local": Group(turn_round=2000)}

    def change(call):
        luck = Random(call.time)  # The same for all the members of a joint call.
        return _update(call, group=luck.choice(("", *groups)), route=luck.choice(("", "R1", "R2")))

    site = _each(_each(site, "arrivals", change), "departures", change)
    return _set(_update(site, groups=groups), turn_round=rng.choice((0, 900)), regular_cost=40.0)


PLANNERS_RULES = (
    _groups_and_routes,
    _movable_calls,
    _margins_and_prices,
    _strict_rules,
    _missing_routes,
    _running_lines,
    _pins,
    _priorities_and_longest_stays,
    _closed_track_groups,
)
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
    for rule in rng.sample(PLANNERS_RULES, rng.choice((0, 1, 2, 4, 6))):
        site = rule(site, rng)
    with warnings.catch_warnings(action="ignore"):
        validate_instance(site)
    return site
