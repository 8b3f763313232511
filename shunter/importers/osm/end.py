"""One end of a station: its sidings and running lines, and the chain of track groups that leads to them."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from shunter.importers.geo import compass_point
from shunter.importers.osm.approach import OPEN_LINE, Approach, running_lines
from shunter.importers.osm.chain import Journey, chain_groups, journeys
from shunter.importers.osm.geometry import bearing, point_at
from shunter.importers.osm.groups import SwitchGroup
from shunter.importers.osm.network import Stretch, TrackGraph
from shunter.importers.osm.sidings import find_sidings
from shunter.importers.osm.throat import Piece, SwitchLayout, lay_out


@dataclass(frozen=True)
class End:
    bearing: float
    """Which way it faces."""
    work: SwitchLayout
    chain: list[SwitchGroup]
    journeys_on_the_map: int

    @property
    def side(self) -> str:
        return compass_point(self.bearing)

    @cached_property
    def journeys(self) -> list[Journey]:
        return journeys(self.chain)

    @property
    def lines(self) -> list[Piece]:
        """From left to right, looking outwards."""
        return [piece for piece in self.chain[-1].outer if not piece.siding]

    @property
    def sidings(self) -> list[Piece]:
        reached = {last for _, last in self.journeys}
        return [piece for piece in self.work.pieces if piece.siding and piece in reached]

    @property
    def cut_short(self) -> list[Piece]:
        """If the map ends within the throat, the lines that it cuts off."""
        cut = [line for line in self.lines if not line.stretches[-1].onward]
        return cut if any(line.stretches[-1].length < OPEN_LINE for line in cut) else []


def find_end(network: TrackGraph, approach: Approach, stops: Collection[Stretch]) -> End | None:
    """`stops` is the track at which passenger trains stop, at this station or another."""
    lines, junctions = running_lines(network, approach, stops)
    work = lay_out(network, approach, lines, find_sidings(network, approach, lines, junctions))
    if not work.pieces:
        return None
    facing = sum(point_at(berth.line, berth.length) - point_at(berth.line, 0) for berth in approach.platforms)
    return End(bearing(facing), work, *chain_groups(work))
