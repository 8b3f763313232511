"""Mends a plan that the news has broken: serves all that it can, changes as few trains as it can, and stops.

`trouble` says what the news has hit and what is past. `workbench` puts the plan on the kernel's books,
`rounds` drives the compiled search in `steps`, and `splice` writes the changes into the plan's own events.
"""

import time
from collections.abc import Collection
from typing import NamedTuple

from shunter.errors import InputError
from shunter.site.checker import Verdict, check
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.site.replan.closing import later_closures
from stages.site.replan.disruption import Disruption
from stages.site.replan.groups import linked_with
from stages.site.replan.rounds import search
from stages.site.replan.splice import splice
from stages.site.replan.workbench import Workbench

ATTEMPTS = 6
LEAST_SECONDS = 0.5


class Mended(NamedTuple):
    plan: Plan
    verdict: Verdict
    search_seconds: float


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
        return Mended(given.plan, given.verdict, 0.0)
    disruption, seconds = given, 0.0
    for attempt in range(ATTEMPTS):
        bench = Workbench(disruption, budget.seed + attempt)
        began = time.monotonic()
        search(bench, budget.at_least(LEAST_SECONDS))
        seconds += time.monotonic() - began
        if trapped := bench.trapped():
            if not attempt:
                raise InputError(given.no_plan(), *map(given.why_trapped, trapped))
            disruption = given
            continue
        mended = splice(disruption, *bench.changes())
        verdict = check(instance, mended)
        if verdict.feasible:
            break
        # The kernel sees a plan made elsewhere only roughly. Mend what it has overlooked, or start again.
        disruption = given.remaining(mended, verdict) if disruption is given else given
    return Mended(*_without_offenders(given, mended, verdict), seconds)


def _without_offenders(disruption: Disruption, plan: Plan, verdict: Verdict) -> tuple[Plan, Verdict]:
    """The last resort. It ends, since the empty plan is feasible."""
    while not verdict.feasible:
        convoys = disruption.remaining(plan, verdict).convoys
        offenders = linked_with({train for it in verdict.violations for train in it.trains}, convoys)
        if any(map(disruption.has_a_past, offenders)):
            raise InputError(disruption.no_plan(), *map(str, verdict.violations))
        plan = Plan.model_construct(schedules={k: v for k, v in plan.schedules.items() if k not in offenders})
        verdict = check(disruption.instance, plan)
    return plan, verdict
