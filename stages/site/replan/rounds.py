"""Runs the search in short rounds, by turns from the start and from the best so far, until none gains."""

from typing import Any, NamedTuple

import numpy as np

from stages.budget import Budget
from stages.site.held.plan import HeldPlan
from stages.site.kernel.plans.exchange import Offer, adopt
from stages.site.kernel.tables.state import State
from stages.site.replan.job import CHANGE, Job, job_for, survey
from stages.site.replan.steps import take_steps

BATCH = 64
"""Steps between two looks at the clock."""
STEPS_PER_CALL, LEAST_STEPS = 150, 1000
"""In a round, for each call that is lost or train that has changed."""
HOT_WITH_LOSSES, HOT, COLD = 1.0, 0.3, 0.005
"""Temperatures, in changed trains."""
PATIENCE_WITH_LOSSES, PATIENCE, PATIENCE_AT_THE_LEAST = 12_000, 4000, 1000
"""Steps without gain. The last is for a plan in which only the trains that the news names have changed."""
GAIN = 0.05


class _Saved(NamedTuple):
    value: float
    lost: int
    changed: int
    itineraries: Any
    steps: Any


def search(held: HeldPlan, budget: Budget) -> None:
    """Leave the best plan that is found in the kernel."""
    state, job = held.state, job_for(held)
    totals, unavoidable = job.totals, len(held.disruption.breaking("S2", "S3", "R3", "P1", "P2", "G4", "T1"))
    start = best = _save(state, job)
    rounds = idle_rounds = idle_steps = 0
    while held.model.units and not budget.spent() and (best.lost or best.changed):
        before = best
        steps = max(STEPS_PER_CALL * int(totals.lost + totals.changed), LEAST_STEPS)
        for temperature in np.geomspace(HOT_WITH_LOSSES if best.lost else HOT, COLD, steps // BATCH):
            take_steps(state, job, BATCH, float(temperature))
            if _value(state, job) < best.value - 1e-6:
                best = _save(state, job)
            if budget.spent():
                break
        rounds += 1
        has_gained = best.value < before.value - GAIN
        idle_rounds, idle_steps = (0, 0) if has_gained else (idle_rounds + 1, idle_steps + steps)
        is_least = not best.lost and best.changed <= max(unavoidable, 1)
        patience = PATIENCE_WITH_LOSSES if best.lost else PATIENCE_AT_THE_LEAST if is_least else PATIENCE
        if idle_steps >= patience and (is_least or idle_rounds >= 2):
            break
        _return_to(state, job, best if rounds % 2 else start)
    _return_to(state, job, best)


def _value(state: State, job: Job) -> float:
    search, scale = state.search, state.rules.scale
    return float((search.cost + search.bias) / (CHANGE * scale) + job.totals.price)


def _save(state: State, job: Job) -> _Saved:
    rows = (_copy(np.asarray(it)[: state.rules.units]) for it in (state.itineraries, state.steps))
    return _Saved(_value(state, job), int(job.totals.lost), int(job.totals.changed), *rows)


def _copy(records: Any) -> Any:
    """As bytes, since numpy copies records field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


def _return_to(state: State, job: Job, saved: _Saved) -> None:
    stamps = np.asarray(state.itineraries)["stamp"][: state.rules.units]
    units = np.flatnonzero(stamps != saved.itineraries["stamp"]).astype(np.int32)
    adopt(state, Offer(units=units, itineraries=saved.itineraries, steps=saved.steps), False)
    survey(state, job)
