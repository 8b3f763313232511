"""The delay passed on as each copy is added. It is found backwards, as the fullest plan is the hard one."""

import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from shunter.site.simulation import Punctuality, Simulation, simulate
from shunter.station.copies import Copy
from stages.budget import Budget
from stages.site.capacity.fuller import Fuller, around
from stages.site.improve import improve
from stages.site.improve.workers import Workers, run_round
from stages.site.incumbent import Incumbent

SEARCHING = 0.4
"""The share of the time that goes into making each plan good, rather than into having more of them."""
MOST_COUNTED_LEVELS = 50
"""Where steps are counted rather than seconds."""


class Level(NamedTuple):
    copies: tuple[Copy, ...]
    """In the order in which they are added."""
    whole: Punctuality
    period: Punctuality


def polished(fuller: Fuller, period: range, budget: Budget) -> Fuller:
    """The same trains, planned by the station's own prices."""
    return fuller.planned(improve(fuller.instance, fuller.plan, budget, focus=around(period))) or fuller


def levels(fullest: Fuller, bare: Fuller, period: range, days: int, budget: Budget) -> list[Level]:
    """From no copy to all. The copy in the worst weak spots leaves first; several do, if time is short."""
    fuller, gone = fullest, list[Copy]()
    figures: dict[int, tuple[Punctuality, Punctuality]] = {}
    spent = 0.0
    while True:
        began, count = time.monotonic(), len(fuller.copies)
        found = simulate(fuller.instance, fuller.plan, days=days)
        figures[count] = found.whole, found.during(period)
        if not count:
            break
        if budget.iterations is None:
            each = (spent + time.monotonic() - began) if spent else 2 * (time.monotonic() - began)
            affordable = int((1 - SEARCHING) * max(budget.seconds_left(), 0) / each)
        else:
            affordable = MOST_COUNTED_LEVELS - len(figures)
        left = 1 if budget.interrupt.is_set() else min(count, max(affordable, 1))
        began = time.monotonic()
        leaving, thinner = next(_thinner(fuller, found, -(-count // left)), (list(fuller.copies), bare))
        gone += leaving
        best = Incumbent(thinner.instance, thinner.plan, budget)
        workers = Workers(best.model, best.state, 1, budget.seed, around(period))
        spent = time.monotonic() - began
        steps = float("inf") if budget.iterations is None else budget.iterations // len(fullest.copies)
        part = budget.part(SEARCHING / left)
        run_round(workers, part, 0.0, steps, part.seconds_left())
        began = time.monotonic()
        fuller = (best.consider() and thinner.planned(best.plan())) or thinner
        spent += time.monotonic() - began
    return [Level(tuple(gone[::-1][:count]), *figures[count]) for count in sorted(figures)]


def _thinner(fuller: Fuller, found: Simulation, count: int) -> Iterator[tuple[list[Copy], Fuller]]:
    blame: Counter[str] = Counter()
    for spot in found.weak_spots:
        blame.update(dict.fromkeys(spot.units, spot.knock_on))
    worst = sorted(fuller.copies, key=lambda copy: -max(blame[unit] for unit in fuller.units(copy)))
    for first in range(len(worst) - count + 1):
        if thinner := fuller.without(leaving := worst[first : first + count]):
            yield leaving, thinner
