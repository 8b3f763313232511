"""How a run's time, or its iterations, are shared out between the stages."""

import math
import time
from typing import Any

from pipeline.run.problem import Problem, Stage

REPORT_SHARE, REPORT_FROM = 0.05, 10.0
"""A report gets at most this share of the seconds after the first ten, in which the plan gains fastest."""


def deadline_of(stage: Stage, problem: Problem, instance: Any, origin: float, limit: float | None) -> float:
    if limit is None:
        return math.inf
    now, closing = time.monotonic(), origin + limit - problem.closing_seconds(instance)
    if stage.share is None:
        return max(now, closing) + stage.most_seconds(instance)
    report = min(problem.report_seconds(instance), REPORT_SHARE * max(limit - REPORT_FROM, 0))
    return min(now + min(stage.share * limit, stage.most_seconds(instance)), closing - report)


def iterations_of(stage: Stage, iterations: int | None) -> int | None:
    return iterations if iterations is None or stage.share is None else math.ceil(stage.share * iterations)
