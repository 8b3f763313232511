"""The paths of one train on one route, and the cheapest of them under given prices.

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

from shunter.errors import InputError
from shunter.junction.course import course_of
from shunter.junction.model import Train
from shunter.junction.plan import Point, Run
from shunter.junction.routing import Routing
from shunter.junction.running import simplified
from shunter.tables import quote
from stages.compiled import entry_point
from stages.junction.route.driving import drive
from stages.junction.route.records import PHASES, RUNNING, SLACK, WAIT, Graph
from stages.junction.route.segmentation import Segmentation, grow_within

MOST_CELLS = 2_000_000
"""Of the periods in which a train may run, times the sections of its route."""


class GridError(InputError):
    """The grid is too fine for a train's time window."""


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
class Path:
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


class Tree:
    def __init__(self, routing: Routing, train: Train, route: str, size: int) -> None:
        junction = routing.junction
        self.train, self.course = train, course_of(junction, train, route)
        self.worth = train.priority - train.penalties.get(route, 0)
        passages = self.course.passages
        self.first_section, self.last_section = passages[0].section, passages[-1].section
        numbers = {section.id: number for number, section in enumerate(junction.sections)}
        self._sections = [numbers[passage.section] for passage in passages]
        self._passage_of = np.full(len(numbers), -1)
        self._passage_of[self._sections] = range(len(passages))

        _refuse_if_too_long(routing, self)
        segmentation = Segmentation(routing, train, self.course)
        self._entry = Point(train.entry, 0.0, segmentation.entry_speed)
        self._profile, self._graph, self._times = grow_within(segmentation, self._entry, size)
        self._first_period = int(self._profile.growth.first_period)
        self.periods = range(
            self._first_period, self._first_period + len(self._graph.prices) // (2 * len(passages))
        )
        self.arcs = len(self._graph.arcs)
        self.paths = int(count_paths(self._graph)) if self.arcs else 0
        self._latest: tuple[bytes, float, tuple[int, ...]] | None = None

    def cheapest(self, prices: RowPrices, delay: int = 0) -> tuple[float, Path]:
        slots: Any = self._graph.prices
        slots = slots.reshape(-1, len(self._sections), 2)
        periods, sections = np.divmod(prices.rows, len(self._passage_of))
        periods, passages = periods - self._first_period - delay, self._passage_of[sections]
        mine = (passages >= 0) & (periods >= 0) & (periods < len(slots) - 1)
        periods, passages, amounts = periods[mine], passages[mine], prices.amounts[mine]

        key = periods.tobytes() + passages.tobytes() + amounts.tobytes()
        if self._latest is None or self._latest[0] != key:
            sums = np.zeros(slots.shape[:2])
            np.add.at(sums, (periods + 1, passages), amounts)
            slots[..., 1] = sums.cumsum(axis=0)
            slots[..., 0] = -slots[..., 1]
            self._latest = key, find_cheapest(self._graph), self._trace_back()
        _, price, arcs = self._latest
        return price, Path(self, arcs, delay)

    @cached_property
    def core(self) -> frozenset[int]:
        """Rows that every path holds."""
        first, last = self._extremes
        return self._rows(last[::2], first[1::2])

    @property
    def reach(self) -> frozenset[int]:
        """All the rows that a path may hold."""
        first, last = self._extremes
        return self._rows(first[::2], last[1::2])

    def every_path(self) -> Iterator[Path]:
        """For comparing with the full model, where there are few enough."""
        into: dict[int, list[int]] = {}
        for arc, head in enumerate(self._columns["head"].tolist()):
            into.setdefault(head, []).append(arc)
        unfinished: list[tuple[int, tuple[int, ...]]] = [(len(self._graph.costs) - 1, ())]
        while unfinished and self.paths:
            node, arcs = unfinished.pop()
            if node == 0:
                yield Path(self, arcs)
            unfinished += [(int(self._columns["tail"][arc]), (arc, *arcs)) for arc in into.get(node, ())]

    def rows_along(self, path: Path) -> frozenset[int]:
        slots: Any = self._graph.slots
        ends, count = self._columns["end_slot"], len(self._sections)
        periods = [0] * (2 * count)
        for arc in path.arcs:
            for slot in slots[ends[arc - 1] if arc else 0 : ends[arc]].tolist():
                periods[slot % (2 * count)] = slot // (2 * count) + self._first_period + path.delay
        return self._rows(periods[::2], periods[1::2])

    def run_along(self, path: Path) -> Run:
        profile: Any = self._profile
        points = [self._entry]
        running = iter(np.flatnonzero(profile.stretches.kind == RUNNING).tolist())
        for arc in path.arcs[:-1]:
            time, position, speed = points[-1]
            manoeuvre = int(self._columns["manoeuvre"][arc])
            if manoeuvre == WAIT:
                points.append(Point(max(time, float(self._times[self._columns["head"][arc]])), position, 0.0))
                continue
            stretch = next(running)
            drive(profile, stretch, time, speed, manoeuvre)
            first, last = profile.stretches[stretch].first_mark, profile.stretches[stretch].last_mark
            points += map(Point._make, profile.trace[PHASES * first + 1 : PHASES * last + 1].tolist())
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


def _refuse_if_too_long(routing: Routing, tree: Tree) -> None:
    train, passages = tree.train, tree.course.passages
    margins = max(p.formation_time for p in passages) + max(p.release_time for p in passages)
    if (train.latest_exit - train.entry + margins) / routing.grid * len(passages) > MOST_CELLS:
        raise GridError(
            f"{quote(train.id)} may take too many periods; give an earlier latest exit, or a coarser grid"
        )


@entry_point
def find_cheapest(graph: Graph) -> float:
    """The price of the cheapest path, which `via` then holds. Of equal paths it takes the faster."""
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
        if cost < graph.costs[arc.head] - SLACK:
            graph.costs[arc.head], graph.via[arc.head] = cost, index
    return graph.costs[len(graph.costs) - 1]


@entry_point
def count_paths(graph: Graph) -> float:
    """A float, since the choices between stops multiply."""
    for node in range(len(graph.costs)):
        graph.costs[node] = 0.0
    graph.costs[0] = 1.0
    for arc in graph.arcs:
        graph.costs[arc.head] += graph.costs[arc.tail]
    return graph.costs[len(graph.costs) - 1]
