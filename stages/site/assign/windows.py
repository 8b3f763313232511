"""Improve a matching one stretch of departures at a time, so that the work grows with the horizon."""

from bisect import bisect_left
from collections import deque
from collections.abc import Sequence

from shunter.site.instance import Departure
from stages.budget import Budget
from stages.site.assign.matches import Match, Matcher
from stages.site.assign.pool import LONGEST_WAIT, Pool
from stages.site.assign.program import Service, choose
from stages.site.assign.quota import Quota

WINDOW = 120
"""Lone or joint departures in one program."""


def rematch(matcher: Matcher, matches: Sequence[Match], budget: Budget) -> list[Match]:
    """Keep the departures that an arrival is linked to as they are, and rematch the others."""
    matching = _Matching(matcher, matches)
    links = matcher.fleet.returns
    free = [service for service in matcher.services if not any(member.id in links for member in service)]
    starts = list(range(0, len(free), WINDOW))
    # A second sweep straddles the seams of the first.
    starts += [start - WINDOW // 2 for start in starts[1:]]
    for start in starts:
        if budget.spent():
            break
        matching.improve(free[start : start + WINDOW], budget)
    return list(matching.by_departure.values())


class _Matching:
    def __init__(self, matcher: Matcher, matches: Sequence[Match]) -> None:
        self.matcher = matcher
        self.by_departure: dict[str, Match] = {}
        """A convoy's match is listed under its first departure."""
        self.taken: set[str] = set()
        self.quota = Quota(matcher.parameters)
        units = matcher.fleet.units.values()
        self.initial = [unit for unit in units if not unit.arrival]
        self.arrivals = sorted((unit for unit in units if unit.arrival), key=lambda unit: unit.time)
        for match in matches:
            self._add(match)

    def improve(self, window: Sequence[Sequence[Departure]], budget: Budget) -> None:
        before = [
            [self._remove(member.id) for member in service if member.id in self.by_departure]
            for service in window
        ]
        best = [match for matches in before for match in matches]
        found = choose(self._candidates(window, before), self.quota, budget)
        if sum(match.worth for match in found) > sum(match.worth for match in best):
            best = found
        for match in best:
            self._add(match)

    def _candidates(self, window: Sequence[Sequence[Departure]], before: list[list[Match]]) -> list[Service]:
        first, last = (
            bisect_left(self.arrivals, time, key=lambda unit: unit.time)
            for time in (window[0][0].time - LONGEST_WAIT, window[-1][0].time)
        )
        coming = deque(
            unit for unit in self.initial + self.arrivals[first:last] if unit.train not in self.taken
        )
        pool = Pool(self.matcher)
        services = []
        for service, current in zip(window, before, strict=True):
            while coming and coming[0].time < service[0].time:
                pool.add(coming.popleft())
            matches = [*current, *pool.convoys(service)]
            for member in service:
                matches += pool.singles(member)
            distinct = {
                tuple((pair.unit.train, pair.departure.id) for pair in match.pairs): match
                for match in matches
            }
            least = len(service) if self.matcher.parameters.strict else 1
            services.append(
                Service(list(distinct.values()), self.matcher.longest_platform(service[0]), least)
            )
        return services

    def _add(self, match: Match) -> None:
        self.by_departure[match.pairs[0].departure.id] = match
        self.taken.update(pair.unit.train for pair in match.pairs)
        self.quota.take(match.operations)

    def _remove(self, departure: str) -> Match:
        match = self.by_departure.pop(departure)
        self.taken.difference_update(pair.unit.train for pair in match.pairs)
        self.quota.release(match.operations)
        return match
