"""Mends a plan that the news has broken: serves all that it can, changes as few trains as it can, and stops.

`rounds` drives the compiled search in `steps`, which prices a change as `job` says.
"""

import time
from collections.abc import Collection
from typing import NamedTuple

from shunter.errors import InputError
from shunter.site.checker import Verdict, check
from shunter.site.instance import Instance
from shunter.site.news import News, apply_news
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.site.held.disruption import Disruption
from stages.site.held.plan import HeldPlan
from stages.site.replan.closing import later_closures
from stages.site.replan.rounds import search
from stages.site.replan.windfall import serve_in_freed_room

ATTEMPTS = 6
LEAST_SECONDS = 0.5


class Mended(NamedTuple):
    plan: Plan
    verdict: Verdict
    search_seconds: float
    instance: Instance
    """With a `hold` in its news for each train on site that could not take its own departure."""


def mend(instance: Instance, plan: Plan, now: int | None, named: Collection[str], budget: Budget) -> Mended:
    """A feasible plan. Raises `InputError` if none is found that keeps the past.

    The instance has the news in it, and `named` lists the calls that the news has changed or cancelled.
    Nothing before `now` changes, unless the news says that it did not happen.
    """
    verdict = check(instance, plan)
    try:
        return _mend(Disruption(instance, plan, verdict, now, named), budget)
    except InputError as error:
        for later, remedy in later_closures(instance, plan, verdict, now):
            if budget.spent():
                break
            try:
                _mend(Disruption(later, plan, check(later, plan), now, named), budget)
            except InputError:
                continue
            raise InputError(*error.problems, remedy) from None
        raise


def _mend(given: Disruption, budget: Budget) -> Mended:
    instance = given.instance
    if given.verdict.feasible and not given.revived:
        return Mended(given.plan, given.verdict, 0.0, instance)
    disruption, seconds = given, 0.0
    for attempt in range(ATTEMPTS):
        held = HeldPlan(disruption, budget.seed + attempt)
        began = time.monotonic()
        search(held, budget.at_least(LEAST_SECONDS))
        serve_in_freed_room(held, budget)
        seconds += time.monotonic() - began
        if trapped := held.trapped():
            if not attempt and (holds := _holds(given, trapped)):
                instance = apply_news(instance, holds)
                return _mend(
                    Disruption(instance, given.plan, check(instance, given.plan), given.now, given.named),
                    budget,
                )
            if not attempt:
                raise given.no_way_on(trapped)
            disruption = given
            continue
        mended = held.snapshot()()
        verdict = check(instance, mended)
        if verdict.feasible:
            break
        # The kernel sees a plan made elsewhere only roughly. Mend what it has overlooked, or start again.
        disruption = given.remaining(mended, verdict) if disruption is given else given
    return Mended(*given.without_offenders(mended, verdict), seconds, instance)


def _holds(given: Disruption, trapped: list[str]) -> News:
    """A train that is tied to its departure is freed from it, so that it can stay when that is lost."""
    arrivals = (it for train in trapped if (it := given.arrivals.get(train)))
    return tuple(("hold", it.id) for it in arrivals if it.pinned_departure)
