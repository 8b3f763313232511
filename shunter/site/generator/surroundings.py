"""What the plan finds on site: the trains that are there at the start, other traffic and works."""

from itertools import pairwise
from math import ceil
from random import Random

from shunter.clock import DAY
from shunter.site.generator.fleet import HOUR, MINUTE
from shunter.site.generator.station import Line, Station
from shunter.site.instance import Category, Closure, Gate, ImposedMove, InitialTrain, Kind

OTHER_TRAFFIC_SHARE = 0.08
"""Visits by other operators for each arrival."""


def place_initial_trains(
    rng: Random, station: Station, stock: list[tuple[Category, int]], first_number: int
) -> dict[str, InitialTrain]:
    """Most stand in their line's yard, some in its sheds, and the odd one at a platform."""
    trains = {}
    taken = set()
    for number, (category, line_index) in enumerate(stock, first_number):
        line, luck = station.lines[line_index], rng.random()
        track = rng.choice(line.preferred_platforms if luck < 0.04 else line.sheds)
        fits = track not in taken and category.id in station.works.resources[track].categories
        resource = track if luck < 0.2 and fits else line.yard
        taken.add(resource)
        trains[f"Train{number}"] = InitialTrain(
            id=f"Train{number}",
            category=category.id,
            resource=resource,
            distance_left=category.full_distance * rng.randint(7, 10) // 10,
            time_left=category.full_time * rng.randint(7, 10) // 10,
        )
    return trains


def other_traffic(
    rng: Random, station: Station, days: int, arrivals: int
) -> tuple[list[Closure], list[ImposedMove]]:
    """Trains that come in by a line, hold a platform for a while and go back."""
    closures, moves = [], []
    for _ in range(ceil(OTHER_TRAFFIC_SHARE * arrivals)):
        line = rng.choice(station.lines)
        begin = rng.randrange(days) * DAY + rng.randrange(5 * 60, 23 * 60) * MINUTE
        end = begin + rng.randint(8, 24) * MINUTE
        platform = rng.randrange(len(line.preferred_platforms))
        closures.append(Closure(resource=line.preferred_platforms[platform], begin=begin, end=end))
        for inner, outer in _crossings(rng, line, platform):
            begin -= station.works.resources[outer.resource].crossing_time
            moves.append(_move(outer, inner, begin))
        for inner, outer in _crossings(rng, line, platform):
            moves.append(_move(inner, outer, end))
            end += station.works.resources[inner.resource].crossing_time
    return closures, moves


def _crossings(rng: Random, line: Line, platform: int) -> list[tuple[Gate, Gate]]:
    """A way from the platform to the boundary: the inner and the outer gate of each track group."""
    tracks = [line.way_out[0][platform], *(rng.choice(stage) for stage in line.way_out[1:])]
    return [(inner.neighbour, outer.gate) for inner, outer in pairwise(tracks) if inner.neighbour]


def _move(entry: Gate, out: Gate, time: int) -> ImposedMove:
    a, b = (entry, out) if entry.side == "A" else (out, entry)
    return ImposedMove(
        resource=entry.resource, time=time, entry_side=entry.side, gate_a=a.number, gate_b=b.number
    )


def engineering_works(rng: Random, station: Station, days: int) -> list[Closure]:
    """Each day, between the peaks, one track is shut and part of one yard is taken."""
    resources = station.works.resources.values()
    tracks = [resource for resource in resources if resource.length]
    yards = [resource for resource in resources if resource.kind == Kind.YARD]
    closures = []
    for day in range(days):
        yard = rng.choice(yards)
        for resource, places in ((rng.choice(tracks), 0), (yard, max(1, (yard.capacity or 0) // 8))):
            begin = day * DAY + 9 * HOUR + rng.randrange(12) * 15 * MINUTE
            end = begin + rng.randint(2, 4) * HOUR
            closures.append(Closure(resource=resource.id, begin=begin, end=end, places=places))
    return closures
