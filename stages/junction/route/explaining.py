"""For each train that does not fit: what it clashes with, and the least delay that would fit it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from shunter.junction import Plan, Routing
from shunter.junction.blocking import blocking_times_of, time_reaching
from shunter.junction.course import course_of
from shunter.junction.model import Junction, Train
from shunter.junction.plan import Clash, LeftOut
from shunter.junction.running import fastest_run
from stages.budget import Budget
from stages.junction.route.branch_and_price import BranchAndPrice
from stages.junction.route.branching import Decisions
from stages.junction.route.candidates import Candidates, Occupancy, Working, candidates_of, rows_of, uniform
from stages.junction.route.records import SLACK
from stages.junction.route.segmentation import latest_exit
from stages.junction.route.solving import grid_of

NEIGHBOURS = (3, 8, 20)
"""So many of the nearest trains are rerouted in turn. A few mostly suffice to rule a delay in or out."""
NODES = 10
"""For one such search."""


def explain(routing: Routing, plan: Plan, budget: Budget) -> Plan:
    """Each is explained by itself: the delays of two trains may not go together."""
    candidates = candidates_of(routing, grid_of(routing, plan))
    traffic = _Traffic(routing.junction, candidates, plan)
    running = {run.train for run in plan.runs}
    missing = [working for working in candidates.workings if working[0] not in running]
    delays = {working: traffic.delay_among_fixed(working, budget) for working in missing}
    left_out = []
    for working, delay in delays.items():
        delay, is_proven = (
            (None, False) if delay is None else traffic.delay_with_rerouting(working, delay, budget)
        )
        seconds = None if delay is None else delay * candidates.grid
        left_out += [
            traffic.reason(it, working).replace(delay=seconds, delay_proven=is_proven) for it in working
        ]
    return plan.replace(left_out=tuple(left_out))


class _Traffic:
    """The trains of a plan, as another train meets them."""

    def __init__(self, junction: Junction, candidates: Candidates, plan: Plan) -> None:
        self._junction, self._candidates = junction, candidates
        self._holders = dict(_holders(junction, plan, candidates.grid))
        self._held = Occupancy(candidates.sections, self._holders)
        running = {run.train for run in plan.runs}
        self._routed = [it for it in candidates.workings if it[0] in running and self._can_run(it)]
        """Those that could be given other paths."""
        self._cores = Occupancy(candidates.sections)
        """What they hold whichever paths they take."""
        for train in (train for working in self._routed for train in working):
            self._cores.add(frozenset.intersection(*(tree.core for tree in candidates.trees[train])))

    def reason(self, train: str, working: Working) -> LeftOut:
        if not self._candidates.trees[train]:
            return LeftOut(train=train, reason=_why_no_path(self._junction, self._junction.train[train]))
        held = self._held.during(self._candidates.periods(working))
        prices = uniform(held, 1)
        _, path = min((tree.cheapest(prices) for tree in self._candidates.trees[train]), key=lambda it: it[0])
        clashes = tuple(self._clashes(path.rows & held))
        if clashes:
            reason = f"clashes with {', '.join(dict.fromkeys(clash.other for clash in clashes))}"
        elif len(working) > 1:
            others = ", ".join(it for it in working if it != train)
            reason = f"shares its stock with {others}; not all of them fit"
        else:
            reason = "would fit, but the search was stopped"
        return LeftOut(train=train, reason=reason, route=path.tree.course.route, clashes=clashes)

    def delay_among_fixed(self, working: Working, budget: Budget) -> int | None:
        """In periods. None if no delay helps, or the time is up."""
        if not self._can_run(working):
            return None
        for delay in count():
            if budget.spent():
                break
            if self._fits(working, delay, self._held):
                return delay
        return None

    def delay_with_rerouting(self, working: Working, enough: int, budget: Budget) -> tuple[int, bool]:
        """The least that could be found, and whether all smaller ones are ruled out."""
        for delay in range(enough):
            fits = self._fits_with_rerouting(working, delay, budget)
            if fits:
                return delay, True
            if fits is None:
                # The proof is lost, and the delays that are likeliest to fit are the longest.
                while enough > delay + 1 and self._fits_with_rerouting(working, enough - 1, budget):
                    enough -= 1
                return enough, False
        return enough, True

    def _can_run(self, working: Working) -> bool:
        return self._fits(working, 0, Occupancy(self._candidates.sections))

    def _fits(self, working: Working, delay: int, occupancy: Occupancy) -> bool:
        return self._delayed(working, delay).fit(working, occupancy) is not None

    def _delayed(self, working: Working, delay: int, others: Sequence[Working] = ()) -> Candidates:
        return self._candidates.part([working, *others], dict.fromkeys(working, delay))

    def _fits_with_rerouting(self, working: Working, delay: int, budget: Budget) -> bool | None:
        """None if that stays open."""
        if budget.spent():
            return None
        if not self._fits(working, delay, self._cores):
            return False
        nearest = self._nearest(working, delay)
        for size in sorted({min(size, len(nearest)) for size in NEIGHBOURS}):
            candidates = self._delayed(working, delay, nearest[:size])
            alone = _route_all(candidates, budget)
            if alone.best is None:
                return False if alone.is_proven else None
            periods = map(candidates.periods, candidates.workings)
            rows = frozenset().union(*map(self._held.during, periods))
            taken = frozenset(row for row in rows if self._holders[row] not in candidates.trees)
            if taken.isdisjoint(rows_of(alone.best.values())):
                return True
            if _route_all(replace(candidates, taken=taken), budget).best:
                return True
        return None

    def _nearest(self, working: Working, delay: int) -> list[Working]:
        """The routed trains: first those in the way of its best paths, then the others by time."""
        held = self._held.during(self._delayed(working, delay).periods(working))
        prices, met = uniform(held, 1), defaultdict[str, int](int)
        for tree in (tree for train in working for tree in self._candidates.trees[train]):
            for row in tree.cheapest(prices, delay)[1].rows & held:
                met[self._holders[row]] += 1
        trains = self._junction.train
        entry = trains[working[0]].entry + delay * self._candidates.grid
        return sorted(
            self._routed, key=lambda it: (-sum(met[name] for name in it), abs(trains[it[0]].entry - entry))
        )

    def _clashes(self, rows: frozenset[int]) -> Iterator[Clash]:
        periods, grid = defaultdict(list), self._candidates.grid
        for row in sorted(rows):
            period, section = divmod(row, self._candidates.sections)
            periods[self._holders[row], self._junction.sections[section].id].append(period)
        for (other, name), shared in periods.items():
            yield Clash(other=other, section=name, start=shared[0] * grid, end=(shared[-1] + 1) * grid)


def _route_all(candidates: Candidates, budget: Budget) -> BranchAndPrice:
    search = BranchAndPrice(candidates, budget, Decisions(routed=frozenset(candidates.trees)), worth=0)
    return search.run(NODES, lambda choice: True)


def _holders(junction: Junction, plan: Plan, grid: float) -> Iterator[tuple[int, str]]:
    numbers = {section.id: number for number, section in enumerate(junction.sections)}
    for train, times in blocking_times_of(junction, plan.runs).items():
        for time in times:
            first, end = math.floor((time.start + SLACK) / grid), math.ceil((time.end - SLACK) / grid)
            for period in range(first, end):
                yield period * len(numbers) + numbers[time.section], train


def _why_no_path(junction: Junction, train: Train) -> str:
    """Judged on its first route."""
    course = course_of(junction, train, train.routes[0])
    run = fastest_run(course)
    for stop, _, position in course.halts:
        if stop.arrival is not None and (arrival := time_reaching(run, position)) > stop.arrival:
            due = f"is due by {stop.arrival:,g} s"
            return f"even alone it reaches {stop.station} at {arrival:,.1f} s, and {due}"
    if run.exit > (latest := latest_exit(junction, train)):
        return f"even alone it ends its run at {run.exit:,.1f} s, and is due by {latest:,g} s"
    return "none of its paths is slow enough for its earliest exit and still in time; widen its exit times"
