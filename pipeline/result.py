"""What a run gives back."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple


class Sample(NamedTuple):
    """The best cost that a stage had reached, so many seconds into the run."""

    stage: str
    seconds: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Result:
    plan: Any = field(repr=False)
    verdict: Any = field(repr=False)
    """The checker's judgement of the plan, from which the status and the costs are taken."""
    bound: float | None = None
    """A cost that no plan can beat, if one is known. It is infinite if no plan can exist."""
    best_among: str | None = None
    """The plans among which this one is proven the best, if those are not all plans."""
    seconds: float
    """Spent so far, over the first run and every resumption, but for compilation."""
    stage_seconds: dict[str, float]
    history: tuple[Sample, ...] = field(repr=False)
    interrupted: bool
    run_dir: Path | None
    plan_file: Path | None
    """Where the plan was written in the run folder, if it was."""

    @property
    def feasible(self) -> bool:
        return self.verdict.feasible

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown"]:
        """Only a problem that gives a bound can be "optimal", or "unknown": no plan, and no proof."""
        if self.feasible:
            return "optimal" if self.bound is not None and self.bound >= self.cost - 1e-6 else "feasible"
        return "infeasible" if self.bound in (None, math.inf) else "unknown"

    @property
    def cost(self) -> float:
        return self.verdict.cost

    @property
    def terms(self) -> dict[str, float]:
        return self.verdict.terms
