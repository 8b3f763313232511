"""The check stage: no plan becomes a result unless the checker has passed it."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.errors import RunWarning
from pipeline.result import AnyVerdict
from pipeline.run.problem import Problem
from pipeline.run.store import Store
from shunter.errors import InputError


def choose_plan(
    problem: Problem, instance: Any, plans: Sequence[tuple[str, Any]], store: Store
) -> tuple[Any, AnyVerdict]:
    """The last feasible one of the stages' plans, unless the folder already holds a cheaper plan."""
    plan, verdict = _last_feasible(problem, instance, plans)
    earlier_cost = store.progress.plan_cost
    if store.folder and earlier_cost is not None and (earlier_cost < verdict.cost or not verdict.feasible):
        with suppress(InputError):
            earlier = problem.read_plan(store.folder.path / problem.plan_file, instance)
            other_verdict = problem.check(instance, earlier)
            if other_verdict.feasible and (other_verdict.cost < verdict.cost or not verdict.feasible):
                return earlier, other_verdict
    return plan, verdict


def write_plan(problem: Problem, instance: Any, plan: Any, verdict: AnyVerdict, store: Store) -> Path | None:
    if not store.folder:
        return None
    path = store.folder.path / problem.plan_file
    if not store.attempt(path, lambda: problem.write_plan(plan, path, instance)):
        return None
    store.progress.plan_cost = verdict.cost
    return path


def _last_feasible(
    problem: Problem, instance: Any, plans: Sequence[tuple[str, Any]]
) -> tuple[Any, AnyVerdict]:
    *earlier, (whose, last) = plans
    verdict = problem.check(instance, last)
    for other, plan in () if verdict.feasible else reversed(earlier):
        other_verdict = problem.check(instance, plan)
        if other_verdict.feasible:
            message = f"{whose} plan breaks a rule, so {other} plan is used: {verdict.violations[0]}"
            warnings.warn(RunWarning(message), stacklevel=1)
            return plan, other_verdict
    return last, verdict
