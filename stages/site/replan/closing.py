"""Gives the trains that stand on a track more time to leave it before it shuts."""

from collections.abc import Iterator

from shunter.site.checker import Verdict
from shunter.site.instance import Instance
from shunter.site.plan import Plan

POSTPONEMENTS = (0, 120, 300, 900)
"""Seconds from now."""


def later_closures(
    instance: Instance, plan: Plan, verdict: Verdict, now: int | None
) -> Iterator[tuple[Instance, str]]:
    """Instances in which such closures begin ever later, each with what to say if it can be planned for."""
    if now is None:
        return
    caught = [
        violation
        for violation in verdict.violations
        if violation.rule in ("R2", "R3", "R6")
        and any(plan.schedules[it][0].time < now for it in violation.trains)
    ]
    for begin in (now + seconds for seconds in POSTPONEMENTS):
        postponed = {
            closure: closure.model_copy(update={"begin": begin})
            for closure in instance.closures
            if closure.begin < begin < closure.end
            and any(it.place == closure.resource and closure.begin <= it.time < closure.end for it in caught)
        }
        if postponed:
            tracks = " and ".join(dict.fromkeys(closure.resource for closure in postponed))
            closures = tuple(postponed.get(closure, closure) for closure in instance.closures)
            remedy = f"there is a plan if the closure of {tracks} begins at {instance.wording.time(begin)}"
            yield instance.model_copy(update={"closures": closures}), remedy
