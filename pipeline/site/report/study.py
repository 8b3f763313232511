"""A plan, read, judged and explained once."""

from dataclasses import dataclass

from pipeline.run import CheckedPlan, Source
from shunter.site.checker import Verdict
from shunter.site.checker.facts import Facts, gather_facts
from shunter.site.instance import Instance
from stages.site.explain import Finding, explain


@dataclass(frozen=True)
class Study:
    instance: Instance
    source: Source
    facts: Facts
    verdict: Verdict
    findings: list[Finding]
    checked: CheckedPlan


def study_plan(checked: CheckedPlan) -> Study:
    """Items that are not probed by the deadline are listed without a reason."""
    facts = gather_facts(checked.instance, checked.plan)
    return Study(
        checked.instance, checked.source, facts, checked.verdict, explain(facts, checked.deadline), checked
    )
