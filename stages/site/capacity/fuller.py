"""A station with some copies in it, and a feasible plan that serves them all."""

from collections.abc import Collection
from typing import NamedTuple

from shunter.site.amendments import Amendments
from shunter.site.checker import check
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from shunter.station.copies import Copy

AROUND = 600
"""The search also looks at the calls so long before and after the period."""


class Fuller(NamedTuple):
    instance: Instance
    """It has only what the plan serves, so a plan that loses anything is no replacement."""
    plan: Plan
    copies: dict[Copy, tuple[str, ...]]
    """With the calls of each."""

    def units(self, copy: Copy) -> set[str]:
        arrivals = self.instance.arrivals
        return {arrivals[it].train for it in self.copies[copy] if it in arrivals}

    def without(self, copies: Collection[Copy]) -> "Fuller | None":
        """None if the plan cannot do without them, as when one is shunted coupled to another train."""
        units = {unit for copy in copies for unit in self.units(copy)}
        schedules = {unit: events for unit, events in self.plan.schedules.items() if unit not in units}
        instance = without_calls(self.instance, [call for copy in copies for call in self.copies[copy]])
        left = {copy: calls for copy, calls in self.copies.items() if copy not in copies}
        return Fuller(instance, Plan(), left).planned(Plan.model_construct(schedules=schedules))

    def planned(self, plan: Plan) -> "Fuller | None":
        return (
            self._replace(plan=plan)
            if not unserved(self.instance, plan) and check(self.instance, plan).feasible
            else None
        )


def unserved(instance: Instance, plan: Plan) -> set[str]:
    """Calls and initial trains."""
    served = {event.complement for events in plan.schedules.values() for event in events}
    calls = instance.arrivals.keys() | instance.departures.keys()
    return (calls - served) | {it for it in instance.initial_trains if not plan.schedules.get(it)}


def without_calls(instance: Instance, names: Collection[str]) -> Instance:
    amendments = Amendments(instance)
    amendments.cancelled.update(names)
    return amendments.apply()[0]


def around(period: range) -> range:
    return range(period.start - AROUND, period.stop + AROUND)
