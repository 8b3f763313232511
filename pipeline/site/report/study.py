"""A plan, read, judged and explained once."""

import math
from dataclasses import dataclass

from pipeline.run import Source
from shunter.site.checker import Verdict, check
from shunter.site.checker.facts import Facts, gather_facts
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.site.explain import Finding, explain


@dataclass(frozen=True)
class Study:
    instance: Instance
    source: Source
    facts: Facts
    verdict: Verdict
    findings: list[Finding]


def study(
    instance: Instance, source: Source, plan: Plan, verdict: Verdict | None = None, deadline: float = math.inf
) -> Study:
    """Items that are not probed by the deadline, on `time.monotonic`, are listed without a reason."""
    facts = gather_facts(instance, plan)
    return Study(instance, source, facts, verdict or check(instance, plan), explain(facts, deadline))
