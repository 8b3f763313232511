"""Dispatching's methods, and how the time is shared between their stages."""

import math
import warnings
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from pipeline.dispatch.forms import ANSWER, decode_instance, encode_instance
from pipeline.dispatch.summary import solution_facts, solution_rows
from pipeline.finding import find_input, location_of
from pipeline.run import PLAN, Problem, Source, Stage, lazy
from pipeline.run.collector import collecting_rarely
from pipeline.run.problem import Judgement
from shunter.dispatch import Instance, Solution, check, read_instance, read_solution, write_solution
from shunter.dispatch.displib import validate_instance
from shunter.errors import InputWarning

# What checking, writing and reporting take on an ordinary machine.
CLOSING_SECONDS = 0.3
CLOSING_SECONDS_PER_OPERATION = 2e-5

FIRST_STEP_SHARE, FIRST_STEP_SECONDS = 0.25, 10
"""The most that goes to the timetable's routes. The paper gives them ten seconds too."""

_NO_SOLUTION = SimpleNamespace(feasible=False, cost=math.inf, terms={}, violations=())


def open_instance(name: str, delays: Path | None = None) -> tuple[Instance, Source]:
    path = find_input(name, f"{name}.json") or Path(name)
    with collecting_rarely():
        instance = read_instance(path, delays)
    return instance, Source(location=location_of(path), kind="generated" if instance.generated else "own")


def _judge(instance: Instance, solution: Solution | None) -> Judgement:
    if solution is None:
        return _NO_SOLUTION
    verdict = check(instance, solution)
    if verdict.feasible and verdict.cost != solution.objective_value:
        message = f"objective_value is {solution.objective_value:,}, but the events cost {verdict.cost:,}"
        warnings.warn(InputWarning(message), stacklevel=1)
    return verdict


def _two_steps(package: str) -> tuple[Stage, ...]:
    reroute = Stage(
        "reroute", lazy(f"{package}:free_routes"), (PLAN,), ANSWER, share=1, searches=True, needs_load=False
    )
    reorder = replace(
        reroute,
        name="reorder",
        run=lazy(f"{package}:keep_routes"),
        share=FIRST_STEP_SHARE,
        most_seconds=lambda instance: FIRST_STEP_SECONDS,
    )
    return (
        Stage("slot", lazy("stages.dispatch.exact.slots:slot"), (), ANSWER, needs_load=False),
        reorder,
        reroute,
    )


def _closing_seconds(instance: Instance) -> float:
    return CLOSING_SECONDS + CLOSING_SECONDS_PER_OPERATION * sum(map(len, instance.trains))


DISPATCH = Problem(
    name="dispatch",
    instance_type=Instance,
    methods={
        "best": (
            Stage("insert", lazy("stages.dispatch.search:insert"), (), ANSWER, share=1),
            Stage("improve", lazy("stages.dispatch.search:improve"), (PLAN,), ANSWER, share=1, searches=True),
        ),
        "cp": _two_steps("stages.dispatch.cp"),
        "milp": _two_steps("stages.dispatch.milp"),
    },
    read=open_instance,
    validate=validate_instance,
    encode_instance=encode_instance,
    decode_instance=decode_instance,
    check=_judge,
    plan_file="solution.json",
    read_plan=read_solution,
    write_plan=write_solution,
    plan_of=lambda answer: answer.solution,
    bound=lambda answer: answer.bound,
    facts=solution_facts,
    rows=solution_rows,
    page=lazy("pipeline.dispatch.report.page:format_page"),
    closing_seconds=_closing_seconds,
    is_compiled=lazy("stages.dispatch.search:is_compiled"),
    load=lazy("stages.dispatch.search:load"),
)
