"""The infrastructure: platforms, a throat at one or both ends, and for each line a depot.

    platforms = throat = approach = junction = boundary
                       = fan = sheds, yard
                       = ... the next line and its depot

More traffic gets more lines, so that the load on each stays about the same.
"""

from dataclasses import dataclass, field
from math import ceil
from random import Random

from shunter.site.generator.fleet import Family
from shunter.site.generator.shapes import Layout
from shunter.site.generator.trackwork import OPPOSITE, End, TrackBuilder, far_end
from shunter.site.instance import Connection, Kind, Side

# Arrivals a day that each piece is built for. Two throats mean fewer crossings, so each is built tighter.
LOAD_PER_LINE = 90
LOAD_PER_PLATFORM = 11
LOAD_PER_LINE_TRACK = {Layout.TERMINUS: 30, Layout.THROUGH: 40}
LOAD_PER_DEPOT_LEAD = {Layout.TERMINUS: 25, Layout.THROUGH: 36}
LOAD_PER_SHED = 9

LONGEST_CONVOY = 400
SHORT_SHED = 160


@dataclass
class LineWithDepot:
    arrival_sequence: str
    departure_sequence: str
    preferred_platforms: tuple[str, ...]
    way_out: list[list[Connection]]
    """Parallel tracks, stage by stage: from the preferred platforms, over each group, to the boundary."""
    yard: str = ""
    sheds: list[str] = field(default_factory=list)


def count_lines(load: float, layout: Layout) -> int:
    """For `load` arrivals a day. A through station has as many at each end."""
    if layout == Layout.THROUGH:
        return 2 * max(1, round(load / LOAD_PER_LINE / 2 - 0.1))
    return max(1, round(load / LOAD_PER_LINE))


class Infrastructure:
    def __init__(
        self, rng: Random, layout: Layout, load: float, families: tuple[Family, ...], yard_places: list[int]
    ) -> None:
        """`yard_places` has an entry for each line."""
        self._rng, self._layout, self._line_load = rng, layout, load / len(yard_places)
        self._local = tuple(it.id for family in families if not family.express for it in family.categories)
        self.works = TrackBuilder(tuple(it.id for family in families for it in family.categories))
        self.sequences: dict[str, tuple[str, ...]] = {}

        outward: Side = rng.choice(("A", "B"))
        sides = [outward, OPPOSITE[outward]] if layout == Layout.THROUGH else [outward]
        throats = [(self._add_group("Throat", (30, 40, 50), (170, 180, 190)), side) for side in sides]
        platforms = self._add_platforms(throats, max(2 * len(throats), round(load / LOAD_PER_PLATFORM)))
        fans = [self._add_fan(index, throats[index % len(throats)][1]) for index in range(len(yard_places))]
        lines: dict[int, LineWithDepot] = {}
        for end, throat in enumerate(throats):
            here = range(end, len(fans), len(throats))
            preferred = {index: _block(platforms[end], rank, len(here)) for rank, index in enumerate(here)}
            lines |= self._fill_throat(throat, preferred, fans)
        self.lines = [lines[index] for index in range(len(fans))]
        for line, fan, places in zip(self.lines, fans, yard_places, strict=True):
            line.sheds = self._add_sheds(fan, open_ended=line is self.lines[0])
            line.yard = self.works.add("Yard", Kind.YARD, capacity=places)
            self.works.join(fan, (line.yard, OPPOSITE[fan[1]]), 3)
        self._add_remote_yard(fans[-1], max(1, yard_places[-1] // 3))

    def _add_group(self, stem: str, crossing_times: tuple[int, ...], headways: tuple[int, ...]) -> str:
        crossing_time, headway = self._rng.choice(crossing_times), self._rng.choice(headways)
        return self.works.add(stem, Kind.TRACK_GROUP, crossing_time=crossing_time, headway=headway)

    def _add_platforms(self, throats: list[End], count: int) -> list[list[Connection]]:
        """Return each throat's tracks to the platforms. With two throats, the outer ones are bays."""
        bays = ceil(count / 8) if len(throats) == 2 else 0
        tracks: list[list[Connection]] = [[] for _ in throats]
        for index in range(count):
            ends = [0] if index < bays else [1] if index >= count - bays else range(len(throats))
            is_short = (len(ends) < len(throats) or index % 3 == 2) and self._rng.random() < 0.9
            length = self._rng.choice((250, 280, 330) if is_short else (LONGEST_CONVOY, 420, 450))
            platform = self.works.add("Platform", Kind.PLATFORM, length=length)
            for end in ends:
                tracks[end] += self.works.join((platform, throats[end][1]), far_end(throats[end]))
        return tracks

    def _add_fan(self, index: int, outward: Side) -> End:
        """Every other depot names its sides the other way round, so that gates of one letter meet."""
        return self._add_group("Fan", (30, 40), (140, 150, 160)), outward if index % 2 else OPPOSITE[outward]

    def _fill_throat(
        self, throat: End, preferred: dict[int, list[Connection]], fans: list[End]
    ) -> dict[int, LineWithDepot]:
        """Lines run in twos with both their depots to one side, so that shunting cuts across them."""
        leads = max(1, round(self._line_load / LOAD_PER_DEPOT_LEAD[self._layout]))
        indices, lines = list(preferred), {}
        for start in range(0, len(indices), 2):
            pair = indices[start : start + 2]
            pieces = [(is_line, index) for is_line in self._rng.sample((True, False), 2) for index in pair]
            for is_line, index in pieces:
                if is_line:
                    lines[index] = self._add_line(throat, preferred[index])
                else:
                    self.works.join(throat, far_end(fans[index]), leads)
        return lines

    def _add_line(self, throat: End, preferred: list[Connection]) -> LineWithDepot:
        tracks = max(2, round(self._line_load / LOAD_PER_LINE_TRACK[self._layout]))
        approach = self._add_group("Approach", (40, 60, 90), (150, 160, 170)), throat[1]
        junction = self._add_group("Junction", (60, 90, 120), (150, 160, 170)), throat[1]
        way_out = [
            preferred,
            self.works.join(throat, far_end(approach), tracks),
            self.works.join(approach, far_end(junction), tracks),
            self.works.join(junction, None, tracks + self._rng.randint(0, 1)),
        ]
        arriving, departing = (f"{way}{len(self.sequences) // 2 + 1}" for way in ("In", "Out"))
        self.sequences[arriving] = junction[0], approach[0], throat[0]
        self.sequences[departing] = throat[0], approach[0], junction[0]
        return LineWithDepot(arriving, departing, tuple(track.gate.resource for track in preferred), way_out)

    def _add_sheds(self, fan: End, open_ended: bool) -> list[str]:
        """Both types of facility. Open-ended ones share a second fan with a headshunt behind it."""
        count = max(2, round(self._line_load / LOAD_PER_SHED))
        for_distance = min(count - 1, ceil(0.55 * count))
        sheds = []
        for index in range(count):
            maintenance, rank = ("D", index) if index < for_distance else ("T", index - for_distance)
            length = SHORT_SHED if rank % 3 == 2 else 430 if maintenance == "D" else 260
            allowed = self._local if length == SHORT_SHED else self.works.categories
            shed = self.works.add(
                "Shed", Kind.FACILITY, length=length, maintenance=maintenance, categories=allowed
            )
            self.works.join(fan, (shed, OPPOSITE[fan[1]]))
            sheds.append(shed)
        if open_ended:
            back_fan = self._add_group("Fan", (30, 40), (140, 150)), fan[1]
            for shed in sheds:
                self.works.join((shed, fan[1]), far_end(back_fan))
            self._add_headshunt(back_fan)
        return sheds

    def _add_headshunt(self, fan: End) -> None:
        track = self.works.add("Headshunt", Kind.SINGLE_TRACK, length=430, capacity=self._rng.randint(2, 3))
        self.works.join(fan, (track, OPPOSITE[fan[1]]))

    def _add_remote_yard(self, fan: End, places: int) -> None:
        """A yard for local trains: along a single track, then back off a headshunt."""
        link = self.works.add("Link", Kind.SINGLE_TRACK, length=LONGEST_CONVOY, capacity=3)
        ladder = self._add_group("Ladder", (30, 40), (120, 150)), fan[1]
        yard = self.works.add("Yard", Kind.YARD, capacity=places, categories=self._local)
        self.works.join(fan, (link, OPPOSITE[fan[1]]))
        self.works.join((link, fan[1]), far_end(ladder))
        self.works.join((yard, fan[1]), far_end(ladder), 2)
        self._add_headshunt(ladder)


def _block(tracks: list[Connection], rank: int, lines: int) -> list[Connection]:
    """The platforms that lie in front of a line, and two of each neighbour's."""
    if lines == 1:
        return tracks[len(tracks) // 6 : len(tracks) - len(tracks) // 6]
    return tracks[max(0, rank * len(tracks) // lines - 2) : (rank + 1) * len(tracks) // lines + 2]
