"""The delay passed on as each copy is added. It is found backwards, as the fullest plan is the hard one."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from shunter.site.simulation import Punctuality, Simulation, simulate
from shunter.site.simulation.findings import affordable_days
from shunter.station.copies import Copy
from stages.budget import Budget
from stages.site.capacity.fuller import Fuller, around
from stages.site.improve import improve
from stages.site.improve.workers import Workers, run_round
from stages.site.incumbent import Incumbent

SEARCHING = 0.3
"""The share of the time that goes into making each plan good, rather than into having more of them."""
FEWEST_LEVELS, MOST_LEVELS = 4, 100
"""Below the fullest."""


class Level(NamedTuple):
    copies: tuple[Copy, ...]
    """In the order in which they are added."""
    whole: Punctuality
    period: Punctuality


def polished(fuller: Fuller, period: range, budget: Budget) -> Fuller:
    """The same trains, planned by the station's own prices."""
    return fuller.planned(improve(fuller.instance, fuller.plan, budget, focus=around(period))) or fuller


def levels(fullest: Fuller, bare: Fuller, period: range, budget: Budget) -> list[Level]:
    """From no copy to all. The copy in the worst weak spots leaves first; several do, if time is short."""
    fuller, gone, figures = fullest, list[Copy](), {}
    days, began, searching = affordable_days(fullest.instance), time.monotonic(), 0.0
    while True:
        found, count = simulate(fuller.instance, fuller.plan, days=days), len(fuller.copies)
        figures[count] = found.whole, found.during(period)
        if not count:
            return [Level(tuple(gone[::-1][:count]), *figures[count]) for count in sorted(figures)]
        left = min(count, MOST_LEVELS + 1 - len(figures))
        if budget.iterations is None:
            each = (time.monotonic() - began - searching) / (len(figures) - 0.5)
            left = int(
                min(
                    left,
                    max((1 - SEARCHING) * budget.seconds_left() / each, FEWEST_LEVELS + 1 - len(figures)),
                )
            )
        left = 1 if budget.interrupt.is_set() else max(left, 1)
        leaving, fuller = next(_thinner(fuller, found, -(-count // left)), (list(fuller.copies), bare))
        gone += leaving
        # Only gains are taken, as they add up from level to level, and there is no time to anneal.
        best = Incumbent(fuller.instance, fuller.plan, budget)
        workers = Workers(best.model, best.state, 1, budget.seed, around(period))
        steps = math.inf if budget.iterations is None else budget.iterations // len(fullest.copies)
        seconds, started = SEARCHING * budget.seconds_left() / left, time.monotonic()
        run_round(workers, budget, 0.0, steps, seconds)
        searching += time.monotonic() - started
        fuller = (best.consider() and fuller.planned(best.plan())) or fuller


def _thinner(fuller: Fuller, found: Simulation, count: int) -> Iterator[tuple[list[Copy], Fuller]]:
    blame: Counter[str] = Counter()
    for spot in found.weak_spots:
        blame.update(dict.fromkeys(spot.units, spot.knock_on))
    worst = sorted(fuller.copies, key=lambda copy: -max(blame[unit] for unit in fuller.units(copy)))
    for first in range(len(worst) - count + 1):
        if thinner := fuller.without(leaving := worst[first : first + count]):
            yield leaving, thinner
