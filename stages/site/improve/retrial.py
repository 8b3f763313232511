"""Tries lost calls one at a time, with more patience than a search can afford.

`solve` and `replan` end with these trials and `explain` begins with them, down to the random numbers. So
`explain` does not find a call that they could have served.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from stages.budget import Budget
from stages.site.improve.trial import first_way, keep, take_back, try_to_cover
from stages.site.kernel.tables.records import NONE, UNLIMITED
from stages.site.kernel.tables.state import State

ROUNDS, ROUNDS_WITH_TASKS = 8, 32
LEAST_SECONDS = 0.5
PRICELESS = 1e6
"""In calls. A trial asks first whether a call can be served, and only then whether that pays."""
ROUNDING = 1e-6
PATIENT = {
    "attempts": 12,
    "probes": 24,
    "partners": 7,
    "longest_wait": UNLIMITED,
    "dwell_limit": PRICELESS,
    "any_price": 1.0,
}


class Cover(NamedTuple):
    """How a trial has served its call."""

    unit: int
    stranded: list[int]
    """The units that lose a call or a task by it."""
    extra_cost: float

    @property
    def pays(self) -> bool:
        return not self.stranded and self.extra_cost <= ROUNDING


@contextmanager
def changing() -> Iterator[Callable[[Any, Any, Any], None]]:
    """Gives a function that sets `array[index]` to a value until the block ends."""
    with ExitStack() as stack:

        def change(array: Any, index: Any, value: Any) -> None:
            stack.callback(array.__setitem__, index, np.array(array[index]))
            array[index] = value

        yield change


def rounds_for(state: State) -> int:
    return ROUNDS_WITH_TASKS if len(state.tasks) else ROUNDS


def _with_tasks_left(state: State) -> list[int]:
    tasks, rows = np.asarray(state.calls)["tasks"].tolist(), state.itineraries
    return [
        unit
        for unit in range(state.rules.units if len(state.tasks) else 0)
        if (row := rows[unit]).placed
        and row.jobs < (tasks[unit] | (0 if row.departure == NONE else tasks[row.departure])).bit_count()
    ]


def lost_calls(state: State) -> list[int]:
    is_lost = np.asarray(state.partner) == NONE
    is_lost[: state.rules.units] = ~np.asarray(state.itineraries)["placed"][: state.rules.units]
    return np.flatnonzero(is_lost & ~np.asarray(state.ruled_out)).tolist()


def be_patient(state: State, change: Callable[[Any, Any, Any], None]) -> None:
    """Any partner is considered, at whatever time a call is tried; but one that has no path comes last."""
    for name, value in PATIENT.items():
        change(state.tuning, name, value)
    if not len(state.tasks):  # Otherwise the first draft that fits may leave some undone.
        change(state.tuning, "good_enough", PRICELESS)
    for switch in ("makes_room", "loose_calls", "focus"):
        change(state.search, switch, 0)
    units, opposite = state.rules.units, np.asarray(state.calls)["opposite"]
    change(opposite, slice(None), np.where(np.arange(len(opposite)) < units, units, units - 1))
    blocked = [call for call in lost_calls(state) if first_way(state, call, call, 0, 0) == UNLIMITED]
    change(state.urgency, slice(None), 0.0)
    change(state.urgency, blocked, -5 * state.rules.scale)


def try_call(state: State, call: int, number: int, regrouped: bool = False) -> Cover | None:
    """The trial of this number. The state holds it until `keep` or `take_back`.

    For a call that is served already, it succeeds only if more tasks get done.
    """
    rows, search, units = state.itineraries, state.search, state.rules.units
    was_served = rows[call].placed if call < units else state.partner[call] != NONE
    state.rng.state = (number + 1) * 0x9E3779B97F4A7C15 % 2**64
    if (unit := try_to_cover(state, call, regrouped, PRICELESS)) == NONE:
        return None
    touched = [
        (it, rows[units + it], rows[it]) for it in np.asarray(state.touched)[: search.touched].tolist()
    ]
    if was_served and sum(new.placed * new.jobs - old.placed * old.jobs for _, old, new in touched) <= 0:
        return None
    stranded = [
        other
        for other, old, new in touched
        if old.placed
        if not new.placed
        or new.jobs < old.jobs
        or (old.departure != NONE and state.partner[old.departure] == NONE)
    ]
    return Cover(unit, stranded, float(search.cost - search.saved_cost))


def serve_what_fits(
    state: State, budget: Budget, is_welcome: Callable[[int, Cover], bool] = lambda *_: True
) -> bool:
    """Serve each call and do each task that costs no other, and less than it saves. Says if there was one."""
    has_served, is_done, budget = False, False, budget.at_least(LEAST_SECONDS)
    while not is_done and (lost := lost_calls(state) + _with_tasks_left(state)):
        is_done = True
        with changing() as change:
            be_patient(state, change)
            ways = (False, True) if len(state.tasks) else (False,)
            for number, is_regrouped, call in product(range(rounds_for(state)), ways, lost):
                if budget.spent():
                    break
                if (
                    (cover := try_call(state, call, number, is_regrouped))
                    and cover.pays
                    and is_welcome(call, cover)
                ):
                    keep(state)
                    has_served, is_done = True, False
                else:
                    take_back(state)
    return has_served
