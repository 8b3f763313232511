"""An itinerary is a flow on one of its routes. Two of them forbid some gaps between their entries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shunter.junction.blocking import blocking_times
from shunter.junction.checker import MOMENT
from shunter.junction.course import course_of
from shunter.junction.model import Flow, Junction
from shunter.junction.plan import Run
from shunter.junction.running import fastest_run
from shunter.junction.saturation import Saturation
from stages.junction.pack.matrix import Numbers

TICKS = 10**6
"""To a second. All times here are whole ticks."""
UNRELATED = -(2**60)
"""The headway between itineraries that share no section."""


class TickSpan(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True)
class FlowItinerary:
    flow: int
    traffic_class: int
    run: Run
    """Entering at 0."""
    holds: dict[str, TickSpan]
    """By section."""

    def covers(self, section: str, other: str) -> bool:
        """Whether it holds the one section for all the time that it holds the other."""
        outer, inner = self.holds.get(section), self.holds[other]
        return outer is not None and outer.start <= inner.start and inner.end <= outer.end


class Itineraries:
    def __init__(self, saturation: Saturation) -> None:
        self.junction, classes = saturation.junction, saturation.classes
        self.all = [
            _itinerary(self.junction, flow, route, number, classes.index(flow.label))
            for number, flow in enumerate(self.junction.flows)
            for route in flow.routes
        ]
        self.of_flow: list[list[int]] = [[] for _ in self.junction.flows]
        """The usual itinerary comes first."""
        self.over: dict[str, list[int]] = defaultdict(list)
        for number, itinerary in enumerate(self.all):
            self.of_flow[itinerary.flow].append(number)
            for section in itinerary.holds:
                self.over[section].append(number)
        self.period = max(1, round((self.junction.period - MOMENT) * TICKS))
        """A moment short, so that rounding cannot let in a train that is due at the very end."""
        self.shares = [saturation.shares.get(name, 0.0) for name in classes]
        self._forbidden: dict[tuple[int, int], list[TickSpan]] = {}

    def forbidden(self, first: int, second: int) -> list[TickSpan]:
        """In order, the open spans in which `second` may not enter if `first` enters at 0."""
        if (first, second) not in self._forbidden:
            ours, theirs = self.all[first].holds, self.all[second].holds
            self._forbidden[first, second] = _merged(
                TickSpan(ours[name].start - theirs[name].end, ours[name].end - theirs[name].start)
                for name in ours.keys() & theirs.keys()
            )
        return self._forbidden[first, second]

    @cached_property
    def critical_sections(self) -> list[str]:
        """Enough of them to show every conflict: one is left out if another is always held around it."""
        kept = dict.fromkeys(self.over)
        for section, users in self.over.items():
            others = (name for name in self.all[users[0]].holds if name != section and name in kept)
            if any(
                all(self.all[itinerary].covers(other, section) for itinerary in users) for other in others
            ):
                del kept[section]
        return list(kept)

    @cached_property
    def headways(self) -> Numbers:
        """From one train's entry to that of another that follows it over every section that they share."""
        headways = np.full((len(self.all), len(self.all)), UNRELATED)
        for section, users in self.over.items():
            starts, ends = np.array([self.all[itinerary].holds[section] for itinerary in users]).T
            pairs = np.ix_(users, users)
            headways[pairs] = np.maximum(headways[pairs], ends[:, None] - starts)
        return headways


def _itinerary(junction: Junction, flow: Flow, route: str, number: int, traffic_class: int) -> FlowItinerary:
    course = course_of(junction, flow, route)
    run = fastest_run(course)
    holds = {}
    for time in blocking_times(course, run):
        start = round(time.start * TICKS)
        holds[time.section] = TickSpan(start, max(start + 1, round(time.end * TICKS)))
    return FlowItinerary(number, traffic_class, run, holds)


def _merged(spans: Iterable[TickSpan]) -> list[TickSpan]:
    merged: list[TickSpan] = []
    for span in sorted(spans):
        if merged and span.start < merged[-1].end:
            merged[-1] = TickSpan(merged[-1].start, max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return merged
