"""Makes the kernel's books wide enough for a plan that it has not made."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from shunter.site.checker import Violation
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.records import MAX_HOPS, NONE
from stages.site.kernel.tables.state import LOAD_SHIFT, MOVE_SHIFT, State


def most_moves(model: Model, steps: Any) -> int:
    """How many moves a bucket must hold for these steps, and for a leg more."""
    corridors, hops = (np.asarray(model.track.tables[name]) for name in ("corridors", "hops"))
    legs = steps[steps["corridor"] != NONE]
    first, counts = corridors["first_hop"][legs["corridor"]], corridors["hops"][legs["corridor"]]
    leg, hop = (np.arange(MAX_HOPS) < counts[:, None]).nonzero()
    crossed = hops[first[leg] + hop]
    times = np.clip(legs["start"][leg] + crossed["offset"], 0, model.instance.horizon)
    moves = np.sort((crossed["group"].astype(np.int64) << 40) + times)
    width = (1 << MOVE_SHIFT) + 2 * int(hops["opposed_headway"].max(initial=0))
    busiest = (np.searchsorted(moves, moves + width, side="right") - np.arange(len(moves))).max(initial=0)
    return int(busiest + corridors["hops"].max(initial=0))


def allow_for_rounding(model: Model, state: State, steps: Any, overloads: Iterable[Violation]) -> None:
    """A yard's load is rounded outwards, so one that is full to the second seems too full. Forgive that."""
    first_overload = {it.place: it.time for it in sorted(overloads, key=lambda it: -it.time)}
    for index, place in enumerate(model.track.places):
        if (yard := state.places[index].yard) != NONE:
            load, stays = np.asarray(state.yard_load)[yard], steps[steps["place"] == index]
            changes = np.zeros(len(load) + 1, int)
            np.add.at(changes, np.clip(stays["enter"] >> LOAD_SHIFT, 0, len(load)), 1)
            np.add.at(changes, np.clip((stays["exit"] >> LOAD_SHIFT) + 1, 0, len(load)), -1)
            parked = np.cumsum(changes[:-1])
            excess = np.clip(load + parked - state.places[index].capacity, 0, parked.clip(min=0))
            if place.id in first_overload:
                excess[max(first_overload[place.id] >> LOAD_SHIFT, 0) :] = 0
            load -= excess.astype(load.dtype)
