"""Fills a period with copies.

Each round offers the search the copies that it has, and a fresh grid of others. They keep their times, and
are cheap to lose beside the station's own trains, so the search chooses among them as it would among calls.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from shunter.site.checker import Verdict, check
from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Arrival, Departure, InitialTrain, Instance
from shunter.site.plan import Plan
from shunter.station.copies import Copier, Copy
from shunter.station.parameters import DEFAULTS
from stages.budget import Budget
from stages.site.capacity.bound import Ceiling, ceiling
from stages.site.capacity.fuller import Fuller, around, shortfalls, without_calls
from stages.site.improve import improve

ROUNDS = ((None, 0.04), (60, 0.08), (20, 0.48), (10, 0.36), (None, 0.04))
"""Each has the step of its grid in seconds, or else offers the bound's times; and its share of the budget."""
MOST_OFFERED = 1000
"""In one round. A long period gets a coarser grid."""
DEARER = 30
"""Each of the station's own calls and tasks is worth at least so many calls of copies."""
MOVING = 50
"""The price of moving such a call as far as it may go, where a copy's call is worth 1000."""
Row = TypeVar("Row", Arrival, Departure, InitialTrain)


class Saturation:
    """`plan` is for the station without copies. Whatever it serves stays served."""

    def __init__(self, copier: Copier, plan: Plan, period: range) -> None:
        self._copier, self._period = copier, period
        verdict = check(instance := copier.instance([]), plan)
        self._left_out, self._excused = _left_out(instance, verdict), shortfalls(verdict)
        self._starts = [range(period.start, period.stop - it.stay) for it in copier.workings]
        self.best = self.bare = self._offering([], plan)
        self.ceilings = [self._ceiling(index) for index in range(len(copier.workings))]
        self.bound = sum(it.copies for it in self.ceilings)

    def fill(self, budget: Budget) -> Fuller:
        """The times that the bound has found come first: where they can all be served, no more can."""
        hoped = [copy for index, it in enumerate(self.ceilings) for copy in _numbered(index, it.times)]
        current = self.bare  # What the first round finds lies at odd seconds, so the others start afresh.
        for index, (step, share) in enumerate(ROUNDS):
            if len(self.best.copies) >= self.bound or budget.spent():
                break
            part = budget.part(share / sum(later for _, later in ROUNDS[index:]))
            steps = budget.iterations and math.ceil(share * budget.iterations)
            offered = self._grid(step, index) if step else hoped[:MOST_OFFERED]
            found = self._round(current, offered, replace(part, iterations=steps, seed=budget.seed + index))
            if found and len(found.copies) > len(self.best.copies):
                self.best = found
                budget.on_best(-len(found.copies), lambda: self.best)
            if found and index and len(found.copies) >= len(current.copies):
                current = found
        return self.best

    def _round(self, start: Fuller, offered: Iterable[Copy], budget: Budget) -> Fuller | None:
        offer = self._offering(sorted({*start.copies, *offered}), start.plan)
        instance = _priced(offer.instance, {call for calls in offer.copies.values() for call in calls})
        quiet = replace(budget, on_best=lambda *_: None, bound=-1)
        plan = improve(instance, start.plan, quiet, focus=around(self._period))
        served = {event.complement for events in plan.schedules.values() for event in events}
        return offer._replace(plan=plan).without(
            {it for it, calls in offer.copies.items() if not served.issuperset(calls)}
        )

    def _offering(self, copies: list[Copy], plan: Plan) -> Fuller:
        instance = without_calls(self._copier.instance(copies), self._left_out)
        return Fuller(
            instance, plan, {it: sum(self._copier.calls(instance, it), ()) for it in copies}, self._excused
        )

    def _ceiling(self, index: int) -> Ceiling:
        sample = Copy(self._copier.workings[index].arrival.times[0], index)
        instance = self._copier.instance([sample])
        calls = self._copier.calls(instance, sample)
        return ceiling(trace_plan(instance, self.bare.plan), *calls, self._starts[index])

    def _grid(self, step: int, turn: int) -> list[Copy]:
        """Where it must be coarser than its step, each turn has other times."""
        wider = -(-sum(map(len, self._starts)) // (step * MOST_OFFERED)) or 1
        return [
            Copy(time, index)
            for index, starts in enumerate(self._starts)
            for time in starts[step * (turn % wider) :: step * wider]
            if self.ceilings[index].copies
        ]


def _numbered(working: int, times: list[int]) -> Iterator[Copy]:
    for time, count in Counter(times).items():
        yield from (Copy(time, working, number + 1) for number in range(count))


def _left_out(instance: Instance, verdict: Verdict) -> set[str]:
    """What is lost even without copies is not offered, or the search would trade other trains for it.

    A departure stays if a unit that is served may take no other.
    """
    lost = {*verdict.cancelled_arrivals, *verdict.uncovered_departures, *verdict.unused_initial_trains}
    pinned = {it.pinned_departure for it in instance.arrivals.values() if it.id not in lost}
    trains = (it.departures for it in instance.trains.values() if pinned.intersection(it.departures))
    return lost.difference(*trains)


def _priced(instance: Instance, copies: set[str]) -> Instance:
    """Whatever the station's own prices, no comfort is worth a copy, and no copy a train or a task."""
    given, dear = instance.parameters, DEARER * DEFAULTS["uncovered_cost"]

    def weighted(row: Row) -> Row:
        # An arrival that is lost also pays for its tasks, which a copy's must not.
        cheap = 1 - DEARER * len(row.tasks) if isinstance(row, Arrival) else 1
        return row.model_copy(
            update={"priority": cheap if row.id in copies else DEARER * max(row.priority, 1)}
        )

    prices = {name: 0.0 for name in type(given).model_fields if name.endswith("_cost")}
    prices |= {
        name: DEFAULTS[name] for name in ("uncovered_cost", "shunt_cost", "junction_cost", "dwell_cost")
    }
    prices |= {"retime_cost": MOVING / DEARER / max(given.max_early, given.max_late, 1), "undone_cost": dear}
    changes = {
        "parameters": given.model_copy(update=prices),
        "arrivals": {name: weighted(it) for name, it in instance.arrivals.items()},
        "departures": {name: weighted(it) for name, it in instance.departures.items()},
        "initial_trains": {name: weighted(it) for name, it in instance.initial_trains.items()},
        "tasks": {
            name: it if it.undone_cost is None else it.model_copy(update={"undone_cost": dear})
            for name, it in instance.tasks.items()
        },
    }
    return instance.model_copy(update=changes)
