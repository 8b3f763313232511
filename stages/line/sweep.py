"""The least waiting at each period, by one pass down the line for each of a few starting lags.

From a given start it never pays to wait before a conflict forces it, since a higher lag can always fall
later. And a start can be lowered at no cost until it touches a conflict, so only such starts are tried. This
ignores how the waiting is shared between the two trains, and so gives a lower bound. Usually its timetable
meets the bound.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stages.budget import Budget
from stages.line.model import Conflict, Delays, LagModel

Lags = NDArray[np.int64]
PERIODS_AT_ONCE = 128
_NEVER = 2**60


class Sweep(NamedTuple):
    waiting: int
    """No timetable at this period has less."""
    period: int
    start: int


def sweep(model: LagModel, periods: Sequence[int], budget: Budget) -> Iterator[Sweep]:
    """In the order given, until time is up. Periods that are shown to have no timetable are left out."""
    for at in range(0, len(periods), PERIODS_AT_ONCE):
        if at and budget.spent():
            return
        yield from _sweep_together(model, periods[at : at + PERIODS_AT_ONCE])


def _sweep_together(model: LagModel, chosen: Sequence[int]) -> list[Sweep]:
    """Arrays have a row for each period and a column for each start."""
    periods = np.array(chosen)[:, None]
    earliest, latest = np.hsplit(np.array([model.offsets(period) for period in chosen]), 2)
    most_down, most_up = np.hsplit(np.array([model.most_waiting(period) for period in chosen]), 2)
    edges = np.array([conflict.high for conflict in model.conflicts], dtype=np.int64)
    starts = np.hstack([earliest, earliest + (edges - earliest) % periods])
    least, best = np.full_like(periods, _NEVER), earliest
    # A start above the latest offset is waiting by the up train, so higher starts soon cannot win.
    while (rows := np.maximum(starts[:, :1] - latest, 0) < np.minimum(least, most_up + 1)).any():
        lags = starts
        for conflict in model.conflicts:
            lags = _fall(lags, conflict, periods, model.trains)
        waiting = starts - np.minimum(lags, latest)
        waiting[(starts - latest > most_up) | (earliest - lags > most_down)] = _NEVER
        waiting[waiting > most_down + most_up] = _NEVER
        column = waiting.argmin(axis=1, keepdims=True)
        found = np.take_along_axis(waiting, column, axis=1)
        best = np.where(rows & (found < least), np.take_along_axis(starts, column, axis=1), best)
        least = np.minimum(least, found)
        starts = starts + periods
    sweeps = map(Sweep, least.ravel().tolist(), chosen, best.ravel().tolist())
    return [it for it in sweeps if it.waiting < _NEVER]


def _fall(lags: Lags, conflict: Conflict, periods: Lags, trains: int) -> Lags:
    """The highest lags, no higher than these, that are clear of the conflict."""
    turn = np.minimum((lags - conflict.low - 1) // periods, trains - 1)
    shut = (turn > -trains) & (lags < conflict.high + turn * periods)
    # Where trains cannot take turns, the whole fleet must be let through.
    return np.where(shut, conflict.low + np.where(conflict.cycle > periods, 1 - trains, turn) * periods, lags)


def timetable_of(model: LagModel, found: Sweep) -> Delays | None:
    """The timetable that the sweep stands for, if it keeps the rules that the sweep ignores."""
    lag, periods = np.array([found.start]), np.array([found.period])
    lags = [found.start] * model.slots
    for conflict in model.conflicts:
        lag = _fall(lag, conflict, periods, model.trains)
        lags[conflict.slot :] = [int(lag[0])] * (model.slots - conflict.slot)
    down, up = [0], [lags[0]]
    for at_arrival, on_next_leg in zip(lags[1::2], lags[2::2], strict=True):
        up.append(at_arrival + down[-1])
        down.append(up[-1] - on_next_leg)
    into_window = -((up[-1] - model.offsets(found.period)[0]) // found.period) * found.period
    shifted = (Delays(found.period, tuple(down), tuple(it + by for it in up)) for by in (0, into_window))
    return next(filter(model.allows, shifted), None)
