"""Two upper bounds: one for trains that run flat out, and a looser one that holds for any driving.

For the first, take any set of itineraries, and put their trains in order of passing some landmark. Each is at
least a known time behind the one before, and these times must fit in the period. The program counts the
trains of each itinerary, and how often one follows another; it forgets that the orders must agree.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from pulp import LpInteger, LpMaximize, LpProblem, LpVariable, lpSum

from shunter.junction.model import Block, Junction, Safety
from stages.budget import Budget
from stages.junction.saturate.itineraries import TICKS, UNRELATED, Itineraries
from stages.solvers import highs

MOST_PAIRS = 60_000
"""Variables in the program. Leaving out the larger sets only weakens the bound."""
MOST_NODES = 20
SPEED_ALLOWANCE, TIME_ALLOWANCE = 0.01, 0.05
"""Room for the small errors that the checker allows: a share of each blocking time, and seconds."""

Queue = dict[int, int]
"""By itinerary, the time from its entry to the landmark."""


def upper_bound(itineraries: Itineraries, budget: Budget) -> int | None:
    """For any driving. No train holds a section for less time than one that runs flat out.

    When the period ends, the trains that have cleared a section have held it one after another. Each of the
    others that take it holds a section of its own, no further on. None if nothing limits them.
    """
    program, trains = _counting(itineraries)
    behind = defaultdict[str, set[str]](set)
    for itinerary in itineraries.all:
        sections = list(itinerary.holds)
        for count, section in enumerate(sections, 1):
            behind[section].update(sections[:count])
    for section, users in itineraries.over.items():
        holds = [itineraries.all[user].holds[section] for user in users]
        # A section may be held from before the period begins, and until after it ends.
        seconds = [
            max(0, (hold.end - hold.start) / TICKS * (1 - SPEED_ALLOWANCE) - TIME_ALLOWANCE) for hold in holds
        ]
        span = (
            itineraries.junction.period + _margins(itineraries.junction) + len(behind[section]) * max(seconds)
        )
        program += lpSum(held * trains[user] for held, user in zip(seconds, users, strict=True)) <= span
    answer = highs.solve(program, budget)
    return math.floor(answer.bound + 1e-4) if answer.is_optimal else None


def _margins(junction: Junction) -> float:
    givers: list[Safety | Block] = [junction.safety, *junction.blocks]
    return max(it.formation_time or 0 for it in givers) + max(it.release_time or 0 for it in givers)


def _counting(itineraries: Itineraries) -> tuple[LpProblem, list[LpVariable]]:
    """The most trains that keep the shares, with a variable for each itinerary."""
    program = LpProblem(sense=LpMaximize)
    trains = [program.add_variable(f"trains_{number}", 0) for number in range(len(itineraries.all))]
    program += lpSum(trains)
    for number, share in enumerate(itineraries.shares):
        own = lpSum(
            count for count, it in zip(trains, itineraries.all, strict=True) if it.traffic_class == number
        )
        program += own >= share * lpSum(trains)
    return program, trains


def flat_out_bound(itineraries: Itineraries, budget: Budget) -> int:
    """The best of three, as far as the time allows: the flows alone, the linear program, the integer one."""
    by_flow = [_alone(itineraries, numbers) for numbers in itineraries.of_flow]
    program, flows = _program(itineraries, by_flow, budget.part(0.5))
    bound = min(sum(by_flow), highs.solve(program, budget).bound)
    for flow in flows:
        flow.cat = LpInteger
    return math.floor(min(bound, highs.solve(program, budget, nodes=MOST_NODES).bound) + 1e-4)


def _program(
    itineraries: Itineraries, by_flow: list[int], budget: Budget
) -> tuple[LpProblem, list[LpVariable]]:
    """With its variables for the trains of each flow."""
    program, trains = _counting(itineraries)
    flows = [program.add_variable(f"flow_{number}", 0, most) for number, most in enumerate(by_flow)]
    for count, numbers in zip(flows, itineraries.of_flow, strict=True):
        program += lpSum(trains[itinerary] for itinerary in numbers) == count
    pairs, seen = 0, set()
    for queue in sorted(_queues(itineraries), key=len):
        if pairs + len(queue) ** 2 > MOST_PAIRS or budget.spent():
            break
        gaps = tuple(_gap(itineraries, queue, first, second) for first, second in product(queue, repeat=2))
        if (key := (tuple(queue), gaps)) not in seen:
            seen.add(key)
            pairs += len(gaps)
            _add_queue(
                program,
                f"queue_{len(seen)}",
                [trains[itinerary] for itinerary in queue],
                gaps,
                itineraries.period,
            )
    return program, flows


def _alone(itineraries: Itineraries, numbers: list[int]) -> int:
    """Of one flow: by its itineraries one at a time, or all in order of entry."""
    queue = dict.fromkeys(numbers, 0)
    least = min(_gap(itineraries, queue, first, second) for first, second in product(numbers, repeat=2))
    apart = sum(
        math.ceil(itineraries.period / max(1, _gap(itineraries, queue, itinerary, itinerary)))
        for itinerary in numbers
    )
    return min(apart, math.ceil(itineraries.period / max(1, least)))


def _queues(itineraries: Itineraries) -> Iterator[Queue]:
    """The itineraries over each section; and those of flows that always meet, at the middle of the run."""
    for section, users in itineraries.over.items():
        yield {itinerary: itineraries.all[itinerary].holds[section].start for itinerary in users}
    for flows in sorted(_meeting_flows(itineraries)):
        numbers = [itinerary for flow in flows for itinerary in itineraries.of_flow[flow]]
        yield {itinerary: round(itineraries.all[itinerary].run.exit * TICKS / 2) for itinerary in numbers}


def _meeting_flows(itineraries: Itineraries) -> set[tuple[int, ...]]:
    """Each flow, each pair that meets on any routes, and larger such sets grown from the pairs."""
    flows = range(len(itineraries.of_flow))
    meet = [
        [(itineraries.headways[np.ix_(one, other)] > UNRELATED).all() for other in itineraries.of_flow]
        for one in itineraries.of_flow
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


def _gap(itineraries: Itineraries, queue: Queue, first: int, second: int) -> int:
    """The least time from one entry to the next, if the second train does not pass the landmark first."""
    gap = queue[first] - queue[second]
    for span in itineraries.forbidden(first, second):
        if span.start < gap < span.end:
            gap = span.end
    return gap


def _add_queue(
    program: LpProblem, name: str, trains: list[LpVariable], gaps: tuple[int, ...], period: int
) -> None:
    """Every train follows one and is followed by one, but for a first and a last."""
    size = len(trains)
    variables = [program.add_variable(f"{name}_{number}", 0) for number in range((size + 2) * size)]
    follows, first, last = variables[: size * size], variables[-2 * size : -size], variables[-size:]
    for at, count in enumerate(trains):
        program += lpSum(follows[at * size : (at + 1) * size]) + last[at] == count
        program += lpSum(follows[at::size]) + first[at] == count
    program += lpSum(first) <= 1
    program += lpSum(gap / TICKS * pair for gap, pair in zip(gaps, follows, strict=True)) <= period / TICKS
