"""The last stage: parks the trains that have no departure (section 4.2.5), and tidies the plan."""

from itertools import takewhile

from shunter.clock import DAY
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.compiled import compiled, entry_point
from stages.site.improve.retrial import serve_what_fits
from stages.site.incumbent import Incumbent
from stages.site.kernel.planning.planner import plan as plan_unit
from stages.site.kernel.planning.tidying import tidy_units
from stages.site.kernel.reservations.journal import begin, commit
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State
from stages.site.standing import keep_standing_units

ATTEMPTS = 30
WEEK = 7 * DAY
"""An attempt takes time in proportion to the stay, so a stay longer than this gets fewer of them."""
PASSES = 4
BATCH = 32
"""Units that are tidied between two looks at the clock."""
TIDYING_SHARE = 0.7
"""Of the time, so that some is left to try the lost calls."""


def park(instance: Instance, plan: Plan, budget: Budget) -> Plan:
    best = Incumbent(instance, plan, budget)
    _park_and_tidy(best.state, budget.part(TIDYING_SHARE))
    while not budget.spent() and serve_what_fits(best.state, budget):
        _park_and_tidy(best.state, budget)
    best.consider(is_tidied=True)
    return best.plan()


def _park_and_tidy(state: State, budget: Budget) -> None:
    park_all(state)
    for _ in range(PASSES):
        batches = takewhile(lambda _: not budget.spent(), range(0, state.rules.units, BATCH))
        if not sum(tidy_units(state, first, first + BATCH) for first in batches):
            break


@compiled
def _park_convoy(state: State, unit: int) -> None:
    stay = state.rules.horizon - state.calls[unit].time
    for _ in range(state.calls[unit].mates if state.rules.strict else 1):
        if not state.itineraries[unit].placed:
            plan_unit(state, unit, NONE, 0, max(ATTEMPTS * WEEK // max(stay, WEEK), 1))
        unit = state.calls[unit].next_mate
    settle(state)
    commit(state)


@entry_point
def park_all(state: State) -> None:
    """The latest go first, as they take up room for the shortest time."""
    begin(state)
    keep_standing_units(state)
    for unit in range(state.rules.units - 1, -1, -1):
        _park_convoy(state, unit)
