"""Several workers on one plan.

Each worker has a state of its own and, for one round, a stretch of the horizon in which it alone may change
things. Their changes are then merged, and the stretches are cut elsewhere. A small instance has fewer
stretches than workers; those who share one compete, and the better result is taken.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from shunter.clock import DAY
from stages.budget import Budget
from stages.compiled import table
from stages.site.improve.anneal import UNCLAIMED, Outcomes, Workload, anneal
from stages.site.improve.ruin import OPERATORS
from stages.site.improve.screening import rule_out_calls
from stages.site.kernel.plans.audit import audit
from stages.site.kernel.plans.exchange import adopt, adopt_all, offer_of
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import RELABELLED, UNLIMITED
from stages.site.kernel.tables.state import State

MOST_IN_A_DAY = 4
"""More workers than this, and than there are days, would cost memory and gain nothing."""
FEWEST_SEEDS = 80
"""In a stretch."""
LEAST_UNCUT = 0.03
"""The share of the rounds that are not cut into stretches, at the least."""
UNCUT_FOR_LOSSES = 0.34
"""The same, while a departure is lost and stretches are so short that its unit may come in another."""
JITTER = 0.45
"""How far a cut may lie from its even place, as a share of a stretch."""
MARGIN, NEAR_CUT = DAY // 2, 0.25
"""Seeds so near a cut sit the round out, up to this share of a stretch's."""
NEGLECTED = 0.6
"""The share of the other seeds that a round works on."""


class Workers:
    def __init__(
        self, model: Model, state: State, workers: int, seed: int, focus: range | None = None
    ) -> None:
        self.model, self.lead = model, state
        workers = min(workers, max(model.instance.parameters.days, MOST_IN_A_DAY))
        self.states = [state] + [model.new_state(seed, worker) for worker in range(1, workers)]
        self.outcomes = [table(Outcomes, len(OPERATORS)) for _ in self.states]
        self._random, self.rounds = np.random.default_rng(abs(seed)), 0
        self._quota = np.array(state.work_quota)
        self._uncut_due = 0.0
        """Grows with the share of the seeds that the cuts put out of reach. At 1, a round is not cut."""
        self._prepare(focus)

    def _prepare(self, focus: range | None) -> None:
        """Choose the seeds, and give every worker the plan and, when replanning, its reference."""
        blank = self.model.new_state(seed=0)
        rule_out_calls(blank)
        seeds = ~np.asarray(blank.ruled_out)[np.asarray(blank.by_time)]
        if focus:
            times = np.asarray(blank.calls)["time"][np.asarray(blank.by_time)]
            seeds &= (focus.start <= times) & (times < focus.stop)
        self._seeds = np.asarray(blank.by_time)[seeds]
        self.seed_count = len(self._seeds)
        self._times = np.asarray(blank.calls)["time"][self._seeds]
        self._effort = np.zeros(len(self._seeds))
        references = slice(2 * self.model.units, 3 * self.model.units)
        for state in self.states[1:] if self.lead.search.change_price else ():
            state.search.frozen_until = self.lead.search.frozen_until
            state.search.change_price = self.lead.search.change_price
            np.asarray(state.itineraries)[references] = np.asarray(self.lead.itineraries)[references]
            np.asarray(state.steps)[references] = np.asarray(self.lead.steps)[references]
        self._catch_up()

    def work(self, task: Callable[[State, Workload], int]) -> int:
        """Let every worker do the task once, merge what they did, and return the sum of their answers."""
        self.rounds += 1
        if not len(self._seeds):
            return 0
        count, seeds = max(min(len(self.states), len(self._seeds) // FEWEST_SEEDS), 1), self._seeds
        if self._uncut_due >= 1:
            # Such a round is for the units that stay too long for a stretch.
            self._uncut_due, count, seeds = 0.0, 1, seeds[self._are_cut(self._even_cuts(count))]
        before, workloads = (
            self._stamps(self.lead),
            self._share_out(count, seeds if len(seeds) else self._seeds),
        )
        with ThreadPoolExecutor(len(self.states)) as pool:
            done = sum(pool.map(task, self.states, workloads))
        changes = [self._end_round(state, before) for state in self.states]
        for index in range(count):
            rivals = zip(self.states[index::count], changes[index::count], strict=True)
            winner, changed = min(rivals, key=lambda rival: rival[0].search.bias + rival[0].search.cost)
            if index:
                self._hand_over(winner, self.lead, changed, checked=True)
            elif winner is not self.lead:
                self._follow(winner, self.lead)
        self._catch_up()
        return done

    def tolerate_parts(self, tolerates: bool) -> None:
        """When that ends, each joint call that is served in part is cancelled."""
        ends = self.lead.search.tolerates_parts and not tolerates
        for state in self.states:
            state.search.tolerates_parts = tolerates and state.rules.strict
        if ends and serves_in_part(self.lead):
            adopt_all(self.lead, np.array(self.lead.itineraries), np.array(self.lead.steps))
            self._catch_up()

    def _end_round(self, state: State, before: Any) -> Any:
        """Lift the worker's limits, and say which units it has planned anew."""
        state.search.stretch_start, state.search.stretch_end = -UNLIMITED, UNLIMITED
        np.copyto(np.asarray(state.work_quota), self._quota)
        stamps = self._stamps(state)
        for unit in np.flatnonzero(stamps == RELABELLED):
            state.search.stamp += 1
            np.asarray(state.itineraries)["stamp"][unit] = state.search.stamp
        return (stamps != before) & (stamps != RELABELLED)

    def _even_cuts(self, count: int, jitter: Any = 0.0) -> Any:
        """The instants that cut the horizon into stretches of about equally many seeds."""
        return self._times[((np.arange(1, count) + jitter) * len(self._seeds) / count).astype(int)]

    def _are_cut(self, cuts: Any) -> Any:
        """For each seed, whether its unit is on site at one of these instants. One that has none may be."""
        partner, times = np.asarray(self.lead.partner)[self._seeds], np.asarray(self.lead.calls)["time"]
        ends = np.where(self._seeds < self.model.units, self.lead.rules.horizon, 0)
        other = np.where(partner < 0, ends, times[partner])
        return np.searchsorted(cuts, self._times) != np.searchsorted(cuts, other)

    def _share_out(self, count: int, seeds: Any) -> list[Workload]:
        cuts = self._even_cuts(count, self._random.uniform(-JITTER, JITTER, count - 1))
        bounds, shares = [-UNLIMITED, *cuts, UNLIMITED], [seeds]
        if count > 1:
            are_cut = self._are_cut(cuts) & (np.asarray(self.lead.partner)[seeds] >= 0)
            is_short = self._times[-1] - self._times[0] < count * DAY
            has_losses = (np.asarray(self.lead.partner)[seeds[seeds >= self.model.units]] < 0).any()
            self._uncut_due += max(
                are_cut.mean(), UNCUT_FOR_LOSSES if is_short and has_losses else LEAST_UNCUT
            )
            shares = [self._neglected(~are_cut, *ends) for ends in pairwise(bounds)]
        # What is left of a day's quota goes to the stretch that holds a random moment of it.
        moments = np.arange(len(self._quota)) * DAY + self._random.integers(DAY, size=len(self._quota))
        workloads, claims = [], table(int, self.model.units, fill=UNCLAIMED)
        for worker, state in enumerate(self.states):
            index = worker % count
            start, end = bounds[index : index + 2]
            state.search.stretch_start, state.search.stretch_end, state.search.bias = start, end, 0.0
            elsewhere = (moments < start) | (moments >= end)
            np.copyto(np.asarray(state.work_quota), np.asarray(state.work_done), where=elsewhere)
            workloads.append(Workload(seeds=shares[index], outcomes=self.outcomes[worker], claims=claims))
        return workloads

    def _neglected(self, is_free: Any, start: int, end: int) -> Any:
        """The seeds of a stretch that have had the least work, away from the cuts.

        Steps near a cut seldom succeed, so the days on which cuts fall must catch up in other rounds.
        """
        inside = (start <= self._times) & (self._times < end) & is_free
        room = np.minimum(self._times - float(start), float(end) - self._times)[inside]
        if not len(room):
            return self._seeds[inside]
        margin = min(MARGIN, np.quantile(room, NEAR_CUT))
        far = np.flatnonzero(inside)[room >= margin]
        least = far[np.argsort(self._effort[far], kind="stable")[: math.ceil(NEGLECTED * len(far))]]
        self._effort[least] += 1 / len(least)
        return self._seeds[np.sort(least)]

    def _stamps(self, state: State) -> Any:
        return np.asarray(state.itineraries)["stamp"][: self.model.units].copy()

    def _hand_over(self, source: State, target: State, changed: Any, checked: bool) -> None:
        adopt(target, offer_of(changed.nonzero()[0], source.itineraries, source.steps), checked)

    def _follow(self, source: State, target: State) -> None:
        self._hand_over(source, target, self._stamps(source) != self._stamps(target), checked=False)

    def _catch_up(self) -> None:
        for state in self.states[1:]:
            self._follow(self.lead, state)
            state.search.cost = self.lead.search.cost


def covered_calls(state: State) -> Any:
    covered = np.asarray(state.partner) >= 0
    covered[: state.rules.units] = np.asarray(state.itineraries)["placed"][: state.rules.units]
    return covered


def serves_in_part(state: State) -> bool:
    covered = covered_calls(state)
    return bool((covered != covered[np.asarray(state.calls)["next_mate"]]).any())


BATCH = 128
"""Steps between two looks at the clock."""
LONGEST_ROUND = 0.25
"""In seconds."""


def run_round(
    workers: Workers,
    budget: Budget,
    temperature: float,
    steps: float,
    seconds: float,
    self_check: bool = False,
) -> int:
    """Work for so many steps in all or so many seconds, and return the steps done."""
    share, until = steps / len(workers.states), time.monotonic() + seconds

    def task(state: State, workload: Workload) -> int:
        done = 0
        while (
            len(workload.seeds)
            and done < share
            and not budget.spent()
            and (not done or time.monotonic() < until)
        ):
            batch = 1 if self_check else math.ceil(min(BATCH, share - done))
            stood = anneal(state, workload, batch, temperature)
            done += batch
            if self_check:
                outcome = "stood" if stood else "was undone"
                audit(workers.model, state, f"step {done} of round {workers.rounds}, which {outcome}")
        return done

    done = workers.work(task)
    for state in workers.states if self_check else ():
        audit(workers.model, state, f"the merge of round {workers.rounds}")
    return done
