"""Says why a plan leaves calls unserved, and what would serve them.

`impossible` proves, from the rules alone, that no plan can serve a call. For everything else `trials` asks
the solver's kernel to add the call to the `relaxed_plan`, under some `relaxation`. From its answers
`obstacles` finds what is in the way, `remedies` the smallest change that helps, and `diagnosis` the words.
None of them plans a train, so none has to be taught a rule.
"""

import math
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from shunter.errors import InputError
from shunter.site.checker import Verdict, check
from shunter.site.checker.tasks import undone_tasks
from shunter.site.checker.trace import PlanTrace
from shunter.site.news import now_of
from shunter.site.plan import Plan
from stages.site.explain.impossible import find_impossible
from stages.site.explain.reasons import (
    Cause,
    Finding,
    Item,
    Reason,
    UndoneTask,
    rank_bottlenecks,
    uncovered_items,
)

if TYPE_CHECKING:
    from stages.site.explain.trials import Trials

__all__ = ["Cause", "Finding", "explain", "explain_tasks", "rank_bottlenecks"]

UNPROBED = Reason(Cause.UNPROBED, "There was no time left to probe it; shunter explain -t gives it more.")


def explain(trace: PlanTrace, deadline: float = math.inf, verdict: Verdict | None = None) -> list[Finding]:
    """One finding for each uncovered item, in order of time. `deadline` is on `time.monotonic`.

    The plan's `verdict`, if it is at hand, saves checking it again.
    """
    items = uncovered_items(trace)
    reasons = find_impossible(trace.instance, items, deadline)
    if items:
        with suppress(TimeoutError):
            _probe(trace, items, reasons, verdict, deadline)
    return [Finding(item, reasons.get(item.id, UNPROBED)) for item in items]


def explain_tasks(
    trace: PlanTrace, deadline: float = math.inf, verdict: Verdict | None = None
) -> list[UndoneTask]:
    """For each task that a unit in the plan is left with."""
    undone = [
        UndoneTask(unit, task, UNPROBED) for unit, task in undone_tasks(trace) if unit in trace.journeys
    ]
    if undone:
        from stages.site.explain.undone import diagnose_task

        with suppress(TimeoutError):
            trials = _trials(trace, verdict, deadline, now_of(trace.instance))
            for index, (unit, task, _) in enumerate(undone):
                undone[index] = UndoneTask(unit, task, diagnose_task(trials, trace.journeys[unit], task))
    return undone


def _trials(trace: PlanTrace, verdict: Verdict | None, deadline: float, now: int | None) -> "Trials":
    from stages.site.explain.trials import Trials

    if time.monotonic() >= deadline:
        raise TimeoutError
    verdict = verdict or check(trace.instance, Plan.model_construct(schedules=trace.schedules))
    with suppress(InputError):  # A past that breaks a rule is not kept.
        return Trials(trace, verdict, deadline, now)
    return Trials(trace, verdict, deadline)


def _probe(
    trace: PlanTrace, items: list[Item], reasons: dict[str, Reason], verdict: Verdict | None, deadline: float
) -> None:
    """A reason is about the whole plan, but a remedy must not change what had happened when it was mended."""
    from stages.site.explain.diagnosis import diagnose, with_remedy

    trials, now = _trials(trace, verdict, deadline, None), now_of(trace.instance)
    from_now = trials if now is None else _trials(trace, verdict, deadline, now)
    alike = _running_as_one(trials, [it for it in items if it.id not in reasons])
    # Where time is short, a reason for every item matters more than remedies for some.
    for item in (it for it in items if it.id not in reasons):
        reasons |= dict.fromkeys(alike[item.id], diagnose(trials, from_now, item))
    told: set[str] = set()
    for item in (it for it in items if it.id not in told):
        calls = alike.get(item.id, [item.id])
        reasons |= dict.fromkeys(calls, with_remedy(from_now, item, reasons[item.id]))
        told.update(calls)


def _running_as_one(trials: "Trials", items: list[Item]) -> dict[str, list[str]]:
    """Under the strict rules a coupled train runs whole or not at all, so its calls share one reason."""
    names, is_strict = {it.id for it in items}, trials.instance.parameters.strict
    return {
        name: [it for it in trials.coupled(name) if it in names] if is_strict else [name] for name in names
    }
