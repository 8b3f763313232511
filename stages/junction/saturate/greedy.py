"""The greedy of Delorme, Rodriguez and Gandibleux (2001): always the train that can enter first.

Each train that is placed removes the times that it forbids from the other flows' next trains.
"""

from heapq import heappop, heappush

from stages.junction.saturate.schedule import Entry, Schedule, lacking_classes, within_shares
from stages.junction.saturate.ways import Span, Ways


class _Domain:
    """The times at which the next train of a flow can enter by its usual route."""

    def __init__(self, way: int) -> None:
        self.way = way
        self.earliest = self.placed = 0
        self._holes: list[Span] = []

    def remove(self, span: Span) -> None:
        heappush(self._holes, span)
        while self._holes and self._holes[0].start < self.earliest:
            self.earliest = max(self.earliest, heappop(self._holes).end)


def greedy(ways: Ways) -> Schedule:
    """Flows take turns in a tie. A class that has less than its share goes before all others."""
    domains = [_Domain(numbers[0]) for numbers in ways.of_flow]
    schedule, counts = [], [0] * len(ways.shares)
    while domains := [domain for domain in domains if domain.earliest < ways.period]:
        lacking = lacking_classes(ways, counts)
        urgent = [domain for domain in domains if ways.all[domain.way].traffic_class in lacking]
        chosen = min(urgent or domains, key=lambda domain: (domain.earliest, domain.placed))
        entry = Entry(chosen.earliest, chosen.way)
        schedule.append(entry)
        chosen.placed += 1
        counts[ways.all[entry.way].traffic_class] += 1
        for domain in domains:
            for span in ways.forbidden(entry.way, domain.way):
                domain.remove(Span(entry.time + span.start, entry.time + span.end))
    return within_shares(ways, schedule)
