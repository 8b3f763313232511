"""Reads a plan into the kernel's itineraries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from shunter.clock import DAY
from shunter.site.instance import Instance, Kind
from shunter.site.plan import Event, EventKind, Plan
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.network import Chain, GroupSide, Network, is_seam
from stages.site.kernel.tables.records import MAX_HOPS, MAX_JOBS, MAX_STEPS, NONE, Itinerary, Step
from stages.site.kernel.tables.track import SIDES, TrackTables

JOB_FIELDS = "job_task", "job_start", "job_end"
Passage = tuple[GroupSide, int]
"""A gate of a track group, as its port and its bit."""


@dataclass(slots=True)
class Draft:
    """A step as it is read."""

    start: int
    origin: str | None = None
    passages: list[Passage] = field(default_factory=list)
    place: str | None = None
    side_in: str | None = None
    side_out: str | None = None
    enter: int = 0
    exit: int = 0
    work_day: int = NONE
    work_from: int = 0
    jobs: tuple[tuple[str, int, int], ...] = ()
    """Each as its task, its start and its end."""
    departure: str = ""
    """Named by the last step."""

    @property
    def chain(self) -> Chain:
        ports = [port for port, _ in self.passages]
        return tuple(zip(ports[::2], ports[1::2], strict=True))


def read_itineraries(instance: Instance, plan: Plan) -> tuple[Model, Any, Any]:
    """A model that has the plan's corridors, with the rows of itineraries and of steps for `adopt`.

    A train is left out if it cannot be read, has more steps than a row holds, or uses a gate that the planner
    ignores. Only schedules that keep rules S1 to S8 may be booked.
    """
    network = Network(instance)
    drafts = read_drafts(instance, network, plan)
    return tabulate(instance, network, {train: it for train, it in drafts.items() if fits_a_row(it)})


def read_drafts(instance: Instance, network: Network, plan: Plan) -> dict[str, list[Draft]]:
    """The steps of each train that the instance knows; none for a train that cannot be read."""
    reader = _PlanReader(instance, network)
    trains = {arrival.train for arrival in instance.arrivals.values()} | set(instance.initial_trains)
    return {
        train: reader.steps(events) for train, events in plan.schedules.items() if train in trains and events
    }


def fits_a_row(steps: Sequence[Draft]) -> bool:
    return 0 < len(steps) <= MAX_STEPS and sum(len(step.jobs) for step in steps) <= MAX_JOBS


def tabulate(instance: Instance, network: Network, drafts: dict[str, list[Draft]]) -> tuple[Model, Any, Any]:
    chains = [step.chain for steps in drafts.values() for step in steps]
    model = Model(instance, network, filter(None, dict.fromkeys(chains)))
    timetable, itineraries = model.timetable, np.zeros(model.units, Itinerary.dtype)
    units: list[int] = []
    for train, steps in drafts.items():
        unit = timetable.unit_index[train]
        departure = timetable.departure_index.get(steps[-1].departure, NONE)
        jobs = [(timetable.task_index.get(task, NONE), *times) for it in steps for task, *times in it.jobs]
        _fill(itineraries[unit], len(steps), departure, [job for job in jobs if job[0] != NONE])
        units += [unit] * len(steps)
    flat = _steps(model.track, [step for steps in drafts.values() for step in steps])
    first = _first_corridors(model.track)
    flat["corridor"] = [first.get(chain, NONE) for chain in chains]
    return model, itineraries, _in_rows(model, itineraries, flat[np.argsort(units, kind="stable")])


def as_if_read(model: Model, written: Any, written_steps: Any) -> tuple[Model, Any, Any]:
    """What `read_itineraries` would make of the plan that was written from these rows, but sooner.

    A stage thus starts from the same state, whether it follows another or resumes from a checkpoint.
    """
    itineraries, steps = np.zeros(model.units, Itinerary.dtype), np.zeros(len(written_steps), Step.dtype)
    placed = written["placed"].nonzero()
    itineraries["placed"][placed] = itineraries["stamp"][placed] = 1
    for name in ("steps", "departure"):
        itineraries[name][placed] = written[name][placed]
    for unit in np.flatnonzero(written["placed"] * written["jobs"]):
        row = written[unit]
        jobs = zip(*(row[name][: row["jobs"]].tolist() for name in JOB_FIELDS), strict=True)
        _fill(itineraries[unit], row["steps"], row["departure"], sorted(jobs, key=itemgetter(1, 2, 0)))
    for name in ("start", "origin", "place", "enter", "exit", "side_in", "side_out", "work_day"):
        steps[name] = written_steps[name]
    steps["side_in"][steps["place"] == NONE] = steps["side_out"][steps["place"] == NONE] = NONE
    chains, first = model.track.chains, _first_corridors(model.track)
    # A step without a corridor has `NONE`, which picks the last of each list.
    steps["corridor"] = np.array([*map(first.get, chains), NONE])[written_steps["corridor"]]
    gates = np.array([*(len(chain) + 1 for chain in chains), 0])[written_steps["corridor"]]
    steps["gates"], steps["gated"] = written_steps["gates"] * (np.arange(MAX_HOPS + 1) < gates[:, None]), True
    works = steps["work_day"] != NONE
    steps["work_from"] = np.maximum(written_steps["work_from"], written_steps["ready"]) * works
    return model.renewed(), itineraries, _in_rows(model, itineraries, steps)


def _first_corridors(track: TrackTables) -> dict[Chain, int]:
    return {chain: index for index, chain in reversed(list(enumerate(track.chains)))}


def _in_rows(model: Model, itineraries: Any, steps: Any) -> Any:
    """From the steps of one unit after another, each with the first corridor that has its chain."""
    rows = np.zeros((model.units, MAX_STEPS), Step.dtype)
    rows[np.arange(MAX_STEPS) < itineraries["steps"][:, None]] = steps
    first = _first_corridors(model.track)
    twins = [first[chain] for chain in model.track.chains]
    ways = np.asarray(model.timetable.tables["calls"])[["first_corridor", "corridors"]].tolist()
    corridors = rows["corridor"].tolist()
    for unit, (count, departure) in enumerate(itineraries[["steps", "departure"]].tolist()):
        # Calls that share a chain of track groups may differ in the lines that they can use.
        spans = (ways[call] for call in (unit, departure) if call != NONE)
        own = {twins[index]: index for start, size in spans for index in range(start, start + size)}
        corridors[unit][:count] = [own.get(it, it) for it in corridors[unit][:count]]
    rows["corridor"] = np.reshape(corridors, rows.shape)
    return rows


def _fill(itinerary: Any, steps: int, departure: int, jobs: list[tuple[int, ...]]) -> None:
    for name, value in {
        "placed": 1,
        "steps": steps,
        "departure": departure,
        "jobs": len(jobs),
        "stamp": 1,
    }.items():
        itinerary[name] = value
    for name, column in zip(JOB_FIELDS, zip(*jobs, strict=True), strict=False):
        itinerary[name][: len(jobs)] = column


def _steps(track: TrackTables, drafts: list[Draft]) -> Any:
    steps = np.zeros(len(drafts), Step.dtype)
    steps["gated"] = True
    for name in ("start", "enter", "exit", "work_day", "work_from"):
        steps[name] = list(map(attrgetter(name), drafts))
    numbering: dict[str, Any] = {"origin": track.place_index, "place": track.place_index}
    for name, numbers in (numbering | {"side_in": SIDES, "side_out": SIDES}).items():
        steps[name] = [numbers.get(it, NONE) for it in map(attrgetter(name), drafts)]
    for gates, draft in zip(steps["gates"], drafts, strict=True):
        bits = [bit for _, bit in draft.passages[:1] + draft.passages[1::2]]
        gates[: len(bits)] = bits
    return steps


class _PlanReader:
    def __init__(self, instance: Instance, network: Network) -> None:
        self.is_group = {name: it.kind is Kind.TRACK_GROUP for name, it in instance.resources.items()}
        self.passages: dict[tuple[str, str], Passage] = {}
        """By resource and gate. A place's gate is listed only if it leads straight to another place."""
        for port, gates in network.gates.items():
            for bit, gate in enumerate(gates):
                named = network.meets[gate] if is_seam(port.group) else gate
                if named:
                    self.passages[named.resource, named.label] = port, bit

    def steps(self, events: Sequence[Event]) -> list[Draft]:
        try:
            steps = list(self._steps(events))
        except KeyError:
            return []
        return steps if all(len(step.passages) in range(0, 2 * MAX_HOPS + 1, 2) for step in steps) else []

    def _steps(self, events: Sequence[Event]) -> Iterator[Draft]:
        step, departure, begun = Draft(events[0].time), "", 0
        enters, exits, passages = EventKind.ENTER_RESOURCE, EventKind.EXIT_RESOURCE, self.passages
        for time, kind, resource, gate, complement in events:
            if kind is enters or kind is exits:
                if self.is_group[resource]:
                    step.passages.append(passages[resource, gate])
                    step.enter = step.exit = time
                    continue
                if kind is enters:
                    step.place, step.enter, step.side_in = resource, time, gate[:1] or None
                else:
                    step.exit, step.side_out = time, gate[:1] or None
                    yield step
                    step = Draft(time, step.place, departure=departure)
                if (resource, gate) in passages:
                    step.passages.append(passages[resource, gate])
            elif kind is EventKind.DEPARTURE:
                departure = departure or complement
            elif kind is EventKind.BEGIN_MAINTENANCE:
                step.work_day, step.work_from = time // DAY, time
            elif kind is EventKind.BEGIN_TASK:
                begun = time
            elif kind is EventKind.END_TASK:
                step.jobs += ((complement, begun, time),)
        if step.passages:
            yield step
