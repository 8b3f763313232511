"""A known solution, in the terms of the network, for a solver to start from."""

from collections.abc import Iterable

from shunter.dispatch import Solution
from stages.dispatch.exact.conflicts import Conflict
from stages.dispatch.exact.network import ALWAYS, Choice, Moment, Network


class Hint:
    def __init__(self, network: Network, solution: Solution) -> None:
        self.chosen: set[Choice] = {ALWAYS}
        self.moments: dict[Moment, tuple[int, int]] = {}
        """The time, and the place in the list of events."""
        previous: dict[int, int] = {}
        for place, (time, train, number) in enumerate(solution.events):
            visit = network.visits[train, number]
            self.chosen.add(visit.choice)
            self.moments[visit.start] = time, place
            if train in previous:
                self.chosen.add(network.moves[train, previous[train], number])
            previous[train] = number
        self.chosen |= {whole for whole, parts in network.splits if not self.chosen.isdisjoint(parts)}
        self._derive_moments(network)

    def orders(self, conflicts: Iterable[Conflict]) -> dict[int, bool]:
        return {order: self.moments[one.start] < self.moments[other.start] for order, one, other in conflicts}

    def _derive_moments(self, network: Network) -> None:
        """Those that are not the start of an operation follow from the lags, which come in a fit order."""
        moments = self.moments
        moments |= {m: (low, 0) for m, (low, _) in enumerate(network.windows) if low >= network.never}
        for choice, earlier, later, seconds in network.lags:
            if choice in self.chosen:
                if earlier not in moments:
                    moments[earlier] = moments[later]
                time, place = moments[earlier]
                moments[later] = max(moments.get(later, (0, 0)), (time + seconds, place))
        for moment, window in enumerate(network.windows):
            moments.setdefault(moment, (window.earliest, 0))
