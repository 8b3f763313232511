"""Problems and solutions in DISPLIB's JSON format. A problem may also be a junction with a timetable."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, NotRequired

import orjson
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12.

from shunter.dispatch.delays import read_delays
from shunter.dispatch.instance import Instance, Operation, Term, Use
from shunter.dispatch.plan import Event, Solution
from shunter.dispatch.signalling import from_junction
from shunter.dispatch.validation import MAX_NUMBER, MAX_OPERATIONS, count_faults, faults
from shunter.documents import MOST_PROBLEMS, NUMBER, Document, Steps, json_path, validation_faults
from shunter.errors import InputError
from shunter.junction import read_junction
from shunter.tables import write_text
from shunter.tables.input_log import lookalikes, quote

SIMILAR_RESOURCES = "Resources whose names look alike are kept apart, so two trains may use them at once"
UNKNOWN_KEYS = "Keys that a solution does not have are ignored"

Number = Annotated[int, Field(ge=0, le=MAX_NUMBER), NUMBER]
Whole = Annotated[int, Field(gt=-(2**63), lt=2**63), NUMBER]


class _UseEntry(TypedDict):
    resource: str
    release_time: NotRequired[Number | None]


class _OperationEntry(TypedDict):
    min_duration: NotRequired[Number | None]
    successors: Annotated[list[Number], Field(fail_fast=True)]
    start_lb: NotRequired[Number | None]
    start_ub: NotRequired[Number | None]
    resources: NotRequired[Annotated[list[_UseEntry] | None, Field(fail_fast=True)]]


class _TermEntry(TypedDict):
    type: Literal["op_delay"]
    train: Number
    operation: Number
    threshold: NotRequired[Number | None]
    coeff: NotRequired[Number | None]
    increment: NotRequired[Number | None]


class _EventEntry(TypedDict):
    time: Whole
    train: Whole
    operation: Whole


class ProblemFile(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    trains: list[list[_OperationEntry]]
    objective: list[_TermEntry]

    def instance(self, name: str) -> Instance:
        trains = tuple(tuple(map(_operation, train)) for train in self.trains)
        return Instance(name, trains, tuple(map(_term, self.objective)))


class SolutionFile(BaseModel):
    model_config = ConfigDict(strict=True)

    objective_value: Whole | None = None
    events: list[_EventEntry]

    def solution(self) -> Solution:
        return Solution(
            self.objective_value, tuple(Event(it["time"], it["train"], it["operation"]) for it in self.events)
        )


def read_instance(path: str | os.PathLike[str], delays: str | os.PathLike[str] | None = None) -> Instance:
    """Read a DISPLIB problem, or a junction and perhaps a file of its `delays`.

    Raises `InputError` with the line and cause of each fault.
    """
    path = Path(path)
    if path.is_dir() or _is_junction(document := Document(path)):
        junction = read_junction(path)
        late, generated = ({}, False) if delays is None else read_delays(delays, junction)
        return replace(from_junction(junction, late), generated=junction.generated or generated)
    if delays is not None:
        raise InputError(f"{path}: delays go with a junction; a DISPLIB problem has them in its start_lb")
    return _displib_problem(document)


def _is_junction(document: Document) -> bool:
    return isinstance(document.data, dict) and not document.data.keys().isdisjoint({"format", "sections"})


def _displib_problem(document: Document) -> Instance:
    if not isinstance(document.data, dict):
        document.refuse([((), 'a problem is a JSON object with "trains" and "objective"')])
    if "events" in document.data:
        document.refuse([((), "this is a solution, but a problem is needed; name the problem first")])
    trains, terms = document.data.get("trains"), document.data.get("objective")
    if found := list(count_faults(_listed(trains), _listed(terms))):
        document.refuse(found)
    instance = document.parse(ProblemFile).instance(document.path.stem)
    if found := list(faults(instance)):
        document.refuse(found)
    document.warn(SIMILAR_RESOURCES, _similar_resources(instance))
    return instance


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def _similar_resources(instance: Instance) -> list[tuple[Steps, str]]:
    first: dict[str, Steps] = {}
    for train, operations in enumerate(instance.trains):
        for number, operation in enumerate(operations):
            for place, use in enumerate(operation.resources):
                if use.resource not in first:
                    first[use.resource] = ("trains", train, number, "resources", place)
    return [(first[name], f"{quote(name)} is not {quote(other)}") for name, other in lookalikes(first)]


def validate_instance(instance: Instance) -> None:
    """Hold an instance that a program has built to the same rules as a file."""
    try:
        ProblemFile.model_validate(problem_data(instance))
    except ValidationError as error:
        found = validation_faults(error)
    else:
        found = list(faults(instance))
    if found:
        raise InputError(*(f"{json_path(steps)}: {cause}" for steps, cause in found[:MOST_PROBLEMS]))


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write a DISPLIB problem, one operation to a line. The format has no place for names."""
    data = problem_data(instance)
    trains = ",\n".join(map(_lines, data["trains"]))
    write_text(Path(path), f'{{"trains": [\n{trains}\n],\n"objective": {_lines(data["objective"])}}}\n')


def read_solution(path: str | os.PathLike[str]) -> Solution:
    """Read a DISPLIB solution. Only its form is validated; `check` tests the rules."""
    document = Document(Path(path))
    if not isinstance(document.data, dict):
        document.refuse([((), 'a solution is a JSON object with "objective_value" and "events"')])
    if "trains" in document.data:
        document.refuse([((), "this is a problem, but a solution is needed")])
    if len(events := _listed(document.data.get("events"))) > MAX_OPERATIONS:
        document.refuse([(("events",), f"there are {len(events):,}, and the limit is {MAX_OPERATIONS:,}")])
    solution = document.parse(SolutionFile).solution()
    unknown: list[Steps] = [(key,) for key in document.data if key not in SolutionFile.model_fields]
    unknown += [
        ("events", place, key)
        for place, event in enumerate(events)
        for key in event
        if key not in Event._fields
    ]
    document.warn(UNKNOWN_KEYS, [(steps, "is unknown") for steps in unknown])
    return solution


def write_solution(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write a DISPLIB solution, one event to a line."""
    claim = "" if solution.objective_value is None else f'"objective_value": {solution.objective_value}, '
    events = _lines(event._asdict() for event in solution.events)
    write_text(Path(path), f'{{{claim}"events": {events}}}\n')


def problem_data(instance: Instance) -> dict[str, Any]:
    return {
        "trains": [list(map(_operation_entry, train)) for train in instance.trains],
        "objective": [{"type": "op_delay", **term._asdict()} for term in instance.objective],
    }


def _lines(entries: Iterable[object]) -> str:
    return "[\n " + b",\n ".join(map(orjson.dumps, entries)).decode() + "\n]"


def _operation(entry: _OperationEntry) -> Operation:
    return Operation(
        entry.get("min_duration") or 0,
        tuple(dict.fromkeys(entry["successors"])),
        entry.get("start_lb") or 0,
        entry.get("start_ub"),
        tuple([Use(use["resource"], use.get("release_time") or 0) for use in entry.get("resources") or ()]),
    )


def _term(entry: _TermEntry) -> Term:
    prices = entry.get("threshold") or 0, entry.get("coeff") or 0, entry.get("increment") or 0
    return Term(entry["train"], entry["operation"], *prices)


def _operation_entry(operation: Operation) -> _OperationEntry:
    entry: _OperationEntry = {
        "min_duration": operation.min_duration,
        "successors": list(operation.successors),
    }
    if operation.start_lb:
        entry["start_lb"] = operation.start_lb
    if operation.start_ub is not None:
        entry["start_ub"] = operation.start_ub
    if operation.resources:
        entry["resources"] = [
            {"resource": resource, "release_time": release} if release else {"resource": resource}
            for resource, release in operation.resources
        ]
    return entry
