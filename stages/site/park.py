"""Parks the trains that have no departure until the horizon's end, where there is room (section 4.2.5)."""

from shunter.clock import DAY
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.compiled import entry_point
from stages.site.incumbent import Incumbent
from stages.site.kernel.books.journal import begin, commit
from stages.site.kernel.planning.planner import plan as plan_unit
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State

ATTEMPTS = 30
WEEK = 7 * DAY
"""An attempt takes time in proportion to the stay, so a stay longer than this gets fewer of them."""


def park(instance: Instance, plan: Plan, budget: Budget) -> Plan:
    best = Incumbent(instance, plan, budget)
    park_all(best.state)
    best.consider()
    return best.plan()


@entry_point
def park_all(state: State) -> None:
    """The latest go first, as they take up room for the shortest time."""
    begin(state)
    for unit in range(state.rules.units - 1, -1, -1):
        if not state.itineraries[unit].placed:
            stay = state.rules.horizon - state.calls[unit].time
            plan_unit(state, unit, NONE, 0, max(ATTEMPTS * WEEK // max(stay, WEEK), 1))
            commit(state)
