"""Fits cancelled trains in by allowing a few conflicts and then resolving them (section 4.3)."""

from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.compiled import compiled, entry_point
from stages.compiled.random_stream import below
from stages.site.assignment import Assignment
from stages.site.incumbent import Incumbent
from stages.site.kernel.paths.gating import FORBIDDEN, choose_least_conflict, drop_gates, set_gates
from stages.site.kernel.paths.tabu import list_ungated, regate
from stages.site.kernel.reservations.journal import begin, cancel, commit, undo
from stages.site.kernel.reservations.settle import next_stranded, settle
from stages.site.kernel.reservations.traffic import find_crossed
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State
from stages.site.orders import Orders, carry_out, sort_orders

ATTEMPTS = 8
MOST_CONFLICTS = 3
"""For each train inserted."""
TABU_MOVES = 60
BATCH = 200
"""Rounds between two looks at the clock."""
LEAST_SECONDS = 0.12
"""Less would all be spent on reading the plan."""
PATIENCE = 100
"""Rounds without gain, for each assigned train, after which the search has converged."""


def repair(instance: Instance, assignment: Assignment, plan: Plan, budget: Budget) -> Plan:
    if budget.seconds_left() < LEAST_SECONDS:
        return plan
    best = Incumbent(instance, plan, budget)
    orders = sort_orders(best.model, assignment)
    done = last_gain = 0
    while not budget.spent() and not best.meets_bound() and done - last_gain < PATIENCE * len(orders.orders):
        rounds = BATCH if budget.iterations is None else min(BATCH, budget.iterations - done)
        if rounds <= 0 or not repair_rounds(best.state, orders, rounds):
            best.consider()
            break
        done += rounds
        if best.consider():
            last_gain = done
    return best.plan()


@compiled
def _insert_with_conflicts(state: State, orders: Orders, call: int) -> None:
    """Insert a cancelled train, keeping every rule but the one on track groups."""
    if orders.order_of[call] == NONE:
        return
    order = orders.orders[orders.order_of[call]]
    state.search.loose = True
    inserted = carry_out(state, order, ATTEMPTS)
    state.search.loose, conflicts = False, 0
    for step in range(state.itineraries[order.unit].steps if inserted else 0):
        leg = state.steps[order.unit, step]
        if leg.corridor != NONE and not leg.gated:
            is_barred = choose_least_conflict(state, leg, FORBIDDEN) >= FORBIDDEN
            conflicts += find_crossed(state, leg, order.unit, step)
            if is_barred or conflicts > MOST_CONFLICTS or not set_gates(state, order.unit, step):
                cancel(state, order.unit)
                return


@compiled
def _drop_worst_leg(state: State) -> bool:
    """Drop the gates of the leg with most conflicts, if any has one. Each involves a train just inserted."""
    worst_unit, worst_step, most = NONE, NONE, 0
    for index in range(state.search.touched):
        unit = state.touched[index]
        for step in range(state.itineraries[unit].steps if state.itineraries[unit].placed else 0):
            leg = state.steps[unit, step]
            conflicts = find_crossed(state, leg, unit, step) if leg.leads else 0
            if conflicts > most:
                worst_unit, worst_step, most = unit, step, conflicts
    if most:
        drop_gates(state, worst_unit, worst_step)
    return most > 0


@compiled
def _round(state: State, orders: Orders, first: int) -> None:
    for call in (orders.orders[first].unit, orders.orders[first].departure):
        mate = call
        for _ in range(state.calls[call].mates):
            _insert_with_conflicts(state, orders, mate)
            mate = state.calls[mate].next_mate
    while _drop_worst_leg(state):
        pass
    regate(state, TABU_MOVES, False)
    for index in range(list_ungated(state)):
        cancel(state, state.ungated[index].unit)
    while state.search.stale:
        unit = next_stranded(state)
        if unit != NONE and orders.order_of[unit] != NONE:
            carry_out(state, orders.orders[orders.order_of[unit]], ATTEMPTS)
    settle(state)


@entry_point
def repair_rounds(state: State, orders: Orders, rounds: int) -> bool:
    """Each round inserts one convoy, and stands unless it costs more. False if no train is cancelled."""
    begin(state)
    count = len(orders.orders)
    for _ in range(rounds):
        index, seen = below(state.rng, count), 0
        while seen < count and state.itineraries[orders.orders[index].unit].placed:
            index, seen = (index + 1) % count, seen + 1
        if seen == count:
            return False
        _round(state, orders, index)
        if state.search.cost <= state.search.saved_cost:
            commit(state)
        else:
            undo(state)
    return True
