"""From a schedule to an order and back, an hour or so at a time."""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from stages.compiled import new, table
from stages.compiled.random_stream import RandomStream
from stages.junction.pack.state import Long
from stages.junction.saturate.schedule import Entry, Schedule, count_classes
from stages.junction.saturate.sequence import BEST, TRIAL, Horizon, Order, Sequencer, adopt_trial, resequence
from stages.junction.saturate.ways import UNRELATED, Ways

STRETCH, LOOKAHEAD, FADE = 60, 10, 1.5
"""In headways: what is annealed at once, how far beyond that it looks, and `Horizon.fade`."""
COLD = 0.02
"""The last temperature, in trains."""
BATCH = 5_000


def typical_headway(ways: Ways) -> int:
    return int(np.median(ways.headways.diagonal()))


def stretches(ways: Ways) -> list[int]:
    """The borders of the parts of the period that are searched one at a time."""
    count = math.ceil(ways.period / (STRETCH * typical_headway(ways)))
    return [ways.period * number // count for number in range(count + 1)]


def retime(
    ways: Ways, schedule: Schedule, steps: int, heat: float, rng: RandomStream, stop: Callable[[], bool]
) -> Schedule:
    """Anneal each stretch in turn, from the schedule's order. Once told to stop, only propagate."""
    borders, headway = stretches(ways), typical_headway(ways)
    state, done = _new_sequencer(ways, borders[1] + 2 * LOOKAHEAD * headway, rng), Schedule()
    opening, order = np.asarray(state.opening), _in_order(ways, schedule)
    for start, end in pairwise(borders):
        state.horizon.end = min(end + LOOKAHEAD * headway, ways.period)
        np.asarray(state.already)[:] = count_classes(ways, done)
        given = [way for time, way in order if start <= time < state.horizon.end][: state.ways.shape[1]]
        np.asarray(state.ways)[TRIAL, : len(given)] = given
        state.orders[TRIAL].length = len(given)
        adopt_trial(state)
        for temperature in np.geomspace(heat, COLD, steps // BATCH):
            if not stop():
                resequence(state, BATCH, float(temperature))
        for place in range(state.orders[BEST].length):
            time, way = int(state.times[BEST, place]), int(state.ways[BEST, place])
            if time < end:
                done.append(Entry(time, way))
                np.maximum(opening, time + ways.headways[way], out=opening)
    return done


def _new_sequencer(ways: Ways, ticks: int, rng: RandomStream) -> Sequencer:
    room = sum(ticks // int(ways.headways.diagonal()[numbers].min()) + 20 for numbers in ways.of_flow)
    return Sequencer(
        headways=ways.headways,
        traffic_class=np.array([way.traffic_class for way in ways.all], np.int32),
        first_sibling=np.array([ways.of_flow[way.flow][0] for way in ways.all], np.int32),
        siblings=np.array([len(ways.of_flow[way.flow]) for way in ways.all], np.int32),
        shares=np.array(ways.shares, float),
        opening=table(Long, len(ways.all)),
        already=table(float, len(ways.shares)),
        horizon=new(Horizon, fade=math.ceil(FADE * typical_headway(ways))),
        orders=table(Order, 3),
        ways=table(int, 3, 2 * room),
        times=table(Long, 3, 2 * room),
        earliest=table(Long, len(ways.all)),
        counts=table(float, len(ways.shares)),
        worths=table(float, len(ways.shares)),
        rng=rng,
    )


def _in_order(ways: Ways, schedule: Schedule) -> Schedule:
    """Each train after those that it follows on the track, as far as overtaking leaves such an order."""
    waiting, order, reach = sorted(schedule), Schedule(), int(ways.headways.max())

    def follows(entry: Entry, other: Entry) -> bool:
        return bool(UNRELATED < ways.headways[other.way, entry.way] <= entry.time - other.time)

    while waiting:
        near = waiting[: bisect_left(waiting, (waiting[0].time + 2 * reach, 0))]
        ready = (entry for entry in near if not any(follows(entry, other) for other in near))
        order.append(next(ready, near[0]))
        waiting.remove(order[-1])
    return order
