"""How checkpoints hold problems and answers."""

import math
from dataclasses import replace
from typing import Annotated

import orjson
from pydantic import BaseModel, Field

from pipeline.run import PLAN, Codec, one_per_line
from shunter.dispatch import Event, Instance, Solution, check
from shunter.dispatch.files import ProblemFile, problem_data
from shunter.errors import InputError
from stages.dispatch.answer import BestKnown


class _StoredInstance(ProblemFile):
    name: str
    train_names: list[str]
    generated: bool


class _StoredAnswer(BaseModel):
    bound: Annotated[float, Field(ge=0)] | None
    """None for infinity, which JSON lacks."""
    events: list[Event] | None


def encode_instance(instance: Instance) -> object:
    data = problem_data(instance)
    trains = [[orjson.Fragment(orjson.dumps(operation)) for operation in train] for train in data["trains"]]
    about = {"name": instance.name, "generated": instance.generated, "train_names": instance.train_names}
    return {**about, **data, "trains": trains}


def decode_instance(data: object) -> Instance:
    stored = _StoredInstance.model_validate(data)
    instance = stored.instance(stored.name)
    return replace(instance, train_names=tuple(stored.train_names), generated=stored.generated)


def _encode_answer(answer: BestKnown) -> object:
    events = answer.solution and one_per_line(map(tuple, answer.solution.events), depth=1)
    return {"bound": None if math.isinf(answer.bound) else float(answer.bound), "events": events}


def _decode_answer(instance: Instance, data: object) -> BestKnown:
    stored = _StoredAnswer.model_validate(data)
    bound = math.inf if stored.bound is None else stored.bound
    if stored.events is None:
        return BestKnown(None, bound)
    events = tuple(stored.events)
    verdict = check(instance, Solution(0, events))
    if verdict.violations:
        raise InputError(*map(str, verdict.violations))
    if bound > verdict.cost:
        raise InputError(f"bound: it is above the solution's cost of {verdict.cost:,}; set it to 0")
    return BestKnown(Solution(round(verdict.cost), events), bound)


ANSWER = Codec(PLAN, _encode_answer, _decode_answer)
