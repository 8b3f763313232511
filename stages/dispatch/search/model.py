"""From a problem to the search's tables, and from its plans back to solutions."""

from statistics import fmean
from typing import Any

import numpy as np

import stages.dispatch.search.state as records
from shunter.dispatch import Event, Instance, Operation, Solution
from stages.compiled import Bits, new, table
from stages.compiled.random_stream import seeded
from stages.dispatch.search.building import Numbers, adopt, run_alone
from stages.dispatch.search.estimates import look_ahead
from stages.dispatch.search.state import NONE, TICK_BITS, DispatchState
from stages.dispatch.search.tuning import DispatchTuning

LEAST_LABELS = 200_000
BREACH = 10_000
"""The price of breaching a latest start, in `SearchStatus.scale`."""
PLAN_TABLES = ("nodes", "claims", "trains", "best", "unsaved")
"""Between two attempts, a state's other tables are constant or hold nothing of worth."""


class DispatchModel:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._operations = [operation for train in instance.trains for operation in train]
        self._entries = np.cumsum([0, *map(len, instance.trains)])
        self._train_of = np.repeat(np.arange(len(instance.trains)), np.diff(self._entries))
        self._uses = [_longest_releases(operation) for operation in self._operations]
        holds = [
            operation.min_duration + max(uses.values(), default=0)
            for operation, uses in zip(self._operations, self._uses, strict=True)
        ]
        self.seconds = fmean([hold for hold in holds if hold] or [1])
        rates = [term.coeff for term in instance.objective if term.coeff]
        jumps = [term.increment for term in instance.objective if term.increment]
        self.scale = self.seconds * fmean(rates) if rates else fmean(jumps or [1])

        self.blank = self._first_state()
        """Every train is unbooked, on the path that it would take alone."""
        run_alone(self.blank)
        self.bound = float(np.asarray(self.blank.trains)["alone"].sum())

    def new_state(self, seed: int, stream: int = 0) -> DispatchState:
        fields = {name: value.copy() for name, value in vars(self.blank).items() if name[0] != "_"}
        return DispatchState(**{**fields, "rng": seeded(seed, stream), "search": _copied(self.blank.search)})

    def load(self, state: DispatchState, solution: Solution) -> None:
        """Replace the state's plan, and forget its best."""
        copy_plan(self.blank, state)
        numbers = [self._entries[event.train] + event.operation for event in solution.events]
        adopt(state, Numbers(items=np.array(numbers, np.int32)))

    def solution(self, starts: Any, cost: float) -> Solution:
        """From a copy of `State.best`."""
        numbers = np.flatnonzero(starts != NONE)
        numbers = numbers[np.argsort(starts[numbers], kind="stable")]
        trains = self._train_of[numbers]
        columns = (starts[numbers] >> TICK_BITS, trains, numbers - self._entries[trains])
        return Solution(round(cost), tuple(map(Event, *(column.tolist() for column in columns))))

    def _first_state(self) -> DispatchState:
        count = len(self._operations)
        nodes = table(records.Node, count)
        nodes.start = nodes.before = nodes.after = NONE
        nodes.earliest = [operation.start_lb << TICK_BITS for operation in self._operations]
        nodes.duration = [operation.min_duration for operation in self._operations]
        nodes.train = self._train_of
        claims, resources = self._claims(nodes)
        charges = self._charges(nodes)
        estimates, successors = self._estimates()
        labels = max(LEAST_LABELS, 4 * len(claims))
        return DispatchState(
            nodes=nodes,
            claims=claims,
            charges=charges,
            estimates=estimates,
            successors=successors,
            trains=self._trains(),
            search=new(records.SearchStatus, best_cost=np.inf, seconds=self.seconds, scale=self.scale),
            tuning=new(DispatchTuning),
            rng=seeded(0),
            best=table(Bits, count, fill=NONE),
            unsaved=table(int, count),
            node_notes=table(records.NodeNote, count),
            claim_notes=table(records.ClaimNote, len(claims)),
            moved=table(int, len(self.instance.trains)),
            waiting=table(int, len(self.instance.trains)),
            marked=table(int, count),
            heap=table(records.HeapEntry, max(labels, count) + 1),
            labels=table(records.Label, labels),
            expanded=table(int, count),
            leeways=table(records.Leeway, count),
            cursors=np.arange(resources, dtype=np.int32),
            places=table(int, len(claims)),
        )

    def _trains(self) -> Any:
        trains = table(records.DispatchedTrain, len(self.instance.trains))
        trains.entry, trains.exit = self._entries[:-1], self._entries[1:] - 1
        entries = [train[0] for train in self.instance.trains]
        trains.is_standing = [bool(entry.resources) and entry.start_ub is not None for entry in entries]
        trains.first_moved = trains.replan_from = NONE
        return trains

    def _claims(self, nodes: Any) -> tuple[Any, int]:
        numbers: dict[str, int] = {}
        resources = [numbers.setdefault(name, len(numbers)) for uses in self._uses for name in uses]
        counts = np.array([len(uses) for uses in self._uses], int)
        claims = table(records.Claim, len(numbers) + len(resources))
        blanks, real = claims[: len(numbers)], claims[len(numbers) :]
        blanks.ahead = blanks.behind = blanks.resource = np.arange(len(numbers))
        blanks.node = blanks.train = real.ahead = NONE
        real.resource, real.release = resources, [time for uses in self._uses for time in uses.values()]
        real.node, real.train = np.repeat(np.arange(len(nodes)), counts), np.repeat(self._train_of, counts)
        nodes.first_claim, nodes.end_claim = _ranges(counts, len(numbers))
        return claims, len(numbers)

    def _charges(self, nodes: Any) -> Any:
        rows = [
            (self._entries[term.train] + term.operation, term.threshold, term.coeff, term.increment, False)
            for term in self.instance.objective
        ]
        # Whole numbers, so that the cost stays exact however often it is updated.
        jump, rate = round(BREACH * self.scale), round(BREACH * self.scale / self.seconds / 100) + 1
        for number, operation in enumerate(self._operations):
            if operation.start_ub is not None:
                rows.append((number, operation.start_ub + 1, rate, jump, True))
        rows.sort()
        charges = table(records.Charge, len(rows))
        charges[:] = [row[1:] for row in rows]
        counts = np.bincount(np.array([row[0] for row in rows], int), minlength=len(nodes))
        nodes.first_charge, nodes.end_charge = _ranges(counts)
        return charges

    def _estimates(self) -> tuple[Any, Any]:
        rows = look_ahead(self.instance)
        estimates = table(records.Estimate, len(rows))
        estimates[:] = [(*row, 0, 0) for row in rows]
        counts = [len(operation.successors) for operation in self._operations]
        estimates.first_successor, estimates.end_successor = _ranges(counts)
        successors = np.array([after for node in self._operations for after in node.successors], int)
        return estimates, (successors + np.repeat(self._entries[self._train_of], counts)).astype(np.int32)


def copy_plan(source: DispatchState, target: DispatchState) -> None:
    for name in PLAN_TABLES:
        _raw(getattr(target, name))[:] = _raw(getattr(source, name))
    for name in records.SearchStatus.dtype.names or ():
        setattr(target.search, name, getattr(source.search, name))


def _raw(array: Any) -> Any:
    """Bytes are copied far faster than records."""
    return np.asarray(array).view(np.uint8)


def _copied(record: Any) -> Any:
    return new(records.SearchStatus, **{name: record[name] for name in record.dtype.names})


def _longest_releases(operation: Operation) -> dict[str, int]:
    releases: dict[str, int] = {}
    for resource, release in operation.resources:
        releases[resource] = max(release, releases.get(resource, 0))
    return releases


def _ranges(counts: Any, offset: int = 0) -> tuple[Any, Any]:
    ends = offset + np.cumsum(counts, dtype=int)
    return ends - counts, ends
