"""Merges chains of steps into one train's graph, whose paths are exactly those chains."""

from collections.abc import Iterable, Sequence

from shunter.dispatch.instance import Operation, Term, Train
from shunter.dispatch.signalling.steps import Step

Node = int
Way = tuple[Sequence[Step], Sequence[Node]]
"""Steps, and the nodes that may follow the last of them."""


class Graph:
    """It is built from the exit backwards, so that ways which end alike share their ends."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Step, tuple[Node, ...]], Node] = {}
        self.exit = self._node(Step(0), ())

    def add(self, ways: Iterable[Way]) -> list[Node]:
        """Ways that begin alike share their beginnings. Returns their first nodes, in the order given."""
        branches: list[dict[Step, int]] = [{}]
        tails: dict[int, Sequence[Node]] = {}
        for steps, onward in ways:
            here = 0
            for step in steps:
                if step not in branches[here]:
                    branches[here][step] = len(branches)
                    branches.append({})
                here = branches[here][step]
            tails[here] = onward
        following: dict[int, list[Node]] = {}
        for here in reversed(range(len(branches))):
            nodes = [self._node(step, following[there]) for step, there in branches[here].items()]
            following[here] = [*nodes, *tails.get(here, ())]
        return following[0]

    def finish(self, train: int, firsts: Sequence[Node]) -> tuple[Train, list[Term]]:
        """The operations that can be reached, behind an entry at which the train waits outside."""
        reached, kept = {self._node(Step(0), firsts)}, []
        for (step, successors), node in reversed(self._nodes.items()):
            if node in reached:
                reached.update(successors)
                kept.append((node, step, successors))
        numbers = {node: number for number, (node, _, _) in enumerate(kept)}
        operations = tuple(
            Operation(
                step.min_duration,
                tuple(numbers[to] for to in successors),
                step.start_lb,
                None,
                step.resources,
            )
            for _, step, successors in kept
        )
        terms = [
            Term(train, numbers[node], step.due, coeff=1) for node, step, _ in kept if step.due is not None
        ]
        return operations, terms

    def _node(self, step: Step, successors: Sequence[Node]) -> Node:
        return self._nodes.setdefault((step, tuple(successors)), len(self._nodes))
