"""Reads a plan into the kernel's itineraries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shunter.clock import DAY
from shunter.site.instance import Instance, Kind
from shunter.site.plan import Event, EventKind, Plan
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.network import Chain, Network, Port, is_seam
from stages.site.kernel.tables.records import MAX_HOPS, MAX_STEPS, NONE, Itinerary, Step
from stages.site.kernel.tables.track import SIDES

Passage = tuple[Port, int]
"""A gate of a track group, as its port and its bit."""


@dataclass
class _Draft:
    """A step as it is being read."""

    start: int
    passages: list[Passage] = field(default_factory=list)
    place: str | None = None
    sides: list[str | None] = field(default_factory=lambda: [None, None])
    enter: int = 0
    exit: int = 0
    work_day: int = NONE
    work_from: int = 0
    cuts: int = 0
    joins: int = 0
    due: int = 0

    @property
    def chain(self) -> Chain:
        ports = [port for port, _ in self.passages]
        return tuple(zip(ports[::2], ports[1::2], strict=True))


def read_itineraries(instance: Instance, plan: Plan) -> tuple[Model, Any, Any]:
    """A model that has the plan's corridors, with the rows of itineraries and of steps for `adopt`.

    A train is left out if it cannot be read, has more steps than a row holds, or uses a gate that the planner
    ignores. Only schedules that keep rules S1 to S7 may be booked.
    """
    network = Network(instance)
    reader = _Reader(instance, network)
    trains = {arrival.train for arrival in instance.arrivals.values()} | set(instance.initial_trains)
    drafts = {
        train: steps
        for train, events in plan.schedules.items()
        if train in trains and (steps := reader.steps(events))
    }
    model = Model(
        instance, network, {step.chain for steps in drafts.values() for step in steps if step.passages}
    )
    corridors = {chain: index for index, chain in reversed(list(enumerate(model.track.chains)))}
    itineraries, rows = np.zeros(model.units, Itinerary.dtype), np.zeros((model.units, MAX_STEPS), Step.dtype)
    for train, steps in drafts.items():
        unit = model.timetable.unit_index[train]
        leaves = [event.complement for event in plan.schedules[train] if event.kind is EventKind.DEPARTURE]
        departure = model.timetable.departure_index.get(leaves[0], NONE) if leaves else NONE
        itineraries[unit] = True, len(steps), departure, 0, 0, 0.0, 1
        origin, own = NONE, _corridors_of(model, unit) | _corridors_of(model, departure)
        for index, step in enumerate(steps):
            place = NONE if step.place is None else model.track.place_index[step.place]
            gates = [bit for _, bit in step.passages[:1] + step.passages[1::2]]
            values = vars(step) | {
                "corridor": own.get(step.chain, corridors.get(step.chain, NONE)),
                "origin": origin,
                "gates": gates + [0] * (MAX_HOPS + 1 - len(gates)),
                "gated": True,
                "side_in": SIDES.get(step.sides[0], NONE),
                "side_out": SIDES.get(step.sides[1], NONE),
                "place": place,
            }
            rows[unit, index] = tuple(values.get(name, 0) for name in Step.dtype.names or ())
            origin = place
    return model, itineraries, rows


def _corridors_of(model: Model, call: int) -> dict[Chain, int]:
    """Calls that share a chain of track groups may differ in the lines that they can use."""
    if call == NONE:
        return {}
    calls = np.asarray(model.timetable.tables["calls"])
    first, count = int(calls["first_corridor"][call]), int(calls["corridors"][call])
    return {model.track.chains[index]: index for index in range(first, first + count)}


class _Reader:
    def __init__(self, instance: Instance, network: Network) -> None:
        self.resources = instance.resources
        self.passages: dict[tuple[str, str], Passage] = {}
        """By resource and gate. A place's gate is listed only if it leads straight to another place."""
        for port, gates in network.gates.items():
            for bit, gate in enumerate(gates):
                named = network.meets[gate] if is_seam(port.group) else gate
                if named:
                    self.passages[named.resource, named.label] = port, bit

    def steps(self, events: Sequence[Event]) -> list[_Draft]:
        try:
            steps = list(self._steps(events))
        except (KeyError, IndexError):
            return []
        fits = len(steps) <= MAX_STEPS and all(
            len(step.passages) in range(0, 2 * MAX_HOPS + 1, 2) for step in steps
        )
        return steps if fits else []

    def _steps(self, events: Sequence[Event]) -> Iterator[_Draft]:
        step = _Draft(events[0].time)
        for time, kind, resource, gate, _ in events:
            if kind is EventKind.BEGIN_MAINTENANCE:
                step.work_day, step.work_from = time // DAY, time
            elif kind is EventKind.BEGIN_DISJUNCTION:
                step.cuts += 1
            elif kind is EventKind.BEGIN_JUNCTION:
                step.joins, step.due = step.joins + 1, step.due if step.joins else time
            if kind is not EventKind.ENTER_RESOURCE and kind is not EventKind.EXIT_RESOURCE:
                continue
            if self.resources[resource].kind is Kind.TRACK_GROUP:
                step.passages.append(self.passages[resource, gate])
                step.enter = step.exit = time
                continue
            if kind is EventKind.ENTER_RESOURCE:
                step.place, step.enter, step.sides[0] = resource, time, gate[:1] or None
            else:
                step.exit, step.sides[1] = time, gate[:1] or None
                yield step
                step = _Draft(time)
            if (resource, gate) in self.passages:
                step.passages.append(self.passages[resource, gate])
        if step.passages:
            yield step
