"""Readies the compiled parts of mending."""

from functools import partial

from stages import compiled
from stages.site.held import trust
from stages.site.improve import trial
from stages.site.kernel.plans.exchange import adopt
from stages.site.replan.job import survey
from stages.site.replan.steps import take_steps

ENTRY_POINTS = (adopt, *trust.ENTRY_POINTS, *trial.ENTRY_POINTS, survey, take_steps)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)
