"""What everyday delays do to a plan, and one bad day to replay."""

import time
from typing import NamedTuple

from pipeline.run import CheckedPlan
from shunter.site.checker.trace import PlanTrace, trace_plan
from shunter.site.simulation import Simulation, simulate, simulated_day
from shunter.site.simulation.findings import affordable_days


class Delays(NamedTuple):
    simulation: Simulation
    bad_day: PlanTrace
    """Only one day in ten passes on more delay."""
    bad_day_knock_on: float


def study_delays(checked: CheckedPlan) -> Delays | None:
    """Of a timetable's trains in a feasible plan, unless it is too late to begin simulating it."""
    instance, plan = checked.instance, checked.plan
    is_affordable = checked.knock_on is not None or time.monotonic() < checked.deadline
    if not (instance.trains and checked.verdict.feasible and is_affordable):
        return None
    found = simulate(instance, plan, days=affordable_days(instance))
    day = sorted(range(found.days), key=found.daily.__getitem__)[found.days * 9 // 10]
    return Delays(found, trace_plan(instance, simulated_day(instance, plan, day)), found.daily[day])
