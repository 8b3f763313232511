"""Keeps what was worked out for a plan, for as long as that plan lives."""

import weakref
from typing import Generic, TypeVar

from shunter.site.instance import Instance
from shunter.site.plan import Plan

Kept = TypeVar("Kept")


class PlanMemo(Generic[Kept]):
    """It answers only for the very same instance and plan, and only while the schedules are unchanged."""

    def __init__(self) -> None:
        self._by_id: dict[int, tuple[Instance, object, Kept]] = {}

    def keep(self, instance: Instance, plan: Plan, value: Kept) -> None:
        if id(plan) not in self._by_id:
            weakref.finalize(plan, self._by_id.pop, id(plan), None).atexit = False
        self._by_id[id(plan)] = instance, list(plan.schedules.items()), value

    def recall(self, instance: Instance, plan: Plan) -> Kept | None:
        its_instance, schedules, value = self._by_id.get(id(plan), (None, None, None))
        return value if its_instance is instance and schedules == list(plan.schedules.items()) else None
