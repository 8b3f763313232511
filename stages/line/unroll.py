"""From the delays of one pair of trains to the times of every train, and back."""

from bisect import bisect_left, bisect_right

from shunter.line.plan import DIRECTIONS, Call, Timetable, Train
from stages.line.model import Delays, LagModel


def unroll(model: LagModel, delays: Delays) -> Timetable:
    down, up = [], []
    for at, (free_down, free_up) in enumerate(zip(model.free_down, model.free_up, strict=True)):
        above = max(bisect_left(model.stations, at) - 1, 0)
        below = min(bisect_right(model.stations, at), model.legs) - 1
        down.append(_later(free_down, delays.down[above], delays.down[below]))
        up.append(_later(free_up, delays.up[below], delays.up[above]))
    first = _first_departure(model, delays.offset)
    starts = range(first, first + model.trains * delays.period, delays.period)
    trains = (
        Train(f"{direction[0].upper()}{number}", direction, tuple(_later(it, start, start) for it in run))
        for direction, run in zip(DIRECTIONS, (down, up[::-1]), strict=True)
        for number, start in enumerate(starts, 1)
    )
    return Timetable(tuple(trains))


def _later(call: Call, arriving: int, leaving: int) -> Call:
    return Call(call.location, call.arrival + arriving, call.departure + leaving)


def _first_departure(model: LagModel, offset: int) -> int:
    """Of the first down train: as early as both windows allow."""
    down, up = model.instance.down_window, model.instance.up_window
    return max(down[0] if down else 0, up[0] - offset if up else 0)


def delays_of(model: LagModel, plan: Timetable) -> Delays:
    """The timetable must keep the rules."""
    down, up = (plan.running(direction)[0] for direction in DIRECTIONS)
    tops, start = model.stations[:-1], down.departure
    return Delays(
        plan.period or max(model.instance.periods),
        tuple(down.calls[at].departure - model.free_down[at].departure - start for at in tops),
        tuple(up.calls[-1 - at].arrival - model.free_up[at].arrival - start for at in tops),
    )
