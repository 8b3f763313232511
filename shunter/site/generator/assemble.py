"""Puts a generated instance together: traffic first, then a station to fit it."""

from collections import Counter
from math import ceil
from random import Random
from zlib import crc32

from shunter.errors import InputError
from shunter.site.generator.calls import GeneratedCalls
from shunter.site.generator.circulation import Circulation, circulate
from shunter.site.generator.fleet import MINUTE, invent_families
from shunter.site.generator.shapes import SHAPES, Layout, Shape
from shunter.site.generator.station import Infrastructure, count_lines
from shunter.site.generator.surroundings import engineering_works, other_traffic, place_initial_trains
from shunter.site.generator.timetable import plan_trips
from shunter.site.instance import Instance, Parameters

YARD_SHARE = 0.5
"""Of the most units ever on site, the share that the lines' own yards hold."""


def generate(shape: Shape, seed: int = 0, layout: Layout | None = None) -> Instance:
    """Invent a site of this shape. The same arguments give the same site; the seed picks a missing layout."""
    rng = Random(int(seed))
    by_chance = rng.choice(list(Layout))
    layout = Layout(layout or by_chance)
    load = shape.arrivals / shape.days
    lines = count_lines(load, layout)

    families = invent_families(rng)
    parameters = _parameters(rng, shape)
    circulation = circulate(rng, plan_trips(rng, shape, layout, families, lines), shape.links)
    station = Infrastructure(rng, layout, load, families, _yard_places(circulation, lines))
    calls = GeneratedCalls(rng, circulation, station.lines)
    held_platforms, imposed_moves = other_traffic(rng, station, shape.days, shape.arrivals)
    closures = held_platforms + engineering_works(rng, station, shape.days)
    return Instance(
        name=f"generated-{layout}-{shape.days}d-{shape.arrivals}-seed{seed}",
        parameters=parameters,
        categories={category.id: category for family in families for category in family.categories},
        resources=station.works.resources,
        connections=tuple(station.works.connections),
        sequences=station.sequences,
        arrivals=calls.arrivals,
        departures=calls.departures,
        initial_trains=place_initial_trains(rng, station, circulation.initial_stock, shape.arrivals + 1),
        joint_arrivals=calls.joint_arrivals,
        joint_departures=calls.joint_departures,
        reuses=calls.reuses,
        closures=tuple(sorted(closures, key=lambda closure: closure.begin)),
        imposed_moves=tuple(sorted(imposed_moves, key=lambda move: move.time)),
    )


def stand_in(name: str) -> Instance:
    """A generated site with the dimensions of an official instance, and nothing else of it."""
    if name not in SHAPES:
        raise InputError(f'"{name}" is not an official instance; the names are B1 to B12 and X1 to X12')
    return generate(SHAPES[name], seed=crc32(name.encode())).model_copy(update={"name": f"{name}-stand-in"})


def _yard_places(circulation: Circulation, lines: int) -> list[int]:
    """A share of the peak for each line, and room for most of the units that start there."""
    starting = Counter(line for _, line in circulation.initial_stock)
    share = ceil(YARD_SHARE * circulation.peak_stock / lines)
    return [max(share, ceil(0.6 * starting[line]), 2) for line in range(lines)]


def _parameters(rng: Random, shape: Shape) -> Parameters:
    return Parameters(
        days=shape.days,
        max_maintenance=shape.max_maintenance,
        junction_time=rng.randint(3, 6) * MINUTE,
        disjunction_time=rng.randint(2, 5) * MINUTE,
        reversal_time=rng.randint(2, 4) * MINUTE,
        min_assembly_time=rng.choice((6, 8, 10)) * MINUTE,
        min_resource_time=rng.choice((30, 60, 90)),
        max_dwell_time=rng.choice((5, 8, 10)) * MINUTE,
        uncovered_cost=rng.choice((800, 1000, 1000, 1500, 2000)),
        dwell_cost=rng.choice((0.2, 0.3, 0.5)),
        platform_cost=rng.choice((50, 100, 150)),
        distance_left_cost=rng.choice((0.1, 0.2, 0.3)),
        time_left_cost=rng.choice((0.00005, 0.0002, 0.0005)),
        junction_cost=rng.choice((50, 100, 150)),
        disjunction_cost=rng.choice((50, 80, 100)),
        reuse_cost=rng.choice((30, 60, 100)),
    )
