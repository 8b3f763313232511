"""Readies the compiled parts of mending."""

from functools import partial

from stages import compiled
from stages.site.kernel.plans.exchange import adopt
from stages.site.replan.job import survey
from stages.site.replan.steps import take_steps
from stages.site.replan.trust import book_on_trust, pick_out_odd, readmit

ENTRY_POINTS = (adopt, book_on_trust, pick_out_odd, readmit, survey, take_steps)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)
