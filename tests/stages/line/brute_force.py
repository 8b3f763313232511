"""Tiny random requests, and every timetable for them, judged straight from the manual's rules."""

from itertools import product
from random import Random

import numpy as np

from shunter.line import Call, Instance, Line, Location, Timetable, Train


def tiny_instance(seed):
    chance = Random(seed)
    size = chance.randint(2, 6)
    loops = chance.sample(range(1, size - 1), min(size - 2, chance.choice([1, 2, 2])))
    locations = [
        Location(
            name=f"L{at}",
            tracks=2 if at in loops else 1,
            stop=chance.choice([0, 0, 1]),
            tracks_to_next=chance.choice([1, 1, 1, 2]),
            run_down=chance.randint(1, 2),
            run_up=chance.randint(1, 2),
        )
        for at in range(size)
    ]

    def window():
        start = chance.randint(0, 12)
        return (start, start + chance.randint(0, 4)) if chance.random() < 0.4 else None

    return Instance(
        line=Line(name=f"tiny-{seed}", locations=locations),
        periods=chance.sample(range(5, 13), chance.choice([1, 1, 2])),
        trains=chance.choice([1, 2, 3, 12]),
        reception=chance.randint(0, 3),
        expedition=chance.randint(0, 2),
        slack=chance.choice([None, None, 20, 50]),
        down_window=window(),
        up_window=window(),
    )


def all_runs(instance, direction, period):
    """Arrivals and departures, from time 0: a row for each choice of waits, a column for each location."""
    places = instance.line.locations
    runs = [it.run_down if direction == "down" else it.run_up for it in places[:-1]]
    step = 1 if direction == "down" else -1
    longest = period if instance.trains > 1 else 16
    stands = [range(it.stop, it.stop + (longest if it.tracks > 1 else 1)) for it in places[1:-1]]
    stood = np.array(list(product([0], *stands[::step], [0])))
    departures = np.cumsum(stood + np.array([0, *runs[::step]]), axis=1)
    if instance.slack is not None:
        allowed = 100 * departures[:, -1] <= (100 + instance.slack) * departures[0, -1]
        departures, stood = departures[allowed], stood[allowed]
    return (departures - stood)[:, ::step], departures[:, ::step]


def first_departures(instance, period):
    """For each difference between the two first departures, one pair that the windows allow."""
    down, up = (
        range(it[0], it[1] + 1) if it else range(40) for it in (instance.down_window, instance.up_window)
    )
    tied = not (instance.down_window and instance.up_window)
    return {u - d: (d, u) for d, u in product(down, up) if not tied or 0 <= u - d < period}.values()


def single_track_stretches(places):
    stretches = []
    for at, place in enumerate(places[:-1]):
        if place.tracks_to_next == 1:
            joins = stretches and stretches[-1][1] == at and place.tracks == 1
            stretches.append((stretches.pop()[0] if joins else at, at + 1))
    return stretches


def clashes(instance, down, up, later):
    """By down run and up run, whether they break a rule if the up train leaves so much later."""
    places = instance.line.locations
    down_in, down_out = (times[:, None, :] for times in down)
    up_in, up_out = (times[None, :, :] + later for times in up)
    clash = np.zeros((len(down[0]), len(up[0])), dtype=bool)
    for top, bottom in single_track_stretches(places):
        top_halt, bottom_halt = places[top].tracks == 1, places[bottom].tracks == 1
        down_enters = (down_in if top_halt else down_out)[..., top]
        down_leaves = (down_out if bottom_halt else down_in)[..., bottom]
        up_enters = (up_in if bottom_halt else up_out)[..., bottom]
        up_leaves = (up_out if top_halt else up_in)[..., top]
        clash |= (up_enters < down_leaves + instance.expedition) & (
            down_enters < up_leaves + instance.expedition
        )
    for at in range(1, len(places) - 1):
        if places[at].tracks > 1:
            clash |= abs(down_in[..., at] - up_in[..., at]) < instance.reception
    return clash


def every_timetable(instance):
    """For each period and first departures: the runs, and by pair of runs the cost, infinite if forbidden."""
    for period in instance.periods:
        down, up = all_runs(instance, "down", period), all_runs(instance, "up", period)
        costs = down[0][:, -1, None] + up[0][None, :, 0]
        for starts in first_departures(instance, period):
            shifts = (starts[1] - starts[0] + m * period for m in range(1 - instance.trains, instance.trains))
            overlapping = [it for it in shifts if -up[0].max() - 3 <= it <= down[0].max() + 3]
            forbidden = np.any([clashes(instance, down, up, later) for later in overlapping], axis=0)
            yield period, starts, (down, up), np.where(forbidden, np.inf, costs)


def optimum(instance):
    return min((costs.min() for *_, costs in every_timetable(instance)), default=np.inf)


def as_timetable(instance, period, starts, runs, rows):
    names, trains = [it.name for it in instance.line.locations], []
    for direction, start, times, row in zip(("down", "up"), starts, runs, rows, strict=True):
        for number in range(instance.trains):
            calls = list(map(Call, names, *((it[row] + start + number * period).tolist() for it in times)))
            trains.append(
                Train(f"{direction}{number}", direction, tuple(calls[:: 1 if direction == "down" else -1]))
            )
    return Timetable(tuple(trains))
