"""Measurements that call the stages directly."""

import time

import numpy as np

from shunter.site.checker import check
from shunter.site.instance import Instance
from stages.budget import Budget
from stages.site.assign import assign
from stages.site.improve.cooling import Cooling
from stages.site.improve.ruin import OPERATORS
from stages.site.incumbent import Incumbent
from stages.site.maintain import maintain
from stages.site.park import park
from stages.site.repair import repair
from stages.site.schedule import schedule

PARTS = ("the integer program", "virtual visits", "repair")


def paper_without(instance: Instance, part: str | None, seconds: float, seed: int) -> float:
    """The cost of the two-phase method with one of its `PARTS` left out."""
    started = time.monotonic()
    budget = Budget(deadline=started + seconds, seed=seed)
    first_phase = Budget(deadline=started + seconds / 4, seed=seed)
    assignment = maintain(instance, assign(instance, first_phase, integer_program=part != PARTS[0]))
    plan = schedule(instance, assignment, budget, virtual_visits=part != PARTS[1])
    if part != PARTS[2]:
        plan = repair(instance, assignment, plan, budget)
    verdict = check(instance, park(instance, plan, budget))
    assert verdict.feasible
    return verdict.cost


def steps_a_second(instance: Instance, workers: int, steps: int = 100_000) -> tuple[float, dict[str, float]]:
    """Over one cooling from the scheduled plan; and the share of each operator's steps that gained."""
    assignment = maintain(instance, assign(instance, Budget(), integer_program=False))
    plan = schedule(instance, assignment, Budget())
    started = time.monotonic()
    budget = Budget(iterations=steps * workers, workers=workers)
    cooling = Cooling(Incumbent(instance, plan, budget), budget)
    cooling.run()
    rate, counts = steps * workers / (time.monotonic() - started), np.concatenate(cooling.workers.outcomes)
    tried, improved = (counts[field].reshape(workers, -1).sum(axis=0) for field in ("tried", "improved"))
    return rate, dict(zip(OPERATORS, improved / tried, strict=True))
