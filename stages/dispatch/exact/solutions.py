"""Between solutions and the network: a hint for a solver to start from, and a replay of what it finds."""

from collections import defaultdict
from collections.abc import Iterable

from shunter.dispatch import Event, Instance, Operation, Solution, check
from stages.dispatch.exact.conflicts import HoldConflict
from stages.dispatch.exact.network import ALWAYS, Choice, LagNetwork, Moment


class Hint:
    def __init__(self, network: LagNetwork, solution: Solution) -> None:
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

    def orders(self, conflicts: Iterable[HoldConflict]) -> dict[int, bool]:
        return {order: self.moments[one.start] < self.moments[other.start] for order, one, other in conflicts}

    def _derive_moments(self, network: LagNetwork) -> None:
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


def replay(instance: Instance, sequence: Iterable[tuple[int, int]]) -> Solution | None:
    """The solution in which nothing waits without need, or None if it breaks a rule.

    The sequence lists trains and operations in the order in which resources pass on.
    """
    current: dict[int, tuple[int, Operation]] = {}
    releases: defaultdict[str, tuple[int, int]] = defaultdict(lambda: (-1, 0))
    """By resource, the train that left it last, and from when it is free for the others."""
    events = []
    for train, number in sequence:
        operation = instance.trains[train][number]
        began, ending = current.get(train, (0, Operation(0, ())))
        waits = [
            free for last, free in (releases[use.resource] for use in operation.resources) if last != train
        ]
        time = max(operation.start_lb, began + ending.min_duration, *waits)
        for resource, release in ending.resources:
            releases[resource] = train, max(releases[resource][1], time + release)
        current[train] = time, operation
        events.append(Event(time, train, number))
    events.sort(key=lambda event: event.time)
    verdict = check(instance, Solution(0, tuple(events)))
    return Solution(round(verdict.cost), tuple(events)) if verdict.feasible else None
