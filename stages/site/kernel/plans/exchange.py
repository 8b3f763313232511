"""Takes itineraries over from elsewhere: a plan that was read, or another worker."""

from typing import Annotated, Any

import numpy as np

from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.compiled import Array, Tables, entry_point
from stages.site.kernel.plans.from_plan import as_if_read, read_itineraries
from stages.site.kernel.plans.to_plan import ORIGINS
from stages.site.kernel.reservations.booking import book, unbook
from stages.site.kernel.reservations.journal import admit, begin, cancel, commit
from stages.site.kernel.reservations.links import inherit
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import Itinerary, Step
from stages.site.kernel.tables.state import State


class Offer(Tables):
    units: Array[int]
    """Those to take over, in the order in which they arrive."""
    itineraries: Array[Itinerary]
    steps: Annotated[Array[Step], 2]


@entry_point
def adopt(state: State, offer: Offer, checked: bool) -> None:
    """If `checked`, units that do not fit are cancelled. Otherwise the result must be known to be valid."""
    begin(state)
    for unit in offer.units:
        if checked:
            cancel(state, unit)
        elif state.itineraries[unit].placed:
            unbook(state, unit)
    for unit in offer.units:
        state.itineraries[unit] = offer.itineraries[unit]
        for step in range(offer.itineraries[unit].steps):
            state.steps[unit, step] = offer.steps[unit, step]
        state.itineraries[unit].placed = False
        if offer.itineraries[unit].placed and checked:
            state.search.stamp += 1  # Even if it does not fit, so that its worker hears of that.
            state.itineraries[unit].stamp = state.search.stamp
            inherit(state, unit)
            admit(state, unit)
        elif offer.itineraries[unit].placed:
            book(state, unit, False)
    settle(state)
    commit(state)


def offer_of(units: Any, itineraries: Any, steps: Any) -> Offer:
    """A linked arrival must follow the unit that it was, even if their calls have been moved."""
    in_order = units[np.argsort(np.asarray(steps)["enter"][units, 0], kind="stable")]
    return Offer(units=in_order.astype(np.int32), itineraries=itineraries, steps=steps)


def adopt_all(state: State, itineraries: Any, steps: Any) -> None:
    """Take over every unit that fits."""
    adopt(state, offer_of(np.arange(state.rules.units), itineraries, steps), True)


def state_of(instance: Instance, plan: Plan, seed: int) -> tuple[Model, State]:
    """A state that holds as much of a feasible plan as the kernel can express: all of one of its own."""
    origin = ORIGINS.recall(instance, plan)
    model, itineraries, steps = as_if_read(*origin) if origin else read_itineraries(instance, plan)
    state = model.new_state(seed)
    state.search.trusts_yards = True
    adopt_all(state, itineraries, steps)
    state.search.trusts_yards = False
    return model, state
