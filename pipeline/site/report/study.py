"""A plan, read, checked and explained once."""

import time
import warnings
from dataclasses import dataclass, replace

from pipeline.errors import RunWarning
from pipeline.run import CheckedPlan, Source
from shunter.site.checker import Verdict
from shunter.site.checker.trace import PlanTrace, trace_plan
from shunter.site.instance import Instance
from stages.site.explain import Finding, explain, explain_tasks
from stages.site.explain.reasons import uncovered_items


@dataclass(frozen=True)
class Study:
    instance: Instance
    source: Source
    trace: PlanTrace
    verdict: Verdict
    findings: list[Finding]
    checked: CheckedPlan

    def undone_tasks(self) -> list[tuple[str, str, str]]:
        """Each as a unit, a task and the reason, which is sought until the deadline."""
        probed = explain_tasks(self.trace, self.checked.deadline, self.verdict)
        reasons = {(unit, task): reason.text for unit, task, reason in probed}
        return [(*it, reasons.get(it, "Its arrival is lost.")) for it in self.verdict.undone_tasks]


def study_plan(checked: CheckedPlan) -> Study:
    """Items that are not probed by the deadline are listed without a reason."""
    trace = trace_plan(checked.instance, checked.plan)
    if (uncovered_items(trace) or checked.verdict.undone_tasks) and time.monotonic() < checked.deadline:
        from stages.site import loading

        if not loading.is_compiled():
            warnings.warn(
                RunWarning("Compiling the solver, which finds the reasons. This happens once."), stacklevel=2
            )
            began = time.monotonic()
            loading.load()
            checked = replace(checked, deadline=checked.deadline + time.monotonic() - began)
    findings = explain(trace, checked.deadline, checked.verdict)
    return Study(checked.instance, checked.source, trace, checked.verdict, findings, checked)
