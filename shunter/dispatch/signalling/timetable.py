"""A timetable as DISPLIB trains. Runs that share their stock become one train, which keeps its platform."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from shunter.dispatch.delays import validate_delays
from shunter.dispatch.instance import Instance, Use
from shunter.dispatch.signalling.graph import Graph, Node, Way
from shunter.dispatch.signalling.steps import Chain, chain_of, formation_times
from shunter.errors import InputError
from shunter.junction.model import Junction, Train
from shunter.junction.validation import validate_junction
from shunter.tables import quote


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
        graph = Graph()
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


def _add_runs(graph: Graph, runs: Sequence[Train], chains: Mapping[str, list[Chain]]) -> list[Node]:
    """From the last run to the first. A route is kept only if the next run can start where it ends."""
    departures: dict[str, list[Node]] = {}
    """The first nodes of the next run, by section."""
    turnaround = None
    for run in reversed(runs):
        ways: defaultdict[str, list[Way]] = defaultdict(list)
        for steps, _, first, last in _with_due_times(run, chains[run.id]):
            if turnaround is None:
                ways[first].append((steps, [graph.exit]))
            elif last in departures:
                turn = steps[-1]._replace(min_duration=math.ceil(turnaround.time), resources=(Use(last),))
                ways[first].append(([*steps[:-1], turn], departures[last]))
        departures = {section: graph.add(own) for section, own in ways.items()}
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
