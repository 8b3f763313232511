"""Schedules the assigned trains one by one, and cancels those that do not fit (section 4.2)."""

from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.compiled import compiled, entry_point
from stages.site.assignment import Assignment
from stages.site.kernel.paths.gating import guess_call_leg
from stages.site.kernel.plans.to_plan import snapshot
from stages.site.kernel.reservations.journal import begin, commit, touch
from stages.site.kernel.reservations.settle import next_stranded, settle
from stages.site.kernel.reservations.traffic import has_space, lay, lift
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import NONE, VIRTUAL
from stages.site.kernel.tables.state import State
from stages.site.orders import Orders, carry_out, sort_orders
from stages.site.standing import keep_standing_units

ATTEMPTS = 30
PROBES = 24
"""Each train is planned only once, so it gets more drafts and start times than in a search."""


def schedule(
    instance: Instance, assignment: Assignment, budget: Budget, *, virtual_visits: bool = True
) -> Plan:
    model = Model(instance)
    state = model.new_state(budget.seed)
    schedule_all(state, sort_orders(model, assignment), virtual_visits)
    plan = snapshot(model, state)()
    budget.on_best(float(state.search.cost), lambda: plan)
    return plan


@compiled
def _add_virtual_visit(state: State, orders: Orders, call: int) -> None:
    """Stand in for a call still to come, at a random platform, through the least disputed gates."""
    details, leg = state.calls[call], orders.virtual[call]
    if not details.corridors or details.position > 0:
        return
    guess_call_leg(state, call, leg, details.time, True)
    if has_space(state, leg):
        lay(state, leg, VIRTUAL - call, 0)


@compiled
def _remove_virtual_visits(state: State, orders: Orders, call: int) -> None:
    for _ in range(state.calls[call].mates):
        call = state.calls[call].next_mate
        if orders.virtual[call].leads:
            lift(state, orders.virtual[call], VIRTUAL - call, 0)


@entry_point
def schedule_all(state: State, orders: Orders, virtual_visits: bool) -> None:
    begin(state)
    state.tuning.probes = PROBES
    state.search.heed_virtual = True
    for call in state.by_time:
        if virtual_visits and orders.order_of[call] != NONE:
            _add_virtual_visit(state, orders, call)
    for order in orders.orders:
        _remove_virtual_visits(state, orders, order.unit)
        _remove_virtual_visits(state, orders, order.departure)
        for heed in (True, False):
            state.search.heed_virtual = heed
            carry_out(state, order, ATTEMPTS)
        while next_stranded(state) != NONE:
            pass
        commit(state)
    for unit in range(state.rules.units if state.rules.strict else 0):
        touch(state, unit)
    settle(state)
    commit(state)
    keep_standing_units(state)
