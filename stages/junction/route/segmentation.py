"""Cut a course into segments, stretches and events, as finely as the size of its tree allows."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shunter.junction.course import Course
from shunter.junction.model import Junction, Stop, Train
from shunter.junction.plan import Point
from shunter.junction.routing import Routing
from shunter.junction.running import ceilings, entry_speed
from stages.compiled import Bits, new, table
from stages.junction.route.growing import grow, prune
from stages.junction.route.records import (
    HOLD,
    LEAVING,
    PHASES,
    RUNNING,
    STANDING,
    Arc,
    Event,
    Graph,
    Growth,
    Moment,
    Node,
    Profile,
    Segment,
    Stretch,
    Workspace,
)


class Segmentation:
    def __init__(self, routing: Routing, train: Train, course: Course) -> None:
        self._course, self._train = course, train
        self._pieces = ceilings(course, cuts=(passage.clear_at for passage in course.passages))
        self._marks = {0.0: 0} | {piece.end: mark for mark, piece in enumerate(self._pieces, 1)}
        self._stops = {halt.position: halt.stop for halt in course.halts}
        if course.exit_speed == 0 and train.earliest_exit:
            last = self._stops.get(course.length, Stop(station="the end"))
            self._stops[course.length] = last.replace(departure=max(last.departure or 0, train.earliest_exit))
        self._events = sorted(self._find_events(routing.junction, routing.grid))
        self._latest_exit = latest_exit(routing.junction, train)
        self._legs = [
            [start, *(passage.end for passage in course.passages if start < passage.end <= end)]
            for start, end in pairwise(sorted({0.0, *self._stops, course.length}))
        ]
        """The section borders from each stop to the next."""
        self.most_choices = max(map(len, self._legs)) - 1
        self.entry_speed = entry_speed(course, self._pieces)
        longest_formation = max(passage.formation_time for passage in course.passages)
        self._growth = {
            "acceleration": course.train_type.acceleration,
            "braking": course.train_type.braking,
            "grid": routing.grid,
            "first_period": math.floor((train.entry - longest_formation) / routing.grid),
            "passages": len(course.passages),
            "merge": routing.merge,
        }

    def profile(self) -> Profile:
        """With room for its stretches, which `divide` fills in."""
        return Profile(
            growth=new(Growth, **self._growth),
            segments=_table_of(Segment, self._pieces),
            stretches=table(Stretch, len(self._course.passages) + len(self._stops) + 1),
            events=_table_of(Event, [fields for _, fields in self._events]),
            trace=table(Moment, PHASES * len(self._pieces) + 1),
        )

    def divide(self, profile: Any, choices: int) -> None:
        """With at most so many choices of manoeuvre from one stop to the next."""
        stretches = self._stretches(choices)
        profile.stretches[: len(stretches)] = stretches
        profile.growth.stretches = len(stretches)

    def _find_events(self, junction: Junction, grid: float) -> Iterator[tuple[float, tuple[Any, ...]]]:
        """Each with its place in the order: a release comes on reaching a mark, a lock on leaving it."""
        course, train = self._course, self._train
        onward = junction.onward.get(train.id)
        for index, passage in enumerate(course.passages):
            mark = self._marks[course.lock_at(passage)]
            if index == 0 and train.turnaround:
                yield mark + 0.5, (mark, 0, train.entry // grid * grid, True, index, False)
            else:
                yield mark + 0.5, (mark, 0, -passage.formation_time, False, index, False)

            mark = self._marks[min(passage.clear_at, course.length)]
            beyond = max(0, passage.clear_at - course.length)
            if onward and passage is course.passages[-1]:
                yield mark + 0.5, (mark, 0, onward.entry // grid * grid, True, index, True)
            else:
                yield mark + (0.5 if beyond else 0), (mark, beyond, passage.release_time, False, index, True)

    def _stretches(self, choices: int) -> list[tuple[Any, ...]]:
        """Built from the exit backwards, to know the latest time from which each is still in time."""
        end, latest, events = len(self._pieces), self._latest_exit, len(self._events)
        stretches = [
            (LEAVING, end, end, self._events_by(end), events, 0.0, self._train.earliest_exit, latest)
        ]
        for ahead, behind in pairwise(reversed(self._borders(choices))):
            first, last = self._marks[behind], self._marks[ahead]
            if stop := self._stops.get(ahead):
                stretches.append((STANDING, last, last, 0, 0, stop.dwell, stop.departure or 0, latest))
                latest = min(latest - stop.dwell, math.inf if stop.arrival is None else stop.arrival)
            stretches.append(
                (RUNNING, first, last, self._events_by(first), self._events_by(last), 0, 0, latest)
            )
            latest -= sum(
                2 * (p.end - p.start) / (p.start_speed + p.end_speed) for p in self._pieces[first:last]
            )
        return stretches[::-1]

    def _events_by(self, mark: int) -> int:
        return bisect_right(self._events, float(mark), key=lambda event: event[0])

    def _borders(self, choices: int) -> list[float]:
        """Those of the sections; but where there are too many, the shortest neighbours are taken together."""
        borders = [0.0]
        for leg in map(list, self._legs):
            while len(leg) > choices + 1:
                del leg[min((leg[at + 1] - leg[at - 1], at) for at in range(1, len(leg) - 1))[1]]
            borders += leg[1:]
        return borders


def latest_exit(junction: Junction, train: Train) -> float:
    """A train must also be in time for its turnaround."""
    onward = junction.onward.get(train.id)
    if onward and onward.turnaround:
        return min(train.latest_exit, onward.entry - onward.turnaround.time)
    return train.latest_exit


def _table_of(record: type, rows: list[Any]) -> Any:
    filled = table(record, len(rows))
    filled[:] = [tuple(row) for row in rows]
    return filled


BRANCHING = 2.4
"""The factor by which one more choice enlarges a tree, if nothing is merged or out of time."""
SLOTS_PER_ARC = 8


def grow_within(
    segmentation: Segmentation, entry: Point, size: int
) -> tuple[Profile, Graph, NDArray[np.float64]]:
    """Also gives the nodes' times. The tree passes its size only if a single choice between stops does."""
    profile = segmentation.profile()
    workspace: Any = Workspace(
        nodes=table(Node, size + 2),
        arcs=table(Arc, size),
        slots=table(int, SLOTS_PER_ARC * size + len(profile.events)),
        seen=table(Bits, 2 << size.bit_length() if profile.growth.merge else 0),
    )
    workspace.nodes[0] = (entry.time, entry.speed, 0, HOLD)

    def fits(choices: int) -> bool:
        segmentation.divide(profile, choices)
        workspace.seen.fill(0)
        return grow(profile, workspace)

    choices = min(segmentation.most_choices, max(1, int(math.log(size, BRANCHING)) - 5))
    while not fits(choices):
        if choices == 1:
            return grow_within(segmentation, entry, 4 * size)
        choices = max(1, choices - 2)
    while True:
        more = min(
            segmentation.most_choices, choices + int(math.log(size / (1 + profile.growth.arcs), BRANCHING))
        )
        # One more choice is not worth growing it all again, unless it is the last.
        if more == choices or more < min(choices + 2, segmentation.most_choices):
            break
        if not fits(more):
            fits(choices)
            break
        choices = more
    return _finished(profile, workspace)


def _finished(profile: Profile, workspace: Any) -> tuple[Profile, Graph, NDArray[np.float64]]:
    prune(profile, workspace)
    growth = profile.growth
    slots = workspace.slots[: growth.slots].copy()
    periods = slots.max(initial=0) // (2 * growth.passages) + 1
    graph = Graph(
        arcs=workspace.arcs[: growth.arcs].copy(),
        slots=slots,
        prices=table(float, periods * 2 * growth.passages),
        costs=table(float, growth.nodes),
        via=table(int, growth.nodes),
    )
    return profile, graph, np.array(workspace.nodes.time[: growth.nodes])
