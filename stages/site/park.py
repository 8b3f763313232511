"""The last stage: parks the trains that have no departure (section 4.2.5), and tidies the plan."""

from shunter.clock import DAY
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.compiled import compiled, entry_point
from stages.site.improve.retrial import serve_what_fits
from stages.site.incumbent import Incumbent
from stages.site.kernel.planning.planner import plan as plan_unit
from stages.site.kernel.planning.tidying import tidy
from stages.site.kernel.reservations.journal import begin, commit
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State
from stages.site.standing import keep_standing_units

ATTEMPTS = 30
WEEK = 7 * DAY
"""An attempt takes time in proportion to the stay, so a stay longer than this gets fewer of them."""


def park(instance: Instance, plan: Plan, budget: Budget) -> Plan:
    best = Incumbent(instance, plan, budget)
    park_all(best.state)
    while serve_what_fits(best.state, budget):
        park_all(best.state)
    best.consider(is_tidied=True)
    return best.plan()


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
    tidy(state)
