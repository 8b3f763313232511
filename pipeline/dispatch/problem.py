"""Dispatching's methods, and how the time is shared between their stages."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

from pipeline.dispatch.checkpoints import ANSWER, decode_instance, encode_instance
from pipeline.dispatch.lookup import open_instance
from pipeline.dispatch.summary import solution_facts, solution_rows
from pipeline.result import AnyVerdict
from pipeline.run import PLAN, CheckedPlan, Method, Problem, Stage
from shunter.dispatch import Instance, Solution, check, read_solution, write_solution
from shunter.dispatch.files import validate_instance
from shunter.errors import InputWarning

# What checking, writing and reporting take on an ordinary machine.
CLOSING_SECONDS = 0.3
CLOSING_SECONDS_PER_OPERATION = 2e-5

FIRST_STEP_SHARE, FIRST_STEP_SECONDS = 0.25, 10
"""The most that goes to the timetable's routes. The paper gives them ten seconds too."""

_NO_SOLUTION = SimpleNamespace(feasible=False, cost=math.inf, terms={}, violations=())


def _check(instance: Instance, solution: Solution | None) -> AnyVerdict:
    if solution is None:
        return _NO_SOLUTION
    verdict = check(instance, solution)
    if verdict.feasible and solution.objective_value not in (None, verdict.cost):
        message = f"objective_value is {solution.objective_value:,}, but the events cost {verdict.cost:,}"
        warnings.warn(InputWarning(message), stacklevel=1)
    return verdict


def _best() -> Method:
    from stages.dispatch.search import solving

    insert = Stage("insert", solving.insert, (), ANSWER, share=1)
    return Method(
        (insert, Stage("improve", solving.improve, (PLAN,), ANSWER, share=1, searches=True)), solving
    )


def _cp() -> Method:
    from stages.dispatch.cp.solver import run

    return _two_steps(run)


def _milp() -> Method:
    from stages.dispatch.milp.solver import run

    return _two_steps(run)


def _two_steps(solver: Callable[..., float]) -> Method:
    from stages.dispatch.exact.slots import slot
    from stages.dispatch.exact.steps import free_routes, keep_routes

    reroute = Stage("reroute", partial(free_routes, solver), (PLAN,), ANSWER, share=1, searches=True)
    reorder = replace(
        reroute,
        name="reorder",
        run=partial(keep_routes, solver),
        share=FIRST_STEP_SHARE,
        most_seconds=lambda instance: FIRST_STEP_SECONDS,
    )
    return Method((Stage("slot", slot, (), ANSWER), reorder, reroute))


def _page(checked: CheckedPlan) -> str:
    from pipeline.dispatch.report.page import format_page

    return format_page(checked)


def _closing_seconds(instance: Instance) -> float:
    return CLOSING_SECONDS + CLOSING_SECONDS_PER_OPERATION * sum(map(len, instance.trains))


DISPATCH = Problem(
    name="dispatch",
    instance_type=Instance,
    methods={"best": _best, "cp": _cp, "milp": _milp},
    read=open_instance,
    validate=validate_instance,
    encode_instance=encode_instance,
    decode_instance=decode_instance,
    check=_check,
    plan_file="solution.json",
    read_plan=lambda path, instance: read_solution(path),
    write_plan=lambda plan, path, instance: write_solution(plan, path),
    plan_of=lambda answer: answer.solution,
    bound=lambda answer: answer.bound,
    facts=solution_facts,
    rows=solution_rows,
    page=_page,
    closing_seconds=_closing_seconds,
)
