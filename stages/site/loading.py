"""Readies the compiled stages, so that none of them has to wait for a compilation."""

from functools import partial

from stages import compiled
from stages.site.held import trust
from stages.site.improve import trial
from stages.site.improve.anneal import anneal
from stages.site.improve.screening import rule_out_calls
from stages.site.kernel.planning.tidying import tidy_units
from stages.site.kernel.plans.exchange import adopt
from stages.site.kernel.reservations.restoring import put_back_all
from stages.site.park import park_all
from stages.site.repair import repair_rounds
from stages.site.schedule import schedule_all

ENTRY_POINTS = (
    adopt,
    schedule_all,
    repair_rounds,
    rule_out_calls,
    anneal,
    park_all,
    tidy_units,
    put_back_all,
    *trial.ENTRY_POINTS,
    *trust.ENTRY_POINTS,
)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)
