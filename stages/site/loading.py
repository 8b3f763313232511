"""Readies the compiled stages, so that none of them has to wait for a compilation."""

from stages import compiled
from stages.site.improve.anneal import anneal
from stages.site.improve.screening import rule_out_calls
from stages.site.kernel.plans.exchange import adopt
from stages.site.park import park_all
from stages.site.repair import repair_rounds
from stages.site.schedule import schedule_all

ENTRY_POINTS = (adopt, schedule_all, repair_rounds, rule_out_calls, anneal, park_all)


def is_compiled() -> bool:
    """Whether `load` will be quick."""
    return compiled.is_cached(ENTRY_POINTS)


def load() -> None:
    """Compile the kernel, or read it from the cache."""
    compiled.load(ENTRY_POINTS)
