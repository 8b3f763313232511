"""The paths of one train on one route, and the cheapest of them at given prices.

A *row* is a section in a period, numbered `period * sections + section`. A tree's arcs are stored so that
each comes after all that lead to it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shunter.junction.blocking import Blocking
from shunter.junction.course import course_of
from shunter.junction.model import Train
from shunter.junction.plan import Point, Run
from shunter.junction.routing import Routing
from shunter.junction.running import simplified
from stages.compiled import entry_point
from stages.junction.route.driving import drive
from stages.junction.route.records import PHASES, SLACK, STAY, WAIT, PricingGraph
from stages.junction.route.segmentation import Segmentation, grow_within

BARRED = 1e8
"""A price beyond the sum of all periods of a path."""


class RowPrices(NamedTuple):
    """What it costs to hold each of some rows. A row may be listed more than once."""

    rows: NDArray[np.int64]
    amounts: NDArray[np.float64]

    @classmethod
    def of(cls, amounts: Mapping[int, float]) -> "RowPrices":
        return cls(np.fromiter(amounts, np.int64), np.fromiter(amounts.values(), float))

    def plus(self, other: "RowPrices") -> "RowPrices":
        return RowPrices(
            np.concatenate((self.rows, other.rows)), np.concatenate((self.amounts, other.amounts))
        )


FREE = RowPrices.of({})


@dataclass(frozen=True)
class TrainPath:
    tree: "Tree"
    arcs: tuple[int, ...]
    delay: int = 0
    """In periods, of the whole path."""

    @cached_property
    def rows(self) -> frozenset[int]:
        return self.tree.rows_along(self)

    @cached_property
    def row_array(self) -> NDArray[np.int64]:
        return np.fromiter(self.rows, np.int64, len(self.rows))

    @cached_property
    def run(self) -> Run:
        return self.tree.run_along(self)


class GivenPath(TrainPath):
    """A run of an earlier plan. It need not be a path of its route's tree."""

    def __init__(self, tree: "Tree", run: Run, times: list[Blocking]) -> None:
        super().__init__(tree, ())
        self.__dict__.update(run=run, rows=tree.rows_held(times))


class Tree:
    def __init__(self, routing: Routing, train: Train, route: str, size: int) -> None:
        junction = routing.junction
        self.train, self.course = train, course_of(junction, train, route)
        self.worth = train.worth_on(route)
        passages = self.course.passages
        self.first_section, self.last_section = passages[0].section, passages[-1].section
        numbers = {section.id: number for number, section in enumerate(junction.sections)}
        self._sections = [numbers[passage.section] for passage in passages]
        self._passage_of = np.full(len(numbers), -1)
        self._passage_of[self._sections] = range(len(passages))

        segmentation = Segmentation(routing, train, self.course, size)
        self._profile, self._graph, self._nodes = grow_within(segmentation, train.entry, size)
        self._entry_speed, self.is_coarsened = segmentation.entry_speed, segmentation.is_coarsened
        self.spare_time = segmentation.spare_time
        self._first_period = int(self._profile.growth.first_period)
        self.periods = range(
            self._first_period, self._first_period + len(self._graph.prices) // (2 * len(passages))
        )
        self.arcs = len(self._graph.arcs)
        self.paths = int(count_paths(self._graph)) if self.arcs else 0
        self._latest: tuple[bytes, float, tuple[int, ...]] | None = None

    def cheapest(self, prices: RowPrices, delay: int = 0) -> tuple[float, TrainPath]:
        own = self._own(prices, delay)
        key = b"".join(array.tobytes() for array in own)
        if self._latest is None or self._latest[0] != key:
            self._price_slots(*own)
            self._latest = key, find_cheapest(self._graph), self._trace_back()
        _, price, arcs = self._latest
        return price, TrainPath(self, arcs, delay)

    def earliest(self, free_from: Mapping[str, int], taken: NDArray[np.int64]) -> TrainPath | None:
        """The path that frees its sections soonest, of those that hold none too soon and avoid these rows."""
        slots = self._price_slots(*self._own(RowPrices(taken, np.full(len(taken), BARRED)), 0))
        periods = np.array(self.periods)[:, None]
        first = [free_from.get(passage.section, self._first_period) for passage in self.course.passages]
        slots[..., 0] += BARRED * (periods < first)
        slots[..., 1] += periods - self._first_period
        return TrainPath(self, self._trace_back()) if find_cheapest(self._graph) < BARRED else None

    @property
    def reach(self) -> frozenset[int]:
        """All the rows that a path may hold."""
        first, last = self._extremes
        return self._rows(first[::2], last[1::2])

    def every_path(self) -> Iterator[TrainPath]:
        """For comparing with the full model, where there are few enough."""
        into: dict[int, list[int]] = {}
        for arc, head in enumerate(self._columns["head"].tolist()):
            into.setdefault(head, []).append(arc)
        unfinished: list[tuple[int, tuple[int, ...]]] = [(len(self._graph.costs) - 1, ())]
        while unfinished and self.paths:
            node, arcs = unfinished.pop()
            if node == 0:
                yield TrainPath(self, arcs)
            unfinished += [(int(self._columns["tail"][arc]), (arc, *arcs)) for arc in into.get(node, ())]

    def periods_along(self, path: TrainPath) -> tuple[list[int], list[int]]:
        """By passage, the period in which it is locked, and the first in which it is free again."""
        slots: Any = self._graph.slots
        ends, count = self._columns["end_slot"], len(self._sections)
        periods = [0] * (2 * count)
        for arc in path.arcs:
            for slot in slots[ends[arc - 1] if arc else 0 : ends[arc]].tolist():
                periods[slot % (2 * count)] = slot // (2 * count) + self._first_period + path.delay
        return periods[::2], periods[1::2]

    def rows_along(self, path: TrainPath) -> frozenset[int]:
        return self._rows(*self.periods_along(path))

    def rows_held(self, times: list[Blocking]) -> frozenset[int]:
        held = [periods_held(time, float(self._profile.growth.grid)) for time in times]
        return self._rows([periods.start for periods in held], [periods.stop for periods in held])

    def run_along(self, path: TrainPath) -> Run:
        profile: Any = self._profile
        points: list[Point] = []
        for arc in path.arcs[:-1]:
            ends = [self._columns["tail"][arc], self._columns["head"][arc]]
            (start, end), (first, last) = (
                self._nodes["time"][ends].tolist(),
                self._nodes["mark"][ends].tolist(),
            )
            manoeuvre = int(self._columns["manoeuvre"][arc])
            if manoeuvre not in (WAIT, STAY):
                points = points or [Point(start, 0.0, self._entry_speed)]
                drive(profile, first, last, points[-1].time, points[-1].speed, manoeuvre)
                points += map(Point._make, profile.trace[PHASES * first + 1 : PHASES * last + 1].tolist())
            elif points:  # Until its first drive, the train waits outside.
                points.append(points[-1]._replace(time=max(points[-1].time, end)))
        run = Run(train=self.train.id, route=self.course.route, points=simplified(points))
        return run.shifted(path.delay * float(profile.growth.grid))

    @cached_property
    def _columns(self) -> dict[str, Any]:
        arcs: Any = self._graph.arcs
        return {name: np.asarray(arcs[name]) for name in arcs.dtype.names}

    @cached_property
    def _extremes(self) -> tuple[list[int], list[int]]:
        """The first and the last period of each lock and release."""
        used = np.bincount(np.asarray(self._graph.slots), minlength=len(self._graph.prices)) > 0
        used = used.reshape(-1, 2 * len(self._sections))
        first, last = used.argmax(axis=0), len(used) - 1 - used[::-1].argmax(axis=0)
        return (first + self._first_period).tolist(), (last + self._first_period).tolist()

    def _own(self, prices: RowPrices, delay: int) -> tuple[Any, Any, Any]:
        """The periods, passages and amounts of the prices that concern this tree."""
        periods, sections = np.divmod(prices.rows, len(self._passage_of))
        periods, passages = periods - self._first_period - delay, self._passage_of[sections]
        mine = (passages >= 0) & (periods >= 0) & (periods < len(self.periods) - 1)
        return periods[mine], passages[mine], prices.amounts[mine]

    def _price_slots(self, periods: Any, passages: Any, amounts: Any) -> Any:
        slots = np.asarray(self._graph.prices).reshape(-1, len(self._sections), 2)
        sums = np.zeros(slots.shape[:2])
        np.add.at(sums, (periods + 1, passages), amounts)
        slots[..., 1] = sums.cumsum(axis=0)
        slots[..., 0] = -slots[..., 1]
        return slots

    def _trace_back(self) -> tuple[int, ...]:
        arcs, node, tails = [], len(self._graph.costs) - 1, self._columns["tail"]
        while node:
            arcs.append(int(self._graph.via[node]))
            node = tails[arcs[-1]]
        return tuple(reversed(arcs))

    def _rows(self, locks: list[int], releases: list[int]) -> frozenset[int]:
        stride, rows = len(self._passage_of), set[int]()
        for section, lock, release in zip(self._sections, locks, releases, strict=True):
            rows.update(range(lock * stride + section, release * stride + section, stride))
        return frozenset(rows)


def periods_held(time: Blocking, grid: float) -> range:
    return range(math.floor((time.start + SLACK) / grid), math.ceil((time.end - SLACK) / grid))


@entry_point
def find_cheapest(graph: PricingGraph) -> float:
    """The price of the cheapest path, which `via` then holds. Of equal paths it takes the first to arrive."""
    for node in range(len(graph.costs)):
        graph.costs[node] = math.inf
    graph.costs[0] = 0.0
    slot = 0
    for index in range(len(graph.arcs)):
        arc = graph.arcs[index]
        cost = graph.costs[arc.tail]
        while slot < arc.end_slot:
            cost += graph.prices[graph.slots[slot]]
            slot += 1
        if cost < graph.costs[arc.head] + (SLACK if arc.manoeuvre == STAY else -SLACK):
            graph.costs[arc.head], graph.via[arc.head] = cost, index
    return graph.costs[len(graph.costs) - 1]


@entry_point
def count_paths(graph: PricingGraph) -> float:
    """A float, since the choices between stops multiply."""
    for node in range(len(graph.costs)):
        graph.costs[node] = 0.0
    graph.costs[0] = 1.0
    for arc in graph.arcs:
        graph.costs[arc.head] += graph.costs[arc.tail]
    return graph.costs[len(graph.costs) - 1]
