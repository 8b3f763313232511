"""An upper bound, from the time that trains need one after another.

Take any set of ways, and put their trains in order of passing some landmark. Each is at least a known time
behind the one before, and these times must fit in the period. The program counts the trains of each way, and
for each such set how often one way follows another; it forgets that the orders must agree.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product

import highspy
import numpy as np

from stages.budget import Budget
from stages.junction.saturate.ways import TICKS, UNRELATED, Ways

MOST_PAIRS = 60_000
"""Variables in the program. Leaving out the larger sets only weakens the bound."""
MOST_NODES = 20

Queue = dict[int, int]
"""By way, the time from its entry to the landmark."""


def upper_bound(ways: Ways, budget: Budget) -> int:
    """The best of three, as far as the time allows: the flows alone, the linear program, the integer one."""
    by_flow = [_alone(ways, numbers) for numbers in ways.of_flow]
    highs, flows = _program(ways, by_flow, budget)
    highs.setOptionValue("mip_max_nodes", MOST_NODES)
    highs.setOptionValue("time_limit", max(budget.seconds_left(), 0.01))
    highs.maximize(highs.qsum(flows))
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return sum(by_flow)
    bound = highs.getObjectiveValue()
    if not budget.spent():
        highs.setInteger(flows)
        highs.setOptionValue("time_limit", max(budget.seconds_left(), 0.01))
        highs.run()
        if highs.getInfo().valid and highs.getInfo().mip_dual_bound > 0:
            bound = min(bound, highs.getInfo().mip_dual_bound)
    return math.floor(bound + 1e-4)


def _program(ways: Ways, by_flow: list[int], budget: Budget) -> tuple[highspy.Highs, list[highspy.highs_var]]:
    """With its variables for the trains of each flow. Its first columns are the trains of each way."""
    highs = highspy.Highs()
    highs.silent()
    trains = list(highs.addVariables(len(ways.all)))
    flows = [highs.addVariable(ub=most) for most in by_flow]
    for count, numbers in zip(flows, ways.of_flow, strict=True):
        highs.addConstr(highs.qsum(trains[way] for way in numbers) == count)
    for number, share in enumerate(ways.shares):
        own = highs.qsum(trains[at] for at, way in enumerate(ways.all) if way.traffic_class == number)
        highs.addConstr(own >= share * highs.qsum(flows))
    pairs, seen = 0, set()
    for queue in sorted(_queues(ways), key=len):
        if pairs + len(queue) ** 2 > MOST_PAIRS or budget.spent():
            break
        gaps = tuple(_gap(ways, queue, first, second) for first, second in product(queue, repeat=2))
        if (key := (tuple(queue), gaps)) not in seen:
            seen.add(key)
            pairs += len(gaps)
            _add_queue(highs, list(queue), gaps, ways.period)
    return highs, flows


def _alone(ways: Ways, numbers: list[int]) -> int:
    """Of one flow: by its ways one at a time, or all in order of entry."""
    queue = dict.fromkeys(numbers, 0)
    least = min(_gap(ways, queue, first, second) for first, second in product(numbers, repeat=2))
    apart = sum(math.ceil(ways.period / max(1, _gap(ways, queue, way, way))) for way in numbers)
    return min(apart, math.ceil(ways.period / max(1, least)))


def _queues(ways: Ways) -> Iterator[Queue]:
    """The ways over each section; and those of flows that always meet, at the middle of the run."""
    for section, users in ways.over.items():
        yield {way: ways.all[way].holds[section].start for way in users}
    for flows in sorted(_meeting_flows(ways)):
        numbers = [way for flow in flows for way in ways.of_flow[flow]]
        yield {way: round(ways.all[way].run.exit * TICKS / 2) for way in numbers}


def _meeting_flows(ways: Ways) -> set[tuple[int, ...]]:
    """Each flow, each pair that meets on any routes, and larger such sets grown from the pairs."""
    flows = range(len(ways.of_flow))
    meet = [
        [(ways.headways[np.ix_(one, other)] > UNRELATED).all() for other in ways.of_flow]
        for one in ways.of_flow
    ]
    sets: set[tuple[int, ...]] = {(flow,) for flow in flows}
    for one, other in combinations(flows, 2):
        if meet[one][other]:
            grown = [one, other]
            for flow in flows:
                if flow not in grown and all(meet[flow][member] for member in grown):
                    grown.append(flow)
            sets |= {(one, other), tuple(sorted(grown))}
    return sets


def _gap(ways: Ways, queue: Queue, first: int, second: int) -> int:
    """The least time from one entry to the next, if the second train does not pass the landmark first."""
    gap = queue[first] - queue[second]
    for span in ways.forbidden(first, second):
        if span.start < gap < span.end:
            gap = span.end
    return gap


def _add_queue(highs: highspy.Highs, numbers: list[int], gaps: tuple[int, ...], period: int) -> None:
    """Every train follows one and is followed by one, but for a first and a last."""
    size, base = len(numbers), highs.getNumCol()
    count = size * size + 2 * size
    highs.addVars(count, np.zeros(count), np.full(count, np.inf))
    follows = base + np.arange(size * size).reshape(size, size)
    first, last = base + size * size + np.arange(2 * size).reshape(2, size)

    def add_row(least: float, most: float, columns: list[int], factors: list[float]) -> None:
        highs.addRow(least, most, len(columns), np.array(columns, np.int32), np.array(factors))

    for at, way in enumerate(numbers):
        for columns in ([*follows[at], last[at]], [*follows[:, at], first[at]]):
            add_row(0, 0, [way, *columns], [-1.0, *[1.0] * len(columns)])
    add_row(0, 1, list(first), [1.0] * size)
    add_row(-np.inf, period / TICKS, list(follows.flat), [gap / TICKS for gap in gaps])
