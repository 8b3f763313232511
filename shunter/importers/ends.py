"""Which end of the station a train uses, judged from its neighbouring stops.

Three things are weighed. A place probably lies beyond the end whose track heads for it, the more surely the
nearer it is. A train that calls briefly cannot reverse, so its two neighbours lie beyond different ends. And
a place that other trains reach by way of a nearer stop probably lies beyond the same end as that stop.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from shunter.importers.geo import Position, angle_between, bearing, distance
from shunter.importers.gtfs import Traffic

SHORTEST_REVERSAL = 240
NEAR_METRES = 5_000
OPPOSITE_DEGREES = 120
LONG_CALL_WEIGHT = 0.1
"""A train that calls for long enough to reverse is weak evidence that it runs straight on."""
BY_WAY_OF_WEIGHT = 0.5
THROUGH_SHARE = 0.25
"""If so many of the trains run on in the direction in which they came, the station has two ends."""


@dataclass(frozen=True)
class StationEnd:
    bearings: tuple[float, ...]
    """Where its running lines head, as seen from the station."""
    places: tuple[str, ...] = ()
    """The neighbouring stops beyond it, the busiest first."""


def with_places(traffic: Traffic, ends: Sequence[StationEnd]) -> list[StationEnd]:
    """Share the neighbouring stops among the ends of a known layout."""
    return _Evidence(traffic).share_out(ends)[1]


def likely_ends(traffic: Traffic) -> list[StationEnd]:
    """One end for what seems to be a terminus, and otherwise the two opposite ends that fit best."""
    evidence = _Evidence(traffic)
    headings = [[StationEnd((degrees,)), StationEnd((degrees + 180,))] for degrees in range(0, 180, 15)]
    if evidence.shows_two_ends():
        ends = max(map(evidence.share_out, headings), key=lambda fit: fit[0])[1]
    else:
        ends = max((evidence.share_out([end]) for pair in headings for end in pair), key=lambda fit: fit[0])[
            1
        ]
    return [end for end in ends if end.places]


class _Evidence:
    def __init__(self, traffic: Traffic) -> None:
        neighbours = [place for train in traffic.trains for place in train.neighbours]
        self.calls = Counter(place.name for place in neighbours)
        here = traffic.station.position
        positions: dict[str, Position] = {p.name: p.position for p in neighbours if p.position}
        self.bearings = {name: bearing(here, there) for name, there in positions.items() if here}
        self.metres = {name: distance(here, there) for name, there in positions.items() if here}
        self.kinship: dict[str, dict[str, float]] = {name: defaultdict(float) for name in self.calls}
        """What two places gain by lying beyond the same end. It is negative if they should not."""
        self.brief_calls = 0
        self.share_running_on = 0.0
        self._weigh_through_trains(traffic)
        self._weigh_stopping_trains(traffic)

    def _relate(self, first: str, second: str, weight: float) -> None:
        if first != second:
            self.kinship[first][second] += weight
            self.kinship[second][first] += weight

    def _weigh_through_trains(self, traffic: Traffic) -> None:
        for train in traffic.trains:
            if train.arrives is not None and train.departs is not None:
                before, after = (place.name for place in train.neighbours)
                brief = train.departs - train.arrives < SHORTEST_REVERSAL
                self.brief_calls += brief and before != after
                self.share_running_on += self._are_opposite(before, after) / len(traffic.trains)
                self._relate(before, after, -1 if brief else -LONG_CALL_WEIGHT)

    def _weigh_stopping_trains(self, traffic: Traffic) -> None:
        by_way_of: dict[str, Counter[str]] = defaultdict(Counter)
        for way, count in Counter(way for t in traffic.trains for way in (t.before, t.after)).items():
            for place in way[1:]:
                if place.name in self.calls:
                    by_way_of[place.name][way[0].name] += count
        for name, stops in by_way_of.items():
            for stop, count in stops.items():
                calls = min(self.calls[name], self.calls[stop], stops.total())
                self._relate(name, stop, BY_WAY_OF_WEIGHT * calls * count / stops.total())

    def shows_two_ends(self) -> bool:
        near = [name for name, metres in self.metres.items() if metres < 2 * NEAR_METRES]
        runs_through = self.brief_calls > 0 or self.share_running_on >= THROUGH_SHARE
        return runs_through or any(self._are_opposite(*pair) for pair in combinations(near, 2))

    def _are_opposite(self, first: str, second: str) -> bool:
        if first not in self.bearings or second not in self.bearings:
            return False
        return angle_between(self.bearings[first], self.bearings[second]) > OPPOSITE_DEGREES

    def _heads_for(self, end: StationEnd, place: str) -> float:
        if place not in self.bearings:
            return 0
        angle = min(angle_between(self.bearings[place], degrees) for degrees in end.bearings)
        return self.calls[place] * (1 - angle / 90) / (1 + self.metres[place] / NEAR_METRES)

    def share_out(self, ends: Sequence[StationEnd]) -> tuple[float, list[StationEnd]]:
        """The best sharing found, and how well it fits the evidence."""
        heading = {place: [self._heads_for(end, place) for end in ends] for place in self.calls}
        busiest_first = [place for place, _ in self.calls.most_common()]
        nearest_first = sorted(self.calls, key=lambda place: self.metres.get(place, float("inf")))
        fit, chosen = max(
            (self._settle(order, heading) for order in (nearest_first, busiest_first)), key=lambda s: s[0]
        )
        return fit, [
            StationEnd(end.bearings, tuple(place for place in busiest_first if chosen[place] == number))
            for number, end in enumerate(ends)
        ]

    def _settle(self, order: list[str], heading: Mapping[str, list[float]]) -> tuple[float, dict[str, int]]:
        """Give each place in turn its best end, given those of the others, until none gains by changing."""
        chosen: dict[str, int] = {}

        def kinship(place: str, end: int) -> float:
            return sum(weight for other, weight in self.kinship[place].items() if chosen.get(other) == end)

        changed = True
        while changed:
            changed = False
            for place in order:
                fits = [fit + kinship(place, end) for end, fit in enumerate(heading[place])]
                if place not in chosen or max(fits) > fits[chosen[place]] + 1e-9:
                    chosen[place], changed = fits.index(max(fits)), True
        return sum(heading[place][end] + kinship(place, end) / 2 for place, end in chosen.items()), chosen
