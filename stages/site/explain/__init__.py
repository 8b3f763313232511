"""Says why a plan leaves calls unserved, and what would serve them.

`impossible` proves, from the rules alone, that no plan can serve a call. For everything else `trials` asks
the solver's kernel to add the call to the `relaxed_plan`, under some `relaxation`. From its answers
`obstacles` finds what is in the way, `remedies` the smallest change that helps, and `diagnosis` the words.
None of them plans a train, so none has to be taught a rule.
"""

import math
import time
from contextlib import suppress

from shunter.errors import InputError
from shunter.site.checker import Verdict, check
from shunter.site.checker.trace import PlanTrace
from shunter.site.news import now_of
from shunter.site.plan import Plan
from stages.site.explain.impossible import find_impossible
from stages.site.explain.reasons import Cause, Finding, Item, Reason, rank_bottlenecks, uncovered_items

__all__ = ["Cause", "Finding", "explain", "rank_bottlenecks"]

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


def _probe(
    trace: PlanTrace, items: list[Item], reasons: dict[str, Reason], verdict: Verdict | None, deadline: float
) -> None:
    """A reason is about the whole plan, but a remedy must not change what had happened when it was mended."""
    from stages.site.explain.diagnosis import diagnose, with_remedy
    from stages.site.explain.trials import Trials

    if time.monotonic() >= deadline:
        return
    verdict = verdict or check(trace.instance, Plan.model_construct(schedules=trace.schedules))
    trials = from_now = Trials(trace, verdict, deadline)
    if (now := now_of(trace.instance)) is not None:
        with suppress(InputError):  # The past breaks a rule.
            from_now = Trials(trace, verdict, deadline, now)
    # Where time is short, a reason for every item matters more than remedies for some.
    for item in items:
        reasons[item.id] = reasons.get(item.id) or diagnose(trials, from_now, item)
    for item in items:
        reasons[item.id] = with_remedy(from_now, item, reasons[item.id])
