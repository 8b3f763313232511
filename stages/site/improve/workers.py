"""Several workers on one plan.

Each worker has a state of its own and, for one round, a stretch of the horizon in which it alone may change
things. Their changes are then merged, and the stretches are cut elsewhere. Stretches are at least a day
long; workers who have to share one compete, and the better result is taken.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from shunter.clock import DAY
from stages.budget import Budget
from stages.compiled import table
from stages.site.improve.anneal import Outcomes, Stretch, anneal
from stages.site.improve.ruin import OPERATORS
from stages.site.improve.screening import rule_out_calls
from stages.site.kernel.plans.audit import audit
from stages.site.kernel.plans.exchange import Offer, adopt
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import RELABELLED, UNLIMITED
from stages.site.kernel.tables.state import State

MOST_COMPETING = 4
"""More workers than this, and than there are days, would cost memory and gain nothing."""
JITTER = 0.35
"""How far a cut may lie from its even place, as a share of a stretch."""
WHOLE_ROUNDS = 25
"""One round in so many is not cut into stretches, for the sake of the units that stay for days."""


class Workers:
    def __init__(self, model: Model, state: State, workers: int, seed: int) -> None:
        self.model, self.lead = model, state
        workers = min(workers, max(model.instance.parameters.days, MOST_COMPETING))
        self.states = [state] + [model.new_state(seed, worker) for worker in range(1, workers)]
        self.outcomes = [table(Outcomes, len(OPERATORS)) for _ in self.states]
        self._random, self.rounds = np.random.default_rng(abs(seed)), 0
        self._quota = np.array(state.work_quota)
        self._prepare()

    def _prepare(self) -> None:
        """Choose the seeds, and give every worker the plan and, when replanning, its reference."""
        blank = self.model.new_state(seed=0)
        rule_out_calls(blank)
        seeds = ~np.asarray(blank.ruled_out)[np.asarray(blank.by_time)]
        self._seeds = np.asarray(blank.by_time)[seeds]
        self._times = np.asarray(blank.calls)["time"][self._seeds]
        references = slice(2 * self.model.units, 3 * self.model.units)
        for state in self.states[1:] if self.lead.search.change_price else ():
            state.search.frozen_until = self.lead.search.frozen_until
            state.search.change_price = self.lead.search.change_price
            np.asarray(state.itineraries)[references] = np.asarray(self.lead.itineraries)[references]
            np.asarray(state.steps)[references] = np.asarray(self.lead.steps)[references]
        self._catch_up()

    def work(self, task: Callable[[State, Stretch], int]) -> int:
        """Let every worker do the task once, merge what they did, and return the sum of their answers."""
        self.rounds += 1
        if not len(self._seeds):
            return 0
        days = self.model.instance.parameters.days
        count = 1 if self.rounds % WHOLE_ROUNDS == 0 else min(len(self.states), days)
        before, stretches = self._stamps(self.lead), self._share_out(count)
        with ThreadPoolExecutor(len(self.states)) as pool:
            done = sum(pool.map(task, self.states, stretches))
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

    def _end_round(self, state: State, before: Any) -> Any:
        """Lift the worker's limits, and say which units it has planned anew."""
        state.search.stretch_start, state.search.stretch_end = -UNLIMITED, UNLIMITED
        np.copyto(np.asarray(state.work_quota), self._quota)
        stamps = self._stamps(state)
        for unit in np.flatnonzero(stamps == RELABELLED):
            state.search.stamp += 1
            np.asarray(state.itineraries)["stamp"][unit] = state.search.stamp
        return (stamps != before) & (stamps != RELABELLED)

    def _share_out(self, count: int) -> list[Stretch]:
        """Cut the horizon into stretches of about equally many calls."""
        places = np.arange(1, count) + self._random.uniform(-JITTER, JITTER, count - 1)
        cuts = (places * len(self._seeds) / count).astype(int)
        shares, bounds = np.split(self._seeds, cuts), [-UNLIMITED, *self._times[cuts], UNLIMITED]
        # What is left of a day's quota goes to the stretch that holds a random moment of it.
        moments = np.arange(len(self._quota)) * DAY + self._random.integers(DAY, size=len(self._quota))
        stretches = []
        for worker, state in enumerate(self.states):
            index = worker % count
            start, end = bounds[index : index + 2]
            state.search.stretch_start, state.search.stretch_end, state.search.bias = start, end, 0.0
            elsewhere = (moments < start) | (moments >= end)
            np.copyto(np.asarray(state.work_quota), np.asarray(state.work_done), where=elsewhere)
            stretches.append(Stretch(seeds=shares[index], outcomes=self.outcomes[worker]))
        return stretches

    def _stamps(self, state: State) -> Any:
        return np.asarray(state.itineraries)["stamp"][: self.model.units].copy()

    def _hand_over(self, source: State, target: State, changed: Any, checked: bool) -> None:
        units = changed.nonzero()[0].astype(np.int32)
        adopt(target, Offer(units=units, itineraries=source.itineraries, steps=source.steps), checked)

    def _follow(self, source: State, target: State) -> None:
        self._hand_over(source, target, self._stamps(source) != self._stamps(target), checked=False)

    def _catch_up(self) -> None:
        for state in self.states[1:]:
            self._follow(self.lead, state)
            state.search.cost = self.lead.search.cost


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

    def task(state: State, stretch: Stretch) -> int:
        done = 0
        while (
            len(stretch.seeds)
            and done < share
            and not budget.spent()
            and (not done or time.monotonic() < until)
        ):
            batch = 1 if self_check else math.ceil(min(BATCH, share - done))
            stood = anneal(state, stretch, batch, temperature)
            done += batch
            if self_check:
                outcome = "stood" if stood else "was undone"
                audit(workers.model, state, f"step {done} of round {workers.rounds}, which {outcome}")
        return done

    done = workers.work(task)
    for state in workers.states if self_check else ():
        audit(workers.model, state, f"the merge of round {workers.rounds}")
    return done
