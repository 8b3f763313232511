"""For each train that does not fit: what it clashes with, and the least delay that would fit it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

from shunter.junction import Plan, Routing
from shunter.junction.blocking import blocking_times_of, time_reaching
from shunter.junction.course import course_of
from shunter.junction.model import Junction, Train, clock_time
from shunter.junction.plan import Clash, LeftOut
from shunter.junction.running import fastest_run
from stages.budget import Budget
from stages.junction.route.branch_and_price import BranchAndPrice
from stages.junction.route.branching import Decisions
from stages.junction.route.candidates import (
    Candidates,
    Occupancy,
    Working,
    candidates_of,
    finest_grid,
    rows_of,
    uniform,
    workings_of,
)
from stages.junction.route.continuous import least_delay
from stages.junction.route.segmentation import GridError
from stages.junction.route.solving import LEAST_SECONDS, before_closing, grid_of
from stages.junction.route.trees import periods_held

NEIGHBOURS = (3, 8, 20)
"""So many of the nearest trains are rerouted in turn. A few mostly suffice to rule a delay in or out."""
NODES = 10
"""For one such search."""
BOUND_NEIGHBOURS = 12
CLOSE = 0.01
"""Seconds between a delay and its lower bound that are only rounding."""


def explain(routing: Routing, plan: Plan, budget: Budget) -> Plan:
    """Each is explained by itself: the delays of two trains may not go together.

    All get a reason first, then a delay that surely fits, and then a shorter one, as far as the time allows.
    """
    running, budget = (
        {run.train for run in plan.runs},
        before_closing(budget, plan.runs).at_least(LEAST_SECONDS),
    )
    missing = [working for working in workings_of(routing.junction) if working[0] not in running]
    if not missing:
        return plan
    candidates = _finest_candidates(routing, plan, budget)
    traffic, grid = _Traffic(routing.junction, candidates, plan), candidates.grid
    known = [working for working in missing if all(train in candidates.trees for train in working)]
    reasons = {train: traffic.reason(train, it) for it in known if not budget.spent() for train in it}
    stride = math.ceil(routing.grid / grid)
    delays = {working: traffic.delay_among_fixed(working, stride, budget) for working in known}
    for number, (working, enough) in enumerate(delays.items()):
        if enough is not None:
            delay, least = traffic.shorter_delay(working, enough, budget.part(1 / (len(delays) - number)))
            facts = {
                "delay": delay * grid,
                "least_delay": least,
                "delay_proven": least >= delay * grid - CLOSE,
            }
            reasons |= {train: reasons[train].replace(**facts) for train in working}
    too_late = "the time ran out before it was fitted or explained"
    left_out = (reasons.get(train) or LeftOut(train=train, reason=too_late) for it in missing for train in it)
    return plan.replace(left_out=tuple(left_out))


def _finest_candidates(routing: Routing, plan: Plan, budget: Budget) -> Candidates:
    with suppress(GridError):
        if (finest := candidates_of(routing, finest_grid(routing), budget.part(0.4))).is_whole:
            return finest
    return candidates_of(routing, grid_of(routing, plan), budget.part(0.4))


class _Traffic:
    """The trains of a plan, as another train meets them. Delays are in periods."""

    def __init__(self, junction: Junction, candidates: Candidates, plan: Plan) -> None:
        self._junction, self._candidates = junction, candidates
        self._holders = _holders(junction, plan, candidates.grid)
        self._held = Occupancy(candidates.sections, self._holders)
        running = {run.train for run in plan.runs}
        self._running = [working for working in candidates.workings if working[0] in running]

    def reason(self, train: str, working: Working) -> LeftOut:
        trees = self._candidates.trees[train]
        if not trees:
            return LeftOut(train=train, reason=_why_no_path(self._junction, self._junction.train[train]))
        held = self._held.during(self._candidates.periods(working))
        prices = uniform(held, 1)
        _, path = min((tree.cheapest(prices) for tree in trees), key=lambda it: it[0])
        clashes = tuple(self._clashes(path.rows & held))
        if clashes:
            reason = f"clashes with {', '.join(dict.fromkeys(clash.other for clash in clashes))}"
        elif len(working) > 1:
            others = ", ".join(it for it in working if it != train)
            reason = f"shares its stock with {others}; not all of them fit"
        else:
            reason = "would fit, but the search was stopped"
        return LeftOut(train=train, reason=reason, route=path.tree.course.route, clashes=clashes)

    def delay_among_fixed(self, working: Working, stride: int, budget: Budget) -> int | None:
        """The first multiple of the stride that fits. None if no delay helps, or the time is up."""
        if budget.spent() or not self._can_run(working):
            return None
        for delay in count(0, stride):
            if budget.spent():
                break
            if self._fits(working, delay, self._held):
                return delay
        return None

    def shorter_delay(self, working: Working, enough: int, budget: Budget) -> tuple[int, float]:
        """The least that could be found with the others rerouted, and the seconds that any plan needs."""
        if budget.spent():
            return enough, 0
        grid, near = self._candidates.grid, self._nearest(working, enough // 2)
        least = least_delay(self._junction, working, near[:BOUND_NEIGHBOURS], enough * grid, budget.part(0.5))
        first = math.ceil(least / grid)
        for delay in range(first, enough):
            if budget.spent():
                break
            if self._fits(working, delay, self._held):
                enough = delay
                break
        # A longer delay need not fit where a shorter one does, so the least possible is tried before halving.
        delay = first
        while first < enough and not budget.spent():
            if self._fits_with_rerouting(working, delay, budget):
                enough = delay
            else:
                first = delay + 1
            delay = (first + enough) // 2
        return enough, least

    def _can_run(self, working: Working) -> bool:
        return self._fits(working, 0, Occupancy(self._candidates.sections))

    def _fits(self, working: Working, delay: int, occupancy: Occupancy) -> bool:
        return self._delayed(working, delay).fit(working, occupancy) is not None

    def _delayed(self, working: Working, delay: int, others: Sequence[Working] = ()) -> Candidates:
        return self._candidates.part([working, *others], dict.fromkeys(working, delay))

    def _fits_with_rerouting(self, working: Working, delay: int, budget: Budget) -> bool:
        nearest = self._nearest(working, delay)
        for size in sorted({min(size, len(nearest)) for size in NEIGHBOURS}):
            candidates = self._delayed(working, delay, nearest[:size])
            if not (alone := _route_all(candidates, budget).best):
                return False
            rows = frozenset().union(*map(self._held.during, map(candidates.periods, candidates.workings)))
            taken = frozenset(row for row in rows if not self._holders[row] <= candidates.trees.keys())
            if (
                taken.isdisjoint(rows_of(alone.values()))
                or _route_all(replace(candidates, taken=taken), budget).best
            ):
                return True
        return False

    def _nearest(self, working: Working, delay: int) -> list[Working]:
        """The routed trains: first those in the way of its best paths, then the others by time."""
        held = self._held.during(self._delayed(working, delay).periods(working))
        prices, met = uniform(held, 1), Counter[str]()
        for tree in (tree for train in working for tree in self._candidates.trees[train]):
            for row in tree.cheapest(prices, delay)[1].rows & held:
                met.update(self._holders[row])
        trains = self._junction.train
        entry = trains[working[0]].entry + delay * self._candidates.grid
        return sorted(
            self._running, key=lambda it: (-sum(met[name] for name in it), abs(trains[it[0]].entry - entry))
        )

    def _clashes(self, rows: frozenset[int]) -> Iterator[Clash]:
        periods, grid = defaultdict(list), self._candidates.grid
        for row in sorted(rows):
            period, section = divmod(row, self._candidates.sections)
            for other in sorted(self._holders[row]):
                periods[other, self._junction.sections[section].id].append(period)
        for (other, name), shared in periods.items():
            yield Clash(other=other, section=name, start=shared[0] * grid, end=(shared[-1] + 1) * grid)


def _route_all(candidates: Candidates, budget: Budget) -> BranchAndPrice:
    search = BranchAndPrice(candidates, budget, Decisions(routed=frozenset(candidates.trees)), worth=0)
    return search.run(NODES, lambda choice: True)


def _holders(junction: Junction, plan: Plan, grid: float) -> dict[int, set[str]]:
    """By row. There is one, unless the plan is from another grid or a train turns there."""
    numbers = {section.id: number for number, section in enumerate(junction.sections)}
    holders = defaultdict(set)
    for train, times in blocking_times_of(junction, plan.runs).items():
        for time in times:
            for period in periods_held(time, grid):
                holders[period * len(numbers) + numbers[time.section]].add(train)
    return holders


def _why_no_path(junction: Junction, train: Train) -> str:
    faults = [_lateness(junction, train, route) for route in train.routes]
    return faults[0] if all(faults) else "no path was found that keeps both its earliest and its latest times"


def _lateness(junction: Junction, train: Train, route: str) -> str:
    course = course_of(junction, train, route)
    run = fastest_run(course)
    for stop, _, position in course.halts:
        if stop.arrival is not None and (arrival := time_reaching(run, position)) > stop.arrival:
            due = f"is due by {clock_time(stop.arrival)}"
            return f"even alone it reaches {stop.station} at {clock_time(arrival)}, and {due}"
    if run.exit > (latest := junction.latest_exit(train)):
        return f"even alone it ends its run at {clock_time(run.exit)}, and is due by {clock_time(latest)}"
    return ""
