"""Trains as an order, in which each enters as early as those before it allow; and annealing on it."""

from math import log
from typing import Annotated

from stages.compiled import Array, Record, Tables, compiled, entry_point
from stages.compiled.random_stream import RandomStream, below, happens, uniform
from stages.junction.pack.state import Long
from stages.junction.saturate.itineraries import UNRELATED

FIRM_PART = 0.4
"""Of a train's worth, for entering in time. The rest fades around the horizon, so that seconds count."""
SHORTFALL_PRICE = 0.8
NEARBY = 12
"""Places in the order over which one move reaches."""


class Horizon(Record):
    end: Long
    fade: Long
    """A train's worth starts to fall so long before the end, and is gone so long after."""


class EntryOrder(Record):
    length: int
    worth: float
    trains: float
    """Those in time that the shares would leave."""


class Sequencer(Tables):
    headways: Annotated[Array[Long], 2]
    traffic_class: Array[int]
    first_sibling: Array[int]
    siblings: Array[int]
    """By itinerary, the first itinerary of its flow and their number."""
    shares: Array[float]
    opening: Array[Long]
    """By itinerary, the earliest entry that the trains before this order leave."""
    already: Array[float]
    """Those trains, by class."""
    horizon: Horizon

    orders: Array[EntryOrder]
    itineraries: Annotated[Array[int], 2]
    times: Annotated[Array[Long], 2]
    """These three by `CURRENT`, `TRIAL` and `BEST`."""

    earliest: Array[Long]
    counts: Array[float]
    worths: Array[float]
    rng: RandomStream


CURRENT, TRIAL, BEST = 0, 1, 2


@compiled
def _propagate(state: Sequencer) -> None:
    """Time the trial, and drop its trains that come too late to be worth anything."""
    end, fade, kept = state.horizon.end, state.horizon.fade, 0
    for itinerary in range(len(state.earliest)):
        state.earliest[itinerary] = state.opening[itinerary]
    for number in range(len(state.shares)):
        state.counts[number] = state.worths[number] = state.already[number]
    for place in range(state.orders[TRIAL].length):
        itinerary = state.itineraries[TRIAL, place]
        time = state.earliest[itinerary]
        if time >= end + fade:
            continue
        for other in range(len(state.earliest)):
            state.earliest[other] = max(state.earliest[other], time + state.headways[itinerary, other])
        state.itineraries[TRIAL, kept], state.times[TRIAL, kept] = itinerary, time
        kept += 1
        fading = 1.0 if time < end - fade else (end + fade - time) / (2 * fade)
        state.counts[state.traffic_class[itinerary]] += time < end
        state.worths[state.traffic_class[itinerary]] += FIRM_PART * (time < end) + (1 - FIRM_PART) * fading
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
        state.itineraries[target, place] = state.itineraries[source, place]
        state.times[target, place] = state.times[source, place]


@compiled
def _insert(state: Sequencer, place: int, itinerary: int) -> None:
    trial = state.orders[TRIAL]
    if trial.length < state.itineraries.shape[1]:
        for later in range(trial.length, place, -1):
            state.itineraries[TRIAL, later] = state.itineraries[TRIAL, later - 1]
        state.itineraries[TRIAL, place] = itinerary
        trial.length += 1


@compiled
def _remove(state: Sequencer, place: int) -> int:
    trial, itinerary = state.orders[TRIAL], state.itineraries[TRIAL, place]
    trial.length -= 1
    for later in range(place, trial.length):
        state.itineraries[TRIAL, later] = state.itineraries[TRIAL, later + 1]
    return itinerary


@compiled
def _near(state: Sequencer, place: int) -> int:
    return min(max(place + below(state.rng, 2 * NEARBY + 1) - NEARBY, 0), state.orders[TRIAL].length)


@compiled
def _any_itinerary(state: Sequencer) -> int:
    """Mostly one that is in use, and so likely to be good."""
    length = state.orders[CURRENT].length
    if length and happens(state.rng, 0.6):
        return state.itineraries[CURRENT, below(state.rng, length)]
    return below(state.rng, len(state.earliest))


@compiled
def _reroute(state: Sequencer, place: int) -> None:
    """This train, and perhaps those of its flow that follow: a convoy does best on one route."""
    first = state.first_sibling[state.itineraries[TRIAL, place]]
    itinerary = first + below(state.rng, state.siblings[first])
    reach = below(state.rng, state.orders[TRIAL].length - place) if happens(state.rng, 0.5) else 0
    for later in range(place, place + reach + 1):
        if state.first_sibling[state.itineraries[TRIAL, later]] == first:
            state.itineraries[TRIAL, later] = itinerary


@compiled
def _repeat(state: Sequencer, place: int) -> None:
    """Run a few trains a second time, so that a good pattern can spread."""
    count = min(2 + below(state.rng, NEARBY), state.orders[TRIAL].length - place)
    for at in range(place, place + count):
        _insert(state, at + count, state.itineraries[CURRENT, at])


@compiled
def _change(state: Sequencer) -> None:
    length, move = state.orders[TRIAL].length, uniform(state.rng)
    place = below(state.rng, length)
    if move < 0.2 or length == 0:
        _insert(state, below(state.rng, length + 1), _any_itinerary(state))
    elif move < 0.35:
        _reroute(state, place)
    elif move < 0.4:
        _repeat(state, place)
    elif move < 0.6:
        itinerary = _remove(state, place)
        _insert(state, _near(state, place), itinerary)
    elif move < 0.7:
        itinerary = _remove(state, place)
        _insert(state, below(state.rng, length), itinerary)
    elif move < 0.8:
        _remove(state, place)
        _insert(state, _near(state, place), _any_itinerary(state))
    else:
        for _ in range(min(length, 1 + below(state.rng, 3))):
            _remove(state, min(place, state.orders[TRIAL].length - 1))
        for _ in range(below(state.rng, 4)):
            _insert(state, state.orders[TRIAL].length, _any_itinerary(state))


@compiled
def _sort_by_time(state: Sequencer) -> None:
    """Swap unrelated neighbours, which changes no time, so that a place in the order stands for a moment."""
    itineraries, times = state.itineraries[CURRENT, :], state.times[CURRENT, :]
    for place in range(1, state.orders[CURRENT].length):
        at = place
        while (
            at
            and times[at - 1] > times[at]
            and state.headways[itineraries[at - 1], itineraries[at]] == UNRELATED
        ):
            itineraries[at - 1], itineraries[at] = itineraries[at], itineraries[at - 1]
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
