"""What the compiled search knows besides the kernel's state, and how it prices a change."""

import numpy as np

from stages.compiled import Array, Record, Tables, compiled, entry_point, new, table
from stages.site.held.old_plan import OldItinerary, OldService
from stages.site.held.plan import ON_SITE, HeldPlan
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.jobs import tasks_done, tasks_due
from stages.site.kernel.reservations.ledger import planned_time, works_of
from stages.site.kernel.reservations.occupancy import same_leg
from stages.site.kernel.reservations.past import is_unchanged, reference, same_move
from stages.site.kernel.reservations.shadow_prices import shunts_of
from stages.site.kernel.tables.records import NONE, Step
from stages.site.kernel.tables.state import State

CHANGE = 100.0
"""The price of changing a train, in uncovered calls. So no saving in cost is a reason for a change."""
# The rest are in changed trains.
WANTED, ALREADY_LOST = 50.0, 0.05
"""What it is worth to serve a call of priority 1."""
OTHER_PARTNER, OTHER_PLATFORM, OTHER_TIME = 0.12, 0.08, 0.1
NEW_GATES, RETIMED_LEG, NEW_LEG, NEW_LEG_IN_THE_PAST = 0.003, 0.01, 0.02, 0.1
LOST_TASK = 10.0
EXTRA_SHUNT, DROPPED_SHUNT = 0.04, 0.015


class Totals(Record):
    lost: int
    changed: int
    price: float


class Job(Tables):
    old_service: Array[OldService]
    """By call."""
    old_itinerary: Array[OldItinerary]
    prices: Array[float]
    """By unit, of its change."""
    lost: Array[int]
    """The wanted calls that are not served."""
    changed: Array[int]
    """The units in the plan that have changed."""
    totals: Totals


def job_for(held: HeldPlan) -> Job:
    """Also tells the kernel what each call is worth to this search."""
    state, units, calls = held.state, held.model.units, len(held.state.calls)
    priorities = np.array([call.priority for call in held.model.timetable.calls])
    worth = np.where(held.old_service.is_wanted, WANTED * priorities, ALREADY_LOST)
    worth[:units] += (np.asarray(state.frozen) > 0) * ON_SITE * worth.max(initial=WANTED)
    np.asarray(state.urgency)[:] = worth * CHANGE * state.rules.scale
    state.tuning.any_price, state.tuning.parked_price, state.tuning.idle_price = 1.0, 0.0, 0.0
    lists = {"prices": table(float, units), "lost": table(int, calls), "changed": table(int, units)}
    job = Job(old_service=held.old_service, old_itinerary=held.old_itinerary, totals=new(Totals), **lists)
    survey(state, job)
    return job


@compiled
def _call_price(state: State, job: Job, unit: int, call: int) -> float:
    if call == NONE or job.old_service[call].platform == NONE:
        return 0.0
    former, last = job.old_service[call], state.steps[unit, state.itineraries[unit].steps - 1]
    platform = state.steps[unit, 0].place if call == unit else last.origin
    is_retimed = planned_time(state, unit, call) != former.time
    return OTHER_PLATFORM * (platform != former.platform) + OTHER_TIME * is_retimed


@compiled
def _leg_price(state: State, leg: Step, row: int) -> float:
    price = NEW_LEG
    for index in range(state.itineraries[row].steps):
        old = state.steps[row, index]
        if same_move(state, leg, old):
            return 0.0
        if same_leg(leg, old) and leg.start >= state.search.frozen_until:
            return NEW_GATES
        if leg.origin == old.origin and leg.place == old.place:
            price = RETIMED_LEG
    return price if leg.start >= state.search.frozen_until else NEW_LEG_IN_THE_PAST


@compiled
def stays_of(state: State, row: int) -> int:
    """A row of reference may still end with the leg of a departure that the news has cancelled."""
    steps = state.itineraries[row].steps
    return steps - (steps > 0 and state.steps[row, steps - 1].place == NONE)


@compiled
def _shunts_worth_keeping(state: State, row: int) -> int:
    """The one that brought the unit to a departure that has been cancelled is not among them."""
    old, stays = state.itineraries[row], stays_of(state, row)
    return max(stays - 1 - (stays < old.steps and old.departure == NONE), 0)


@compiled
def _running_cost(state: State, unit: int, row: int) -> float:
    """What one of a unit's itineraries costs, apart from what it saves by serving its calls."""
    itinerary = state.itineraries[row]
    leaving = 0.0 if itinerary.departure == NONE else state.calls[itinerary.departure].price
    return itinerary.cost + state.calls[unit].price + leaving if itinerary.placed else 0.0


@compiled
def _tasks_lost(state: State, job: Job, unit: int) -> int:
    """Of those that the plan did, and that are still due."""
    new, count = state.itineraries[unit], 0
    lost = job.old_itinerary[unit].tasks & (tasks_due(state, unit, new.departure) if new.placed else -1)
    lost &= ~tasks_done(new) if new.placed else -1
    while lost:
        lost, count = lost & lost - 1, count + 1
    return count


@compiled
def change_price(state: State, job: Job, unit: int) -> float:
    """In changed trains: 1 for any change at all, and a little more the more is changed."""
    row = reference(state, unit)
    old, new = state.itineraries[row], state.itineraries[unit]
    lost_tasks = LOST_TASK * _tasks_lost(state, job, unit)
    if not new.placed:
        return 1.0 * (job.old_service[unit].unit != NONE) + lost_tasks
    if old.placed and is_unchanged(state, unit):
        return 1.0 * (
            job.old_itinerary[unit].is_moved or (new.category != old.category and works_of(state, unit) != 0)
        )
    price = 1.0 + lost_tasks + OTHER_PARTNER * (new.departure != old.departure)
    price += _call_price(state, job, unit, unit) + _call_price(state, job, unit, new.departure)
    for index in range(new.steps):
        price += _leg_price(state, state.steps[unit, index], row)
    more = shunts_of(state, unit) - _shunts_worth_keeping(state, row)
    price += EXTRA_SHUNT * max(more, 0) + DROPPED_SHUNT * max(-more, 0)
    # Nothing is gained by making a train cheaper than it was.
    saving = _running_cost(state, unit, row) - _running_cost(state, unit, unit)
    return price + max(saving, 0.0) / (CHANGE * state.rules.scale)


@compiled
def take_stock(state: State, job: Job) -> None:
    """Bring the lists and the totals up to date with the units' prices."""
    totals = job.totals
    totals.lost = totals.changed = 0
    totals.price = 0.0
    for call in range(len(state.calls)):
        if job.old_service[call].is_wanted and unit_of(state, call) == NONE:
            job.lost[totals.lost] = call
            totals.lost += 1
    for unit in range(state.rules.units):
        totals.price += job.prices[unit]
        if job.prices[unit] and state.itineraries[unit].placed:
            job.changed[totals.changed] = unit
            totals.changed += 1


@entry_point
def survey(state: State, job: Job) -> None:
    for unit in range(state.rules.units):
        job.prices[unit] = change_price(state, job, unit)
    take_stock(state, job)
