"""Track on which trains stand: a platform track or a siding."""

from dataclasses import dataclass
from functools import cached_property

from shapely import LineString

from shunter.importers.osm.geometry import joined, part
from shunter.importers.osm.network import Stretch, TrackGraph


@dataclass(frozen=True, eq=False)
class Berth:
    """Stretches in a row. No move uses a switch between two of them, since a train may stand across it."""

    stretches: tuple[Stretch, ...]
    before: float
    """The metres of the first stretch that are not usable."""
    after: float
    """Likewise of the last."""

    @classmethod
    def clear_of_switches(
        cls, network: TrackGraph, stretches: list[Stretch], before: float = 0, after: float = 0
    ) -> "Berth":
        before, after = (
            max(before, network.fouled(stretches[0])),
            max(after, network.fouled(stretches[-1].back)),
        )
        return cls(tuple(stretches), min(before, stretches[0].length), min(after, stretches[-1].length))

    @property
    def length(self) -> float:
        return sum(stretch.length for stretch in self.stretches) - self.before - self.after

    @cached_property
    def line(self) -> LineString:
        return part(joined(s.line for s in self.stretches), self.before, self.before + self.length)

    def reversed(self) -> "Berth":
        return Berth(tuple(stretch.back for stretch in self.stretches[::-1]), self.after, self.before)

    def both_ways(self) -> set[Stretch]:
        return {each for stretch in self.stretches for each in (stretch, stretch.back)}
