"""Which end of the station a train uses, judged from its neighbouring stops.

Three things are weighed. A place probably lies beyond the end whose track heads for it, the more surely the
nearer it is. A train that calls briefly cannot reverse, so its two neighbours lie beyond different ends. And
a place that other trains reach by way of a nearer stop probably lies beyond the same end as that stop.

The first is judged from the map or from the feed's shapes, and failing those by the compass. Trains that go
the same way say the same thing again, so their weight grows only with the square root of their number.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, compress

import numpy as np
from numpy.typing import NDArray

from shunter.importers.geo import Position, angle_between, bearing, distance
from shunter.importers.gtfs import Traffic

SHORTEST_REVERSAL = 240
NEAR_METRES = 5_000
OPPOSITE_DEGREES = 120
LONG_CALL_WEIGHT = 0.1
"""A train that calls for long enough to reverse is weak evidence that it runs straight on; none, on a map."""
SHAPE_DOUBT = 0.1
"""A shape says ten times as much as the compass does of the nearest stop."""
BY_WAY_OF_WEIGHT = 0.5
THROUGH_SHARE = 0.25
"""If so many of the trains run on in the direction in which they came, the station has two ends."""


@dataclass(frozen=True)
class StationEnd:
    bearing: float
    """Where its running lines head, as seen from the station."""
    places: tuple[str, ...] = ()
    """The neighbouring stops beyond it, the busiest first."""


Fits = Mapping[str, Sequence[float]]
"""For each place, how well each end suits it. A brief call weighs 1."""


def share_by_track(traffic: Traffic, bearings: Sequence[float], tracked: Fits) -> list[tuple[str, ...]]:
    """The neighbouring stops beyond each end of a map, the busiest first."""
    evidence = _Evidence(traffic, long_call_weight=0)
    fits = dict(evidence.by_compass(bearings))
    for place, fit in tracked.items():
        fits[place] = [a + b * (place in evidence.shaped) for a, b in zip(fit, fits[place], strict=True)]
    return evidence.share_out(fits, len(bearings))[1]


def likely_ends(traffic: Traffic) -> list[StationEnd]:
    """One end for what seems to be a terminus, and otherwise the two opposite ends that fit best."""
    evidence = _Evidence(traffic, LONG_CALL_WEIGHT)
    turns = (0, 180) if evidence.shows_two_ends() else (0,)
    layouts = [[degrees + turn for turn in turns] for degrees in range(0, 360 // len(turns), 15)]
    (_, shares), bearings = max(
        ((evidence.share_out(evidence.by_compass(it), len(it)), it) for it in layouts),
        key=lambda it: it[0][0],
    )
    return [StationEnd(degrees, places) for degrees, places in zip(bearings, shares, strict=True) if places]


def likest_place(traffic: Traffic, place: str, lines_to: Mapping[str, set[str]]) -> str:
    """Of the neighbouring stops whose lines are known, the likeliest to share them with this one."""
    evidence = _Evidence(traffic, LONG_CALL_WEIGHT)
    kinship, bearings = evidence.kinship[place], evidence.bearings

    def likeness(other: str) -> float:
        kin = sum(kinship.get(it, 0) for it in lines_to if it == other or lines_to[it] & lines_to[other])
        angle = angle_between(bearings[place], bearings[other]) if {place, other} <= bearings.keys() else 90
        return kin + kinship.get(other, 0) - angle / 360

    return max(lines_to, key=likeness)


class _Evidence:
    def __init__(self, traffic: Traffic, long_call_weight: float) -> None:
        neighbours = [place for train in traffic.trains for place in train.neighbours]
        self.calls = Counter(place.name for place in neighbours)
        here = traffic.station.position
        positions: dict[str, Position] = {p.name: p.position for p in neighbours if p.position}
        self.shaped = {name: course[0] for name, course in traffic.courses.items()}
        positions |= self.shaped
        self.bearings = {name: bearing(here, there) for name, there in positions.items() if here}
        self.metres = {name: distance(here, there) for name, there in positions.items() if here}
        self.kinship: dict[str, dict[str, float]] = {name: defaultdict(float) for name in self.calls}
        """What two places gain by lying beyond the same end. It is negative if they should not."""
        self.brief_calls = 0
        self.share_running_on = 0.0
        self._weigh_through_trains(traffic, long_call_weight)
        self._weigh_stopping_trains(traffic)

    def _relate(self, first: str, second: str, weight: float) -> None:
        if first != second:
            self.kinship[first][second] += weight
            self.kinship[second][first] += weight

    def _weigh_through_trains(self, traffic: Traffic, long_call_weight: float) -> None:
        weights = defaultdict(list)
        for train in traffic.trains:
            if train.arrives is not None and train.departs is not None:
                before, after = (place.name for place in train.neighbours)
                brief = train.departs - train.arrives < SHORTEST_REVERSAL
                self.brief_calls += brief and before != after
                self.share_running_on += self._are_opposite(before, after) / len(traffic.trains)
                weights[min(before, after), max(before, after)].append(1 if brief else long_call_weight)
        for pair, its in weights.items():
            self._relate(*pair, -sum(its) / math.sqrt(len(its)))

    def _weigh_stopping_trains(self, traffic: Traffic) -> None:
        by_way_of: dict[str, Counter[str]] = defaultdict(Counter)
        for way, count in Counter(way for t in traffic.trains for way in (t.before, t.after)).items():
            for place in way[1:]:
                if place.name in self.calls:
                    by_way_of[place.name][way[0].name] += count
        for name, stops in by_way_of.items():
            for stop, count in stops.items():
                calls = min(self.calls[name], self.calls[stop], stops.total())
                self._relate(name, stop, BY_WAY_OF_WEIGHT * math.sqrt(calls) * count / stops.total())

    def shows_two_ends(self) -> bool:
        near = [name for name, metres in self.metres.items() if metres < 2 * NEAR_METRES]
        runs_through = self.brief_calls > 0 or self.share_running_on >= THROUGH_SHARE
        return runs_through or any(self._are_opposite(*pair) for pair in combinations(near, 2))

    def _are_opposite(self, first: str, second: str) -> bool:
        if first not in self.bearings or second not in self.bearings:
            return False
        return angle_between(self.bearings[first], self.bearings[second]) > OPPOSITE_DEGREES

    def by_compass(self, ends: Sequence[float]) -> Fits:
        def heads_for(degrees: float, place: str) -> float:
            if place not in self.bearings:
                return 0
            angle = angle_between(self.bearings[place], degrees)
            doubt = SHAPE_DOUBT if place in self.shaped else 1 + self.metres[place] / NEAR_METRES
            return math.sqrt(self.calls[place]) * (1 - angle / 90) / doubt

        return {place: [heads_for(degrees, place) for degrees in ends] for place in self.calls}

    def share_out(self, fits: Fits, ends: int) -> tuple[float, list[tuple[str, ...]]]:
        """How well the best sharing found fits the evidence, and its places for each of one or two ends."""
        places = [place for place, _ in self.calls.most_common()]
        first, last = (np.array([fits[place][end] for place in places], dtype=float) for end in (0, -1))
        kinship = np.array([[self.kinship[a].get(b, 0.0) for b in places] for a in places])
        sides = _best_sides(first - last, kinship) if ends > 1 else np.ones(len(places))
        fit = np.where(sides > 0, first, last).sum() + kinship[np.equal.outer(sides, sides)].sum() / 2
        return fit, [tuple(compress(places, sides == side)) for side in (1, -1)[:ends]]


def _best_sides(leaning: NDArray[np.float64], kinship: NDArray[np.float64]) -> NDArray[np.float64]:
    """1 or -1 for each place, by Kernighan and Lin's method.

    Places hold each other back, so that often none gains by changing sides alone. Each in turn is therefore
    made to change, the others follow, the most willing first, and the best sharing on the way is kept.
    """
    best, improved = np.where(leaning < 0, -1.0, 1.0), True
    while improved:
        improved = False
        for first in range(len(best)):
            place, sides, moved, gained = first, best.copy(), np.zeros(len(best), dtype=bool), 0.0
            gains = -sides * (leaning + kinship @ sides)
            while not moved[place]:
                gained += gains[place]
                sides[place], moved[place] = -sides[place], True
                if gained > 1e-9:
                    best, gained, improved = sides.copy(), 0.0, True
                gains = -sides * (leaning + kinship @ sides)
                place = int(np.where(moved, -np.inf, gains).argmax())
    return best
