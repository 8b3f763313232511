"""Says why a plan leaves calls uncovered, by trying to add a unit to it with everything else unchanged.

| Layer | Modules |
|---|---|
| What the plan occupies | `traffic`, `stays` |
| Where a unit can get to, from its arrival or back from its departure | `ends`, `reach` |
| A whole journey, put to the checker's rules | `probe`, `journey`, `trial` |
| What stood in the way | `impossible`, `obstacles`, `diagnosis`, `reasons` |
"""

import math
import time

from shunter.site.checker.facts import Facts
from stages.site.explain.diagnosis import diagnose
from stages.site.explain.impossible import Impossibilities
from stages.site.explain.probe import Probe
from stages.site.explain.reasons import Cause, Finding, Reason, rank_bottlenecks, uncovered_items

__all__ = ["Cause", "Finding", "explain", "rank_bottlenecks"]

UNPROBED = Reason(Cause.UNPROBED, "There was no time left to probe it; shunter explain gives the reason.")


def explain(facts: Facts, deadline: float = math.inf) -> list[Finding]:
    """One finding for each uncovered item, in order of time. `deadline` is on `time.monotonic`."""
    if time.monotonic() >= deadline:
        return [Finding(item, UNPROBED) for item in uncovered_items(facts)]
    probe, impossibilities = Probe(facts), Impossibilities(facts.instance)
    findings = []
    for item in uncovered_items(facts):
        in_time = time.monotonic() < deadline
        reason = (impossibilities.reason(item) or diagnose(probe, item)) if in_time else UNPROBED
        findings.append(Finding(item, reason))
    return findings
