"""The delay that a buffer between two moves is expected to let through. The search pays `delayCost` for it.

If half of the arrivals are late, by three minutes on average, then one of them passes on 90 exp(-b / 180)
seconds through a buffer of b seconds. Delays add up along a chain, so the estimate falls a little more
slowly than that. `shunter simulate` measures what this only estimates.
"""

import math
from typing import NamedTuple

from shunter.site.instance import Instance
from shunter.site.timing import Timing

MEAN_DELAY, DECAY, LONGEST_BUFFER = 90, 210, 720
"""In seconds."""


class Stakes(NamedTuple):
    """Of a move. The delay through a buffer is weighed by the first's lateness and the second's harm."""

    lateness: float
    """How late it runs, where an arrival has 1."""
    harm: float
    """How many calls are late if it is."""
    through_train: int = 0
    """Shared by the two calls of a through train, whose buffer the plan cannot change."""


SHUNT = Stakes(0.2, 0.4)
"""Of an empty run too."""
_ARRIVAL, _DEPARTURE = Stakes(1.0, 1.0), Stakes(0.3, 1.0)
_HELD_UP = 0.1
"""The lateness of a through train's departure that is not its arrival's."""


def stakes_of_calls(instance: Instance) -> dict[str, Stakes]:
    """A through train carries its delay over its stop. Coupled units are one move, with the same stakes."""
    stakes = dict.fromkeys(instance.arrivals, _ARRIVAL) | dict.fromkeys(instance.departures, _DEPARTURE)
    timing = Timing(instance)
    for number, arrival in enumerate(instance.arrivals.values(), 1):
        if arrival.through and (departure := instance.departures.get(arrival.pinned_departure or "")):
            reverses = instance.sequences[arrival.sequence][-1] == instance.sequences[departure.sequence][0]
            spare = departure.time - arrival.time - timing.least_stay(reverses, arrival.category)
            carried = math.exp(-max(spare, 0) / DECAY)
            stakes[arrival.id] = Stakes(1.0, 1 + carried, number)
            stakes[departure.id] = Stakes(carried + _HELD_UP, 1.0, number)
    for members in (*instance.joint_arrivals.values(), *instance.joint_departures.values()):
        stakes |= dict.fromkeys(members, max(stakes[it] for it in members))
    return stakes


def delay_through(buffer: int) -> float:
    """In seconds, between two arrivals. It falls to nothing at `LONGEST_BUFFER`."""
    return MEAN_DELAY * max(math.exp(-max(buffer, 0) / DECAY) - math.exp(-LONGEST_BUFFER / DECAY), 0.0)
