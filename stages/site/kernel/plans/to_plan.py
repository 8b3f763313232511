"""Writes the kernel's itineraries out as events."""

from collections import defaultdict, namedtuple
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, cast

import numpy as np

from shunter.site.instance import Gate
from shunter.site.memo import PlanMemo
from shunter.site.plan import ENTERS, EXITS, TASK_EVENTS, Event, EventKind, Plan, as_event
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.network import is_seam
from stages.site.kernel.tables.records import MAX_STEPS, NONE, Step
from stages.site.kernel.tables.state import State

MAINTENANCE = EventKind.BEGIN_MAINTENANCE, EventKind.END_MAINTENANCE
Jobs = list[tuple[int, int, str]]
"""Each as its start, its end and its task."""
_StepValues = namedtuple("_StepValues", Step.dtype.names or ())  # type: ignore[misc]
ORIGINS: PlanMemo[tuple[Model, Any, Any]] = PlanMemo()
"""The model, the itineraries and the steps in use that a plan was written from."""


def snapshot(model: Model, state: State, only: list[int] | None = None) -> Callable[[], Plan]:
    """Copy the plan as it now stands, or `only` some units, and return a function that writes it out."""
    itineraries = np.asarray(state.itineraries)[: model.units].copy()
    if only is not None:
        itineraries["placed"] &= np.isin(np.arange(model.units), only)
    used = np.arange(MAX_STEPS) < (itineraries["steps"] * itineraries["placed"])[:, None]
    steps = np.asarray(state.steps)[: model.units].view(f"V{Step.dtype.itemsize}")[used].view(Step.dtype)
    return partial(_write, model, itineraries, steps)


def _write(model: Model, itineraries: Any, steps: Any) -> Plan:
    fields: tuple[str, ...] = _StepValues._fields
    values = cast(Iterator[Step], map(_StepValues, *(steps[name].tolist() for name in fields)))
    placed, counts = itineraries["placed"].nonzero()[0].tolist(), itineraries["steps"].tolist()
    writer = _Writer(model, {unit: list(islice(values, counts[unit])) for unit in placed})
    ends: list[tuple[int, int]] = itineraries[["category", "departure"]].tolist()
    schedules = {
        model.timetable.trains[unit]: writer.schedule(
            unit, ends[unit][0], ends[unit][1], _jobs(model, itineraries[unit])
        )
        for unit in placed
    }
    plan = Plan.model_construct(schedules=schedules)
    ORIGINS.keep(model.instance, plan, (model, itineraries, steps))
    return plan


def _jobs(model: Model, itinerary: Any) -> Jobs:
    if not (count := itinerary["jobs"]):
        return []
    tasks = list(model.instance.tasks)
    columns = (itinerary[name][:count].tolist() for name in ("job_start", "job_end", "job_task"))
    return sorted((start, end, tasks[task]) for start, end, task in zip(*columns, strict=True))


def _identity(leg: Step) -> tuple[int, ...]:
    return leg.corridor, leg.start, leg.origin, leg.place


class _Writer:
    def __init__(self, model: Model, itineraries: dict[int, list[Step]]) -> None:
        self.track, self.timetable, self.itineraries = model.track, model.timetable, itineraries
        self.parameters, self.categories = model.instance.parameters, list(model.instance.categories.values())
        self.riders: dict[tuple[int, ...], list[tuple[int, int]]] = defaultdict(list)
        for unit, steps in itineraries.items():
            for index, leg in enumerate(steps):
                self.riders[_identity(leg)].append((unit, index))
        network = self.track.network
        labels = {port: [gate.label for gate in gates] for port, gates in network.gates.items()}
        far = {port: [_label(network.meets[gate]) for gate in gates] for port, gates in network.gates.items()}
        used = {corridor: self.track.chains[corridor] for corridor, *_ in self.riders if corridor != NONE}
        self.hops = {
            corridor: [
                (hop, entry.group, network.groups[entry.group].crossing_time, labels[entry], labels[exit])
                for hop, (entry, exit) in enumerate(chain)
                if not is_seam(entry.group)
            ]
            for corridor, chain in used.items()
        }
        self.gates_out = {corridor: far[chain[0][0]] for corridor, chain in used.items()}
        self.gates_in = {corridor: far[chain[-1][1]] for corridor, chain in used.items()}
        """By corridor, the gates of the places at its ends."""

    def schedule(self, unit: int, category: int, departure: int, jobs: Jobs) -> tuple[Event, ...]:
        events: list[Event] = []
        for index, step in enumerate(self.itineraries[unit]):
            if step.corridor != NONE:
                events += self._leg(step)
            if step.place != NONE:
                events += self._stay(unit, index, category, departure, jobs)
        first, last = events[0], events[-1]
        enter = Event(first.time, EventKind.ENTER_SYSTEM, first.resource)
        return enter, *events, Event(last.time, EventKind.EXIT_SYSTEM, last.resource)

    def _leg(self, leg: Step) -> Iterator[Event]:
        time, gates = leg.start, leg.gates
        for hop, group, crossing_time, entries, exits in self.hops[leg.corridor]:
            yield as_event((time, ENTERS, group, entries[gates[hop]], ""))
            time += crossing_time
            yield as_event((time, EXITS, group, exits[gates[hop + 1]], ""))

    def _stay(self, unit: int, index: int, category: int, departure: int, jobs: Jobs) -> Iterator[Event]:
        steps, chains = self.itineraries[unit], self.track.chains
        stay, gate_in, gate_out = steps[index], "", ""
        place = self.track.places[stay.place]
        if stay.corridor != NONE:
            gate_in = self.gates_in[stay.corridor][stay.gates[len(chains[stay.corridor])]]
        yield as_event((stay.enter, ENTERS, place.id, gate_in, ""))
        if index == 0 and stay.corridor != NONE:
            yield Event(stay.enter, EventKind.ARRIVAL, place.id, "", self.timetable.calls[unit].id)
        if stay.cuts:
            yield from self._disjunctions(stay, place.id)
        work = [
            (start, end, TASK_EVENTS, task) for start, end, task in jobs if stay.enter <= start < stay.exit
        ]
        if stay.work_day != NONE and place.maintenance:
            kind, start = self.categories[category], max(stay.ready, stay.work_from)
            duration = (
                kind.distance_maintenance_time if place.maintenance == "D" else kind.time_maintenance_time
            )
            work.append((start, start + duration, MAINTENANCE, place.maintenance))
        for start, end, (begins, ends), name in sorted(work):
            yield Event(start, begins, place.id, "", name)
            yield Event(end, ends, place.id, "", name)
        if index + 1 < len(steps):
            onward = steps[index + 1]
            gate_out = self.gates_out[onward.corridor][onward.gates[0]]
            if stay.joins:
                yield from self._junctions(stay, onward, place.id)
            if onward.place == NONE:
                yield Event(stay.exit, EventKind.DEPARTURE, place.id, "", self.timetable.calls[departure].id)
        yield as_event((stay.exit, EXITS, place.id, gate_out, ""))

    def _convoy(self, leg: Step) -> list[tuple[int, int]]:
        return sorted(
            self.riders[_identity(leg)], key=lambda rider: self.itineraries[rider[0]][rider[1]].rank
        )

    def _disjunctions(self, stay: Step, place: str) -> Iterator[Event]:
        """The first cut takes off part 0, the next part 1, and so on."""
        parts = [(self.timetable.trains[u], self.itineraries[u][i].part) for u, i in self._convoy(stay)]
        for cut in range(min(stay.part + 1, stay.cuts)):
            time = stay.enter + cut * self.parameters.disjunction_time
            whole, own = _couple(parts, cut, stay.part)
            yield Event(time, EventKind.BEGIN_DISJUNCTION, place, "", whole)
            yield Event(time + self.parameters.disjunction_time, EventKind.END_DISJUNCTION, place, "", own)

    def _junctions(self, stay: Step, onward: Step, place: str) -> Iterator[Event]:
        """The last junction adds piece 0, the one before it piece 1, and so on."""
        pieces = [
            (self.timetable.trains[u], self.itineraries[u][i - 1].piece) for u, i in self._convoy(onward)
        ]
        if onward.place != NONE and stay.side_out == onward.side_in:
            pieces.reverse()
        for join in reversed(range(min(stay.piece + 1, stay.joins))):
            time = stay.due + (stay.joins - 1 - join) * self.parameters.junction_time
            whole, own = _couple(pieces, join, stay.piece)
            yield Event(time, EventKind.BEGIN_JUNCTION, place, "", own)
            yield Event(time + self.parameters.junction_time, EventKind.END_JUNCTION, place, "", whole)


def _couple(blocks: list[tuple[str, int]], first: int, own: int) -> tuple[str, str]:
    """The convoy from block `first` on; and, when that block is apart, the side of it that holds `own`."""
    whole = [(train, block) for train, block in blocks if block >= first]
    side = [train for train, block in whole if (block == first) == (own == first)]
    return "+".join(train for train, _ in whole), "+".join(side)


def _label(gate: Gate | None) -> str:
    return gate.label if gate else ""
