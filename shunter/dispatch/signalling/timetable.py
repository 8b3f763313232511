"""A timetable as DISPLIB trains. Runs that share their stock become one train, which keeps its platform."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from shunter.dispatch.delays import validate_delays
from shunter.dispatch.instance import Instance, Operation, Term, Use
from shunter.dispatch.signalling.chains import BareOperation, Chain, chain_of, formation_times
from shunter.errors import InputError
from shunter.junction.model import Junction, Train
from shunter.junction.validation import validate_junction
from shunter.tables import quote

Node = int
Variant = tuple[Sequence[BareOperation], Sequence[Node]]
"""Steps, and the nodes that may follow the last of them."""


class OperationGraph:
    """It is built from the exit backwards, so that variants which end alike share their ends."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[BareOperation, tuple[Node, ...]], Node] = {}
        self.exit = self._node(BareOperation(0), ())

    def add(self, variants: Iterable[Variant]) -> list[Node]:
        """Variants that begin alike share their beginnings. Returns their first nodes, in the order given."""
        branches: list[dict[BareOperation, int]] = [{}]
        tails: dict[int, Sequence[Node]] = {}
        for steps, onward in variants:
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

    def finish(self, train: int, firsts: Sequence[Node]) -> tuple[tuple[Operation, ...], list[Term]]:
        """The operations that can be reached, behind an entry at which the train waits outside."""
        reached, kept = {self._node(BareOperation(0), firsts)}, []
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

    def _node(self, step: BareOperation, successors: Sequence[Node]) -> Node:
        return self._nodes.setdefault((step, tuple(successors)), len(self._nodes))


def from_junction(junction: Junction, delays: Mapping[str, int] | None = None) -> Instance:
    """The problem of running a junction's timetable when trains enter late by `delays`, in seconds.

    Its cost is the knock-on delay at stops and exits: what comes on top of each train's own delay.
    """
    delays = delays or {}
    validate_junction(junction)
    validate_delays(junction, delays)
    if not junction.trains:
        raise InputError(f'{junction.name} has no timetable to dispatch; list its "trains"')
    formation = formation_times(junction)
    trains, objective, names = [], [], []
    for number, runs in enumerate(_circulations(junction)):
        graph = OperationGraph()
        chains = {
            run.id: [chain_of(junction, run, route, delays.get(run.id, 0), formation) for route in run.routes]
            for run in runs
        }
        operations, terms = graph.finish(number, _add_runs(graph, runs, chains))
        trains.append(operations)
        objective += terms
        names.append(" + ".join(run.id for run in runs))
    return Instance(junction.name, tuple(trains), tuple(objective), tuple(names), junction.generated)


def _circulations(junction: Junction) -> Iterator[list[Train]]:
    for train in junction.trains:
        if not train.turnaround:
            runs = [train]
            while runs[-1].id in junction.onward:
                runs.append(junction.onward[runs[-1].id])
            yield runs


def _add_runs(graph: OperationGraph, runs: Sequence[Train], chains: Mapping[str, list[Chain]]) -> list[Node]:
    """From the last run to the first. A route is kept only if the next run can start where it ends."""
    departures: dict[str, list[Node]] = {}
    """The first nodes of the next run, by section."""
    turnaround = None
    for run in reversed(runs):
        variants: defaultdict[str, list[Variant]] = defaultdict(list)
        for steps, _, first, last in _with_due_times(run, chains[run.id]):
            if turnaround is None:
                variants[first].append((steps, [graph.exit]))
            elif last in departures:
                turn = steps[-1]._replace(min_duration=math.ceil(turnaround.time), resources=(Use(last),))
                variants[first].append(([*steps[:-1], turn], departures[last]))
        departures = {section: graph.add(own) for section, own in variants.items()}
        turnaround = run.turnaround
    if not departures:
        names = ", ".join(quote(run.id) for run in runs)
        raise InputError(f"{names} share their stock, but no routes of theirs meet at every turnaround")
    return [node for nodes in departures.values() for node in nodes]


def _with_due_times(train: Train, chains: list[Chain]) -> Iterator[Chain]:
    """It is due when it would come on its timetable route with no other train about, or as timetabled."""
    starts, ready = [], 0
    for step in chains[0].steps:
        starts.append(max(ready, step.start_lb))
        ready = starts[-1] + step.min_duration
    arrivals = zip(chains[0].stops, train.stops, strict=True)
    dues = [*(max(starts[place], math.ceil(stop.arrival or 0)) for place, stop in arrivals), starts[-1]]
    for chain in chains:
        steps = list(chain.steps)
        for place, due in zip([*chain.stops, -1], dues, strict=True):
            steps[place] = steps[place]._replace(due=due)
        yield chain._replace(steps=steps)
