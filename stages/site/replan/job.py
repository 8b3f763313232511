"""What the compiled search knows besides the kernel's state, and how it prices a change."""

from stages.compiled import Array, Record, Tables, compiled, entry_point
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.ledger import planned_time, works_of
from stages.site.kernel.reservations.occupancy import same_leg
from stages.site.kernel.reservations.past import is_unchanged, reference, same_move
from stages.site.kernel.reservations.shadow_prices import shunts_of
from stages.site.kernel.tables.records import NONE, Step
from stages.site.kernel.tables.state import State

CHANGE = 100.0
"""The price of changing a train, in uncovered calls. So no saving in cost is a reason for a change."""
# The rest are in changed trains.
WANTED, ON_SITE, ALREADY_LOST = 50.0, 1000.0, 0.05
"""What it is worth to serve a call, or to keep a train that is on site."""
OTHER_PARTNER, OTHER_PLATFORM, OTHER_TIME = 0.12, 0.08, 0.1
NEW_GATES, RETIMED_LEG, NEW_LEG, NEW_LEG_IN_THE_PAST = 0.003, 0.01, 0.02, 0.1
EXTRA_SHUNT, DROPPED_SHUNT = 0.04, 0.015


class OldService(Record):
    """How the plan served a call."""

    unit: int
    platform: int
    time: int
    is_wanted: bool
    is_outdated: bool
    """Its leg cannot be copied."""


class DisruptedUnit(Record):
    """A unit's part in the trouble."""

    hit_at: int
    next_coupled: int
    """The units that are coupled now form a ring."""
    ends_well: bool
    """The end of its old itinerary can be copied."""
    is_moved: bool
    """Its row of reference has a call at the time that the news gives, so it changes in any case."""
    old_cost: float
    price: float
    """Of its change."""


class Totals(Record):
    now: int
    lost: int
    changed: int
    price: float


class Job(Tables):
    former: Array[OldService]
    """By call."""
    units: Array[DisruptedUnit]
    lost: Array[int]
    """The wanted calls that are not served."""
    changed: Array[int]
    """The units in the plan that have changed."""
    totals: Totals


@compiled
def _call_price(state: State, job: Job, unit: int, call: int) -> float:
    if call == NONE or job.former[call].unit == NONE:
        return 0.0
    former, last = job.former[call], state.steps[unit, state.itineraries[unit].steps - 1]
    platform = state.steps[unit, 0].place if call == unit else last.origin
    is_retimed = planned_time(state, unit, call) != former.time
    return OTHER_PLATFORM * (platform != former.platform) + OTHER_TIME * is_retimed


@compiled
def _leg_price(state: State, job: Job, leg: Step, row: int) -> float:
    price = NEW_LEG
    for index in range(state.itineraries[row].steps):
        old = state.steps[row, index]
        if same_move(state, leg, old):
            return 0.0
        if same_leg(leg, old) and leg.start >= job.totals.now:
            return NEW_GATES
        if leg.origin == old.origin and leg.place == old.place:
            price = RETIMED_LEG
    return price if leg.start >= job.totals.now else NEW_LEG_IN_THE_PAST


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
def running_cost(state: State, unit: int) -> float:
    """What the itinerary in a unit's row costs, apart from what it saves by serving its calls."""
    itinerary = state.itineraries[unit]
    leaving = 0.0 if itinerary.departure == NONE else state.calls[itinerary.departure].price
    return itinerary.cost + state.calls[unit].price + leaving


@compiled
def change_price(state: State, job: Job, unit: int) -> float:
    """In changed trains: 1 for any change at all, and a little more the more is changed."""
    row = reference(state, unit)
    old, new = state.itineraries[row], state.itineraries[unit]
    if not new.placed:
        return 1.0 * (job.former[unit].unit != NONE)
    if old.placed and is_unchanged(state, unit):
        return 1.0 * (
            job.units[unit].is_moved or (new.category != old.category and works_of(state, unit) != 0)
        )
    price = 1.0 + OTHER_PARTNER * (new.departure != old.departure)
    price += _call_price(state, job, unit, unit) + _call_price(state, job, unit, new.departure)
    for index in range(new.steps):
        price += _leg_price(state, job, state.steps[unit, index], row)
    more = shunts_of(state, unit) - _shunts_worth_keeping(state, row)
    price += EXTRA_SHUNT * max(more, 0) + DROPPED_SHUNT * max(-more, 0)
    # Nothing is gained by making a train cheaper than it was.
    return price + max(job.units[unit].old_cost - running_cost(state, unit), 0.0) / (
        CHANGE * state.rules.scale
    )


@compiled
def take_stock(state: State, job: Job) -> None:
    """Bring the lists and the totals up to date with the units' prices."""
    totals = job.totals
    totals.lost = totals.changed = 0
    totals.price = 0.0
    for call in range(len(state.calls)):
        if job.former[call].is_wanted and unit_of(state, call) == NONE:
            job.lost[totals.lost] = call
            totals.lost += 1
    for unit in range(state.rules.units):
        totals.price += job.units[unit].price
        if job.units[unit].price and state.itineraries[unit].placed:
            job.changed[totals.changed] = unit
            totals.changed += 1


@entry_point
def survey(state: State, job: Job) -> None:
    for unit in range(state.rules.units):
        job.units[unit].price = change_price(state, job, unit)
    take_stock(state, job)
