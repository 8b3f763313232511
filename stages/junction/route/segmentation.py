"""Cut a course into segments, stretches and events, as finely as the size of its tree allows."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from shunter.errors import InputError
from shunter.junction.course import Course
from shunter.junction.model import Junction, Stop, Train
from shunter.junction.routing import Routing
from shunter.junction.running import ceilings, entry_speed, fastest_run
from shunter.tables import quote
from stages.compiled import Bits, new, table
from stages.junction.route.growing import grow, prune
from stages.junction.route.records import (
    HALTING,
    HOLD,
    LEAVING,
    PHASES,
    RESTARTING,
    RUNNING,
    STANDING,
    Arc,
    DrivingStretch,
    Growth,
    LockEvent,
    PricingGraph,
    Profile,
    SpeedSegment,
    TracePoint,
    TreeNode,
    Workspace,
)

BRANCHING = 2.4
"""The factor by which one more choice enlarges a tree, if nothing is merged or out of time."""
SLOTS_PER_ARC = 8
ARCS_PER_DEPARTURE, FEWEST_DEPARTURES = 50, 8
MOST_LOST_PERIODS = 1_200
"""By waiting or driving slowly, however much time the timetable allows."""
MOST_CELLS = 2_000_000
"""Of the periods in which a train may run, times the sections of its route."""


class GridError(InputError):
    """The grid is too fine for a train's time window."""


class Segmentation:
    """A *leg* leads from the entry or a stop to the next stop or the exit."""

    def __init__(self, routing: Routing, train: Train, course: Course, size: int) -> None:
        self._course, self._train, grid = course, train, routing.grid
        self._pieces = ceilings(course, cuts=(passage.clear_at for passage in course.passages))
        self._marks = {0.0: 0} | {piece.end: mark for mark, piece in enumerate(self._pieces, 1)}
        self._least_times = [
            0.0,
            *accumulate(2 * (p.end - p.start) / (p.start_speed + p.end_speed) for p in self._pieces),
        ]
        """By mark, at the ceiling's speed."""
        self._stops = {halt.position: halt.stop for halt in course.halts}
        if course.exit_speed == 0 and train.earliest_exit:
            last = self._stops.get(course.length, Stop(station="the end"))
            self._stops[course.length] = last.replace(departure=max(last.departure or 0, train.earliest_exit))
        self._events = sorted(self._find_events(routing.junction, grid))
        self._legs = [
            [start, *(passage.end for passage in course.passages if start < passage.end <= end)]
            for start, end in pairwise(sorted({0.0, *self._stops, course.length}))
        ]
        """The section borders of each."""
        self.most_choices = max(map(len, self._legs)) - 1
        self.entry_speed = entry_speed(course, self._pieces)

        due = routing.junction.latest_exit(train)
        self._latest_exit = min(due, self._horizon(due, grid))
        self.is_coarsened = self._latest_exit < due
        """Whether a cap has left out some of the train's choices."""
        most_departures = max(FEWEST_DEPARTURES, size // (ARCS_PER_DEPARTURE * len(self._legs)))
        self.spare_time = max(0, self._latest_exit - train.entry - self._least_times[-1])
        self._signals = self._choose_signals(size / min(most_departures, 1 + self.spare_time / grid))

        formation = max(passage.formation_time for passage in course.passages)
        span = self._latest_exit - train.entry + formation + max(it.release_time for it in course.passages)
        if span / grid * len(course.passages) > MOST_CELLS:
            raise GridError(f"{quote(train.id)} takes too many periods; give a coarser grid")
        self._growth = {
            "acceleration": course.train_type.acceleration,
            "braking": course.train_type.braking,
            "grid": grid,
            "first_period": math.floor((train.entry - formation) / grid),
            "passages": len(course.passages),
            "merge": routing.merge,
            "most_departures": most_departures,
        }

    def profile(self) -> Profile:
        """With room for its stretches, which `divide` fills in."""
        return Profile(
            growth=new(Growth, **self._growth),
            segments=_table_of(SpeedSegment, self._pieces),
            stretches=table(DrivingStretch, 2 * (len(self._course.passages) + len(self._legs) + 1)),
            events=_table_of(LockEvent, [fields for _, fields in self._events]),
            trace=table(TracePoint, PHASES * len(self._pieces) + 1),
        )

    def divide(self, profile: Any, choices: int) -> None:
        """With at most so many choices of manoeuvre in a leg."""
        stretches = list(self._stretches_backwards(choices))[::-1]
        profile.stretches[: len(stretches)] = stretches
        profile.growth.stretches = len(stretches)

    def _horizon(self, due: float, grid: float) -> float:
        train, allowed = self._train, MOST_LOST_PERIODS * grid
        if due <= train.entry + allowed:
            return due
        held_until = max(train.entry, train.earliest_exit, *(it.earliest_arrival or 0 for it in train.stops))
        return fastest_run(self._course, held_until).exit + allowed

    def _choose_signals(self, arcs_per_departure: float) -> list[list[float]]:
        """By leg, where the train may wait. Each pair needs an arc, so they may have to be thinned out."""
        passages = self._course.passages
        signals = {before.end for before, after in pairwise(passages) if before.block != after.block}
        most = int(math.sqrt(arcs_per_departure / max(2 * len(self._legs), len(passages) / SLOTS_PER_ARC)))
        chosen = []
        for leg in self._legs:
            inside = [border for border in leg[1:-1] if border in signals]
            if len(inside) > most:
                inside = [inside[(2 * number + 1) * len(inside) // (2 * most)] for number in range(most)]
                self.is_coarsened = True
            chosen.append(inside)
        if self.entry_speed == 0:
            chosen[0].insert(0, 0.0)
        return chosen

    def _find_events(self, junction: Junction, grid: float) -> Iterator[tuple[float, tuple[Any, ...]]]:
        """Each with its place in the order: a release comes on reaching a mark, a lock on leaving it.

        The first section is locked on entering, even if the train then waits.
        """
        course, train = self._course, self._train
        onward = junction.onward.get(train.id)
        for index, passage in enumerate(course.passages):
            mark = self._marks[course.lock_at(passage)]
            if index == 0 and train.turnaround:
                yield 0, (mark, 0, train.entry // grid * grid, True, index, False)
            else:
                yield mark + 0.5 if index else 0, (mark, 0, -passage.formation_time, False, index, False)

            mark = self._marks[min(passage.clear_at, course.length)]
            beyond = max(0, passage.clear_at - course.length)
            if onward and passage is course.passages[-1]:
                yield mark + 0.5, (mark, 0, onward.entry // grid * grid, True, index, True)
            else:
                yield mark + (0.5 if beyond else 0), (mark, beyond, passage.release_time, False, index, True)

    def _stretches_backwards(self, choices: int) -> Iterator[tuple[Any, ...]]:
        """From the exit, so as to know the latest time from which each is still in time."""
        train, latest = self._train, self._latest_exit
        yield LEAVING, len(self._pieces), len(self._events), latest, train.earliest_exit, 0, 0
        for leg, signals in zip(reversed(self._legs), reversed(self._signals), strict=True):
            end = self._marks[leg[-1]]
            if stop := self._stops.get(leg[-1]):
                latest = _sooner(latest, stop.latest_departure)
                limits = latest, stop.departure or 0, stop.earliest_arrival or 0, stop.dwell
                yield STANDING, end, self._events_by(end), *limits
                latest = _sooner(latest - stop.dwell, stop.arrival)
            latest_start = latest - self._least_times[end]
            for kind, places in (
                (RESTARTING, leg[-1:]),
                (RUNNING, _joined(leg, choices)[1:]),
                (HALTING, signals),
            ):
                for mark in (self._marks[place] for place in reversed(places)):
                    yield kind, mark, self._events_by(mark), latest_start + self._least_times[mark], 0, 0, 0
            latest = latest_start + self._least_times[self._marks[leg[0]]]
        yield STANDING, 0, 0, min(latest, train.last_entry), 0, 0, 0

    def _events_by(self, mark: int) -> int:
        return bisect_right(self._events, float(mark), key=lambda event: event[0])


def _sooner(time: float, limit: float | None) -> float:
    return time if limit is None else min(time, limit)


def _joined(borders: list[float], most: int) -> list[float]:
    """Where there are too many sections between these borders, the shortest neighbours are taken together."""
    kept = list(borders)
    while len(kept) > most + 1:
        del kept[min((kept[at + 1] - kept[at - 1], at) for at in range(1, len(kept) - 1))[1]]
    return kept


def _table_of(record: type, rows: list[Any]) -> Any:
    filled = table(record, len(rows))
    filled[:] = [tuple(row) for row in rows]
    return filled


def grow_within(segmentation: Segmentation, entry: float, size: int) -> tuple[Profile, PricingGraph, Any]:
    """Also gives the nodes' times and marks. It passes its size only if a single choice in each leg does."""
    profile = segmentation.profile()
    workspace: Any = Workspace(
        nodes=table(TreeNode, size + 2),
        arcs=table(Arc, size),
        slots=table(int, SLOTS_PER_ARC * size + len(profile.events)),
        seen=table(Bits, 2 << size.bit_length() if profile.growth.merge else 0),
    )
    workspace.nodes[0] = (entry, segmentation.entry_speed, 0, 0, 0, HOLD)

    def fits(choices: int) -> bool:
        segmentation.divide(profile, choices)
        workspace.seen.fill(0)
        return grow(profile, workspace)

    most = segmentation.most_choices
    choices = min(most, max(1, int(math.log(size, BRANCHING)) - 5))
    while not fits(choices):
        if choices == 1:
            return grow_within(segmentation, entry, 4 * size)
        choices = max(1, choices - 2)
    while True:
        more = min(most, choices + int(math.log(size / (1 + profile.growth.arcs), BRANCHING)))
        # One more choice is not worth growing it all again, unless it is the last.
        if more <= choices or more < min(choices + 2, most):
            break
        if not fits(more):
            fits(choices)
            break
        choices = more
    segmentation.is_coarsened |= choices < most or bool(profile.growth.is_thinned)
    return _finished(profile, workspace)


def _finished(profile: Profile, workspace: Any) -> tuple[Profile, PricingGraph, Any]:
    prune(profile, workspace)
    growth = profile.growth
    slots = workspace.slots[: growth.slots].copy()
    periods = slots.max(initial=0) // (2 * growth.passages) + 1
    graph = PricingGraph(
        arcs=workspace.arcs[: growth.arcs].copy(),
        slots=slots,
        prices=table(float, periods * 2 * growth.passages),
        costs=table(float, growth.nodes),
        via=table(int, growth.nodes),
    )
    return (
        profile,
        graph,
        {name: np.array(workspace.nodes[name][: growth.nodes]) for name in ("time", "mark")},
    )
