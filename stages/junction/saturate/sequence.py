"""Trains as an order of ways, in which each enters as early as those before it allow; and annealing on it."""

from math import log
from typing import Annotated

from stages.compiled import Record, Table, Tables, compiled, entry_point
from stages.compiled.random_stream import RandomStream, below, happens, uniform
from stages.junction.pack.state import Long
from stages.junction.saturate.ways import UNRELATED

FIRM_PART = 0.4
"""Of a train's worth, for entering in time. The rest fades around the horizon, so that seconds count."""
SHORTFALL_PRICE = 0.8
NEARBY = 12
"""Places in the order over which one move reaches."""


class Horizon(Record):
    end: Long
    fade: Long
    """A train's worth starts to fall so long before the end, and is gone so long after."""


class Order(Record):
    length: int
    worth: float
    trains: float
    """Those in time that the shares would leave."""


class Sequencer(Tables):
    headways: Annotated[Table[Long], 2]
    traffic_class: Table[int]
    first_sibling: Table[int]
    siblings: Table[int]
    """By way, the first way of its flow and their number."""
    shares: Table[float]
    opening: Table[Long]
    """By way, the earliest entry that the trains before this order leave."""
    already: Table[float]
    """Those trains, by class."""
    horizon: Horizon

    orders: Table[Order]
    ways: Annotated[Table[int], 2]
    times: Annotated[Table[Long], 2]
    """These three by `CURRENT`, `TRIAL` and `BEST`."""

    earliest: Table[Long]
    counts: Table[float]
    worths: Table[float]
    rng: RandomStream


CURRENT, TRIAL, BEST = 0, 1, 2


@compiled
def _propagate(state: Sequencer) -> None:
    """Time the trial, and drop its trains that come too late to be worth anything."""
    end, fade, kept = state.horizon.end, state.horizon.fade, 0
    for way in range(len(state.earliest)):
        state.earliest[way] = state.opening[way]
    for number in range(len(state.shares)):
        state.counts[number] = state.worths[number] = state.already[number]
    for place in range(state.orders[TRIAL].length):
        way = state.ways[TRIAL, place]
        time = state.earliest[way]
        if time >= end + fade:
            continue
        for other in range(len(state.earliest)):
            state.earliest[other] = max(state.earliest[other], time + state.headways[way, other])
        state.ways[TRIAL, kept], state.times[TRIAL, kept] = way, time
        kept += 1
        fading = 1.0 if time < end - fade else (end + fade - time) / (2 * fade)
        state.counts[state.traffic_class[way]] += time < end
        state.worths[state.traffic_class[way]] += FIRM_PART * (time < end) + (1 - FIRM_PART) * fading
    state.orders[TRIAL].length = kept
    _appraise(state)


@compiled
def _appraise(state: Sequencer) -> None:
    trial, total, trains = state.orders[TRIAL], 0.0, 0.0
    for number in range(len(state.shares)):
        total += state.worths[number]
        trains += state.counts[number]
    trial.worth = total
    for number in range(len(state.shares)):
        if state.shares[number] > 0:
            trial.worth -= SHORTFALL_PRICE * max(0.0, total - state.worths[number] / state.shares[number])
            trains = min(trains, int(state.counts[number] / state.shares[number] + 1e-9))
    trial.trains = trains


@compiled
def _copy(state: Sequencer, source: int, target: int) -> None:
    old, new = state.orders[source], state.orders[target]
    new.length, new.worth, new.trains = old.length, old.worth, old.trains
    for place in range(old.length):
        state.ways[target, place] = state.ways[source, place]
        state.times[target, place] = state.times[source, place]


@compiled
def _insert(state: Sequencer, place: int, way: int) -> None:
    trial = state.orders[TRIAL]
    if trial.length < state.ways.shape[1]:
        for later in range(trial.length, place, -1):
            state.ways[TRIAL, later] = state.ways[TRIAL, later - 1]
        state.ways[TRIAL, place] = way
        trial.length += 1


@compiled
def _remove(state: Sequencer, place: int) -> int:
    trial, way = state.orders[TRIAL], state.ways[TRIAL, place]
    trial.length -= 1
    for later in range(place, trial.length):
        state.ways[TRIAL, later] = state.ways[TRIAL, later + 1]
    return way


@compiled
def _near(state: Sequencer, place: int) -> int:
    return min(max(place + below(state.rng, 2 * NEARBY + 1) - NEARBY, 0), state.orders[TRIAL].length)


@compiled
def _any_way(state: Sequencer) -> int:
    """Mostly one that is in use, and so likely to be good."""
    length = state.orders[CURRENT].length
    if length and happens(state.rng, 0.6):
        return state.ways[CURRENT, below(state.rng, length)]
    return below(state.rng, len(state.earliest))


@compiled
def _reroute(state: Sequencer, place: int) -> None:
    """This train, and perhaps those of its flow that follow: a convoy does best on one route."""
    first = state.first_sibling[state.ways[TRIAL, place]]
    way = first + below(state.rng, state.siblings[first])
    reach = below(state.rng, state.orders[TRIAL].length - place) if happens(state.rng, 0.5) else 0
    for later in range(place, place + reach + 1):
        if state.first_sibling[state.ways[TRIAL, later]] == first:
            state.ways[TRIAL, later] = way


@compiled
def _repeat(state: Sequencer, place: int) -> None:
    """Run a few trains a second time, so that a good pattern can spread."""
    count = min(2 + below(state.rng, NEARBY), state.orders[TRIAL].length - place)
    for at in range(place, place + count):
        _insert(state, at + count, state.ways[CURRENT, at])


@compiled
def _change(state: Sequencer) -> None:
    length, move = state.orders[TRIAL].length, uniform(state.rng)
    place = below(state.rng, length)
    if move < 0.2 or length == 0:
        _insert(state, below(state.rng, length + 1), _any_way(state))
    elif move < 0.35:
        _reroute(state, place)
    elif move < 0.4:
        _repeat(state, place)
    elif move < 0.6:
        way = _remove(state, place)
        _insert(state, _near(state, place), way)
    elif move < 0.7:
        way = _remove(state, place)
        _insert(state, below(state.rng, length), way)
    elif move < 0.8:
        _remove(state, place)
        _insert(state, _near(state, place), _any_way(state))
    else:
        for _ in range(min(length, 1 + below(state.rng, 3))):
            _remove(state, min(place, state.orders[TRIAL].length - 1))
        for _ in range(below(state.rng, 4)):
            _insert(state, state.orders[TRIAL].length, _any_way(state))


@compiled
def _sort_by_time(state: Sequencer) -> None:
    """Swap unrelated neighbours, which changes no time, so that a place in the order stands for a moment."""
    ways, times = state.ways[CURRENT, :], state.times[CURRENT, :]
    for place in range(1, state.orders[CURRENT].length):
        at = place
        while at and times[at - 1] > times[at] and state.headways[ways[at - 1], ways[at]] == UNRELATED:
            ways[at - 1], ways[at] = ways[at], ways[at - 1]
            times[at - 1], times[at] = times[at], times[at - 1]
            at -= 1


@entry_point
def adopt_trial(state: Sequencer) -> None:
    _propagate(state)
    _copy(state, TRIAL, CURRENT)
    _copy(state, TRIAL, BEST)


@entry_point
def resequence(state: Sequencer, steps: int, temperature: float) -> None:
    current, trial, best = state.orders[CURRENT], state.orders[TRIAL], state.orders[BEST]
    for step in range(steps):
        if step % 64 == 0:
            _sort_by_time(state)
        _copy(state, CURRENT, TRIAL)
        _change(state)
        _propagate(state)
        if (trial.trains, trial.worth) > (best.trains, best.worth):
            _copy(state, TRIAL, BEST)
        if trial.worth >= current.worth + temperature * log(uniform(state.rng)):
            _copy(state, TRIAL, CURRENT)
