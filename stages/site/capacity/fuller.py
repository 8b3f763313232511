"""A station with some copies in it, and a feasible plan that serves them all."""

from collections.abc import Collection
from typing import NamedTuple

from shunter.site.amendments import Amendments
from shunter.site.checker import Verdict, check
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from shunter.station.copies import Copy

AROUND = 600
"""The search also looks at the calls so long before and after the period."""


class Fuller(NamedTuple):
    instance: Instance
    plan: Plan
    copies: dict[Copy, tuple[str, ...]]
    """With the calls of each."""
    excused: set[object]
    """The `shortfalls` of the plan without copies. No plan may have others."""

    def units(self, copy: Copy) -> set[str]:
        arrivals = self.instance.arrivals
        return {arrivals[it].train for it in self.copies[copy] if it in arrivals}

    def without(self, copies: Collection[Copy]) -> "Fuller | None":
        """None if the plan cannot do without them, as when one is shunted coupled to another train."""
        units = {unit for copy in copies for unit in self.units(copy)}
        schedules = {unit: events for unit, events in self.plan.schedules.items() if unit not in units}
        instance = without_calls(self.instance, [call for copy in copies for call in self.copies[copy]])
        left = {copy: calls for copy, calls in self.copies.items() if copy not in copies}
        return self._replace(instance=instance, copies=left).planned(
            Plan.model_construct(schedules=schedules)
        )

    def planned(self, plan: Plan) -> "Fuller | None":
        verdict = check(self.instance, plan)
        return self._replace(plan=plan) if verdict.feasible and shortfalls(verdict) <= self.excused else None


def shortfalls(verdict: Verdict) -> set[object]:
    lost = verdict.cancelled_arrivals + verdict.uncovered_departures + verdict.unused_initial_trains
    return {*lost, *verdict.undone_tasks}


def without_calls(instance: Instance, names: Collection[str]) -> Instance:
    amendments = Amendments(instance)
    amendments.cancelled.update(names)
    return amendments.apply()[0]


def around(period: range) -> range:
    return range(period.start - AROUND, period.stop + AROUND)
