"""Says why a plan leaves calls unserved, and what would serve them.

`impossible` proves, from the rules alone, that no plan can serve a call. For everything else `trials` asks
the solver's kernel to add the call to the `relaxed_plan`, under some `relaxation`. From its answers
`obstacles` finds what is in the way, `remedies` the smallest change that helps, and `diagnosis` the words.
None of them plans a train, so none has to be taught a rule.
"""

import math
from contextlib import suppress

from shunter.site.checker import Verdict
from shunter.site.checker.trace import PlanTrace
from stages.site.explain.impossible import find_impossible
from stages.site.explain.reasons import Cause, Finding, Reason, rank_bottlenecks, uncovered_items

__all__ = ["Cause", "Finding", "explain", "rank_bottlenecks"]

UNPROBED = Reason(Cause.UNPROBED, "There was no time left to probe it; shunter explain gives the reason.")


def explain(trace: PlanTrace, deadline: float = math.inf, verdict: Verdict | None = None) -> list[Finding]:
    """One finding for each uncovered item, in order of time. `deadline` is on `time.monotonic`.

    The plan's `verdict`, if it is at hand, saves checking it again.
    """
    items = uncovered_items(trace)
    reasons = find_impossible(trace.instance, items, deadline)
    if items:
        from stages.site.explain.diagnosis import diagnose, with_remedy
        from stages.site.explain.trials import Trials

        with suppress(TimeoutError):
            trials = Trials(trace, verdict, deadline)
            # Where time is short, a reason for every item matters more than remedies for some.
            for item in items:
                reasons[item.id] = reasons.get(item.id) or diagnose(trials, item)
            for item in items:
                reasons[item.id] = with_remedy(trials, item, reasons[item.id])
    return [Finding(item, reasons.get(item.id, UNPROBED)) for item in items]
