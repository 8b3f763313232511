"""Schedules the assigned trains one by one, and cancels those that do not fit (section 4.2)."""

from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.compiled import compiled, entry_point
from stages.compiled.bits import any_of
from stages.compiled.chance import below
from stages.site.assignment import Assignment
from stages.site.kernel.gating import choose_least_conflict
from stages.site.kernel.journal import begin, commit
from stages.site.kernel.model import Model
from stages.site.kernel.records import NONE, VIRTUAL
from stages.site.kernel.settle import next_stranded
from stages.site.kernel.state import State
from stages.site.kernel.to_plan import snapshot
from stages.site.kernel.traffic import has_space, lay, lift
from stages.site.orders import Orders, carry_out, sort_orders

ATTEMPTS = 30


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
    details, leg, arriving = state.calls[call], orders.virtual[call], call < state.rules.units
    if not details.corridors or details.position > 0:
        return
    leg.corridor = details.first_corridor + below(state.dice, details.corridors)
    corridor = state.corridors[leg.corridor]
    area = corridor.destination if arriving else corridor.origin
    members = (1 << state.areas[area].places) - 1
    platform = state.areas[area].first_place + any_of(
        state.dice, members & state.prefers[call, area] or members
    )
    leg.start = details.time - corridor.duration if arriving else details.time
    leg.origin, leg.place = (NONE, platform) if arriving else (platform, NONE)
    choose_least_conflict(state, leg, 1.0)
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
