"""Several workers on one plan.

Each worker has a state of its own and, for one round, a stretch of the horizon in which it alone may change
things. Their changes are then merged, and the stretches are cut elsewhere. Stretches are at least a day
long; workers who have to share one compete, and the better result is taken.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from shunter.clock import DAY
from stages.compiled import table
from stages.site.improve.anneal import Beat, Outcomes
from stages.site.improve.hopeless import mark_hopeless
from stages.site.improve.ruin import OPERATORS
from stages.site.kernel.exchange import Offer, adopt
from stages.site.kernel.model import Model
from stages.site.kernel.records import RELABELLED, UNLIMITED
from stages.site.kernel.state import State

MOST_COMPETING = 4
"""More workers than this, and than there are days, would cost memory and gain nothing."""
JITTER = 0.35
"""How far a cut may lie from its even place, as a share of a stretch."""
WHOLE_ROUNDS = 25
"""One round in so many is not cut into stretches, for the sake of the units that stay for days."""


class Crew:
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
        mark_hopeless(blank)
        seeds = ~np.asarray(blank.hopeless)[np.asarray(blank.by_time)]
        self._seeds = np.asarray(blank.by_time)[seeds]
        self._times = np.asarray(blank.calls)["time"][self._seeds]
        references = slice(2 * self.model.units, 3 * self.model.units)
        for state in self.states[1:] if self.lead.search.change_price else ():
            state.search.frozen_until = self.lead.search.frozen_until
            state.search.change_price = self.lead.search.change_price
            np.asarray(state.itineraries)[references] = np.asarray(self.lead.itineraries)[references]
            np.asarray(state.steps)[references] = np.asarray(self.lead.steps)[references]
        self._catch_up()

    def work(self, task: Callable[[State, Beat], int]) -> int:
        """Let every worker do the task once, merge what they did, and return the sum of their answers."""
        self.rounds += 1
        if not len(self._seeds):
            return 0
        days = self.model.instance.parameters.days
        stretches = 1 if self.rounds % WHOLE_ROUNDS == 0 else min(len(self.states), days)
        before, beats = self._stamps(self.lead), self._share_out(stretches)
        with ThreadPoolExecutor(len(self.states)) as pool:
            done = sum(pool.map(task, self.states, beats))
        changes = [self._end_round(state, before) for state in self.states]
        for stretch in range(stretches):
            rivals = zip(self.states[stretch::stretches], changes[stretch::stretches], strict=True)
            winner, changed = min(rivals, key=lambda rival: rival[0].search.bias + rival[0].search.cost)
            if stretch:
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

    def _share_out(self, stretches: int) -> list[Beat]:
        """Cut the horizon into stretches of about equally many calls."""
        places = np.arange(1, stretches) + self._random.uniform(-JITTER, JITTER, stretches - 1)
        cuts = (places * len(self._seeds) / stretches).astype(int)
        shares, bounds = np.split(self._seeds, cuts), [-UNLIMITED, *self._times[cuts], UNLIMITED]
        # What is left of a day's quota goes to the stretch that holds a random moment of it.
        moments = np.arange(len(self._quota)) * DAY + self._random.integers(DAY, size=len(self._quota))
        beats = []
        for worker, state in enumerate(self.states):
            stretch = worker % stretches
            start, end = bounds[stretch : stretch + 2]
            state.search.stretch_start, state.search.stretch_end, state.search.bias = start, end, 0.0
            elsewhere = (moments < start) | (moments >= end)
            np.copyto(np.asarray(state.work_quota), np.asarray(state.work_done), where=elsewhere)
            beats.append(Beat(seeds=shares[stretch], outcomes=self.outcomes[worker]))
        return beats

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
