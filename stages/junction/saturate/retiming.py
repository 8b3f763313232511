"""From a schedule to an order and back, an hour or so at a time."""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from stages.budget import Budget
from stages.compiled import new, table
from stages.compiled.random_stream import RandomStream
from stages.junction.pack.state import Long
from stages.junction.saturate.itineraries import UNRELATED, Itineraries
from stages.junction.saturate.schedule import Entry, Schedule, count_classes
from stages.junction.saturate.sequence import (
    BEST,
    TRIAL,
    EntryOrder,
    Horizon,
    Sequencer,
    adopt_trial,
    resequence,
)

STRETCH, LOOKAHEAD, FADE = 60, 10, 1.5
"""In headways: what is annealed at once, how far beyond that it looks, and `Horizon.fade`."""
COLD = 0.02
"""The last temperature, in trains."""
BATCH = 5_000


def typical_headway(itineraries: Itineraries) -> int:
    return int(np.median(itineraries.headways.diagonal()))


def stretches(itineraries: Itineraries) -> list[int]:
    """The borders of the parts of the period that are searched one at a time."""
    count = math.ceil(itineraries.period / (STRETCH * typical_headway(itineraries)))
    return [itineraries.period * number // count for number in range(count + 1)]


def retime(
    itineraries: Itineraries,
    schedule: Schedule,
    steps: int,
    heat: float,
    rng: RandomStream,
    budget: Budget,
    stop: Callable[[], bool],
) -> Schedule:
    """Anneal each stretch in turn, from the schedule's order. Once told to stop, only propagate."""
    borders, headway = stretches(itineraries), typical_headway(itineraries)
    state, done = _new_sequencer(itineraries, borders[1] + 2 * LOOKAHEAD * headway, rng), Schedule()
    opening, order = np.asarray(state.opening), _in_order(itineraries, schedule)
    for number, (start, end) in enumerate(pairwise(borders), 1):
        state.horizon.end = min(end + LOOKAHEAD * headway, itineraries.period)
        np.asarray(state.already)[:] = count_classes(itineraries, done)
        given = [itinerary for time, itinerary in order if start <= time < state.horizon.end][
            : state.itineraries.shape[1]
        ]
        np.asarray(state.itineraries)[TRIAL, : len(given)] = given
        state.orders[TRIAL].length = len(given)
        adopt_trial(state)
        for passed in budget.part(1 / (len(borders) - number)).paced(steps // BATCH):
            if stop():
                break
            resequence(state, BATCH, heat * (COLD / heat) ** passed)
        for place in range(state.orders[BEST].length):
            time, itinerary = int(state.times[BEST, place]), int(state.itineraries[BEST, place])
            if time < end:
                done.append(Entry(time, itinerary))
                np.maximum(opening, time + itineraries.headways[itinerary], out=opening)
    return done


def _new_sequencer(itineraries: Itineraries, ticks: int, rng: RandomStream) -> Sequencer:
    room = sum(
        ticks // int(itineraries.headways.diagonal()[numbers].min()) + 20 for numbers in itineraries.of_flow
    )
    return Sequencer(
        headways=itineraries.headways,
        traffic_class=np.array([itinerary.traffic_class for itinerary in itineraries.all], np.int32),
        first_sibling=np.array(
            [itineraries.of_flow[itinerary.flow][0] for itinerary in itineraries.all], np.int32
        ),
        siblings=np.array(
            [len(itineraries.of_flow[itinerary.flow]) for itinerary in itineraries.all], np.int32
        ),
        shares=np.array(itineraries.shares, float),
        opening=table(Long, len(itineraries.all)),
        already=table(float, len(itineraries.shares)),
        horizon=new(Horizon, fade=math.ceil(FADE * typical_headway(itineraries))),
        orders=table(EntryOrder, 3),
        itineraries=table(int, 3, 2 * room),
        times=table(Long, 3, 2 * room),
        earliest=table(Long, len(itineraries.all)),
        counts=table(float, len(itineraries.shares)),
        worths=table(float, len(itineraries.shares)),
        rng=rng,
    )


def _in_order(itineraries: Itineraries, schedule: Schedule) -> Schedule:
    """Each train after those that it follows on the track, as far as overtaking leaves such an order."""
    waiting, order, reach = sorted(schedule), Schedule(), int(itineraries.headways.max())

    def follows(entry: Entry, other: Entry) -> bool:
        return bool(
            UNRELATED < itineraries.headways[other.itinerary, entry.itinerary] <= entry.time - other.time
        )

    while waiting:
        near = waiting[: bisect_left(waiting, (waiting[0].time + 2 * reach, 0))]
        ready = (entry for entry in near if not any(follows(entry, other) for other in near))
        order.append(next(ready, near[0]))
        waiting.remove(order[-1])
    return order
