"""What the plan finds on site: the trains that are there at the start, other traffic and works."""

from collections import defaultdict
from itertools import pairwise
from math import ceil
from random import Random

from shunter.clock import DAY
from shunter.site.generator.fleet import HOUR, MINUTE
from shunter.site.generator.station import Infrastructure, LineWithDepot
from shunter.site.instance import Category, Closure, Gate, ImposedMove, InitialTrain, Kind, Resource

OTHER_TRAFFIC_SHARE = 0.08
"""Visits by other operators for each arrival."""


def place_initial_trains(
    rng: Random, station: Infrastructure, stock: list[tuple[Category, int]], first_number: int
) -> dict[str, InitialTrain]:
    """Most stand in a yard, their line's if it has room; the rest in sheds, and the odd one at a platform.

    A unit for which there is no room anywhere is left out.
    """
    resources = station.works.resources
    yards = [name for name, resource in resources.items() if resource.kind == Kind.YARD]
    sheds = [shed for line in station.lines for shed in line.sheds]
    standing: dict[str, list[Category]] = defaultdict(list)
    trains: dict[str, InitialTrain] = {}
    # The longest go first, because the fewest places take them.
    for category, line_index in sorted(stock, key=lambda unit: -unit[0].length):
        line, luck = station.lines[line_index], rng.random()
        platform, shed = rng.choice(line.preferred_platforms), rng.choice(line.sheds)
        wish = platform if luck < 0.04 and not standing[platform] else shed if luck < 0.15 else line.yard
        places = (wish, line.yard, *yards, *rng.sample(sheds, len(sheds)))
        resource = next((it for it in places if _holds(resources[it], [*standing[it], category])), None)
        if resource is None:
            continue
        standing[resource].append(category)
        number = first_number + len(trains)
        trains[f"Train{number}"] = InitialTrain(
            id=f"Train{number}",
            category=category.id,
            resource=resource,
            distance_left=category.full_distance * rng.randint(7, 10) // 10,
            time_left=category.full_time * rng.randint(7, 10) // 10,
        )
    return trains


def _holds(resource: Resource, units: list[Category]) -> bool:
    """Yards keep some places free for the first arrivals and for works."""
    if units[-1].id not in resource.categories:
        return False
    if resource.capacity:
        return len(units) <= resource.capacity - max(1, resource.capacity // 8)
    return sum(unit.length for unit in units) <= (resource.length or 0)


def other_traffic(
    rng: Random, station: Infrastructure, days: int, arrivals: int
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


def _crossings(rng: Random, line: LineWithDepot, platform: int) -> list[tuple[Gate, Gate]]:
    """A way from the platform to the boundary: the inner and the outer gate of each track group."""
    tracks = [line.way_out[0][platform], *(rng.choice(stage) for stage in line.way_out[1:])]
    return [(inner.neighbour, outer.gate) for inner, outer in pairwise(tracks) if inner.neighbour]


def _move(entry: Gate, out: Gate, time: int) -> ImposedMove:
    a, b = (entry, out) if entry.side == "A" else (out, entry)
    return ImposedMove(
        resource=entry.resource, time=time, entry_side=entry.side, gate_a=a.number, gate_b=b.number
    )


def engineering_works(rng: Random, station: Infrastructure, days: int) -> list[Closure]:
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
