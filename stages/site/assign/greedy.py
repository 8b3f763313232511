"""Algorithm 1 of the two-phase method: each departure in turn takes the best train that waits."""

from collections import deque
from collections.abc import Iterable, Sequence

from shunter.site.instance import Departure
from stages.budget import Budget
from stages.site.assign.matches import Match, Matcher
from stages.site.assign.pool import Pool
from stages.site.assign.quota import Quota

HURRIED_CANDIDATES = 2


def match_greedily(matcher: Matcher, budget: Budget) -> list[Match]:
    """Also settles the links: afterwards the fleet holds what each linked arrival inherits."""
    return _Greedy(matcher).run(budget)


class _Greedy:
    def __init__(self, matcher: Matcher) -> None:
        self.matcher = matcher
        self.fleet = matcher.fleet
        self.pool = Pool(matcher)
        self.quota = Quota(matcher.parameters)

    def run(self, budget: Budget) -> list[Match]:
        coming = deque(sorted(self.fleet.units.values(), key=lambda unit: unit.time))
        matches = []
        for service in self.matcher.services:
            if budget.spent():
                self.pool.candidates = HURRIED_CANDIDATES
            while coming and coming[0].time < service[0].time:
                # Looked up anew, as a link may have changed the unit since it was listed.
                self.pool.add(self.fleet.units[coming.popleft().train])
            for match in self._cover(service):
                matches.append(match)
                self.quota.take(match.operations)
                for pair in match.pairs:
                    self.pool.remove(pair.unit)
                    self.fleet.send(*pair)
        return matches

    def _cover(self, service: Sequence[Departure]) -> list[Match]:
        """A convoy that arrived whole if there is one, or else the best set of one coupling group."""
        for convoy in self._ranked(self.pool.convoys(service)):
            if self.quota.fits(convoy.operations):
                return [convoy]
        choices = [self._ranked(self.pool.singles(departure, len(service))) for departure in service]
        if len(service) == 1:
            return next(([match] for match in choices[0] if self.quota.fits(match.operations)), [])
        groups = dict.fromkeys(match.group for matches in choices for match in matches)
        length = self.matcher.longest_platform(service[0])
        return max(
            (self._assemble(choices, group, length) for group in groups),
            key=lambda matches: sum(match.worth for match in matches),
            default=[],
        )

    def _assemble(self, choices: list[list[Match]], group: str, length: int) -> list[Match]:
        chosen: list[Match] = []
        for matches in choices:
            trains = {match.pairs[0].unit.train for match in chosen}
            operations = [days for match in chosen for days in match.operations]
            for match in matches:
                free = match.group == group and match.pairs[0].unit.train not in trains
                if free and match.length <= length and self.quota.fits([*operations, *match.operations]):
                    chosen.append(match)
                    length -= match.length
                    break
        return [] if self.matcher.parameters.strict and len(chosen) < len(choices) else chosen

    def _ranked(self, matches: Iterable[Match]) -> list[Match]:
        return sorted(matches, key=self._rank)

    def _rank(self, match: Match) -> tuple[float, ...]:
        """Smaller is better: immediate, then short waits, then long ones.

        A unit that comes back should have much range, and is worth maintaining; any other should leave
        with little to spare.
        """
        if match.immediate:
            return (0, -match.worth)
        pair = match.pairs[0]
        if match.long:
            return (2, match.splits, pair.departure.time - pair.unit.time)
        comes_back = pair.departure.id in self.fleet.returns
        maintained, distance = len(pair.needs), pair.unit.distance_left
        if not comes_back:
            value = (maintained, distance)
        elif maintained:
            value = (-1, distance)
        else:
            value = (0, -distance)
        return (1, match.splits, not self.matcher.is_reuse(pair), *value)
