"""What a run gives back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Literal, NamedTuple, Protocol

from typing_extensions import TypeVar


class Sample(NamedTuple):
    """The best cost that a stage had reached, so many seconds into the run."""

    stage: str
    seconds: float
    cost: float


class AnyVerdict(Protocol):
    @property
    def feasible(self) -> bool: ...
    @property
    def cost(self) -> float: ...
    @property
    def terms(self) -> dict[str, float]: ...
    @property
    def violations(self) -> Sequence[object]: ...


Plan = TypeVar("Plan", default=Any)
Verdict = TypeVar("Verdict", bound=AnyVerdict, default=Any)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Generic[Plan, Verdict]):
    """A run's outcome. `feasible`, `cost` and `terms` are those of its verdict."""

    plan: Plan
    """None only if dispatching found no solution."""
    verdict: Verdict
    """What the checker says of the plan."""
    bound: float | None = None
    """A cost that no plan can beat, if one is known. It is infinite if no plan can exist."""
    fewest_moves: int = 0
    """No plan that serves every train of a station has fewer shunts and empty runs."""
    best_among: str | None = None
    """The plans among which this one is proven the best, if those are not all plans."""
    knock_on: float | None = None
    """For a station, the delay that the plan passes on, in seconds a call, as `shunter simulate` finds it."""
    seconds: float
    """Over the first run and every resumption, without compilation."""
    stage_seconds: dict[str, float]
    history: tuple[Sample, ...]
    """Cost against time, as `(stage, seconds, cost)`. A site search's costs are those before parking."""
    interrupted: bool
    run_dir: Path | None
    plan_file: Path | None

    @property
    def feasible(self) -> bool:
        return self.verdict.feasible

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown"]:
        """One of "optimal", "feasible", "infeasible" and "unknown". The first and last need a bound."""
        if self.feasible:
            return "optimal" if self.bound is not None and self.bound >= self.cost - 1e-6 else "feasible"
        return "infeasible" if self.bound in (None, math.inf) else "unknown"

    @property
    def cost(self) -> float:
        return self.verdict.cost

    @property
    def gap(self) -> float | None:
        """The most by which another plan could be better, as a share of this one's cost."""
        if self.bound is None or not self.feasible:
            return None
        if self.status == "optimal":
            return 0.0
        return (self.cost - self.bound) / abs(self.cost) if self.cost else None

    @property
    def terms(self) -> dict[str, float]:
        return self.verdict.terms

    def __repr__(self) -> str:
        bound = "" if self.bound is None else f", bound={self.bound}"
        interrupted = ", interrupted=True" * self.interrupted
        return f"Result(status={self.status!r}, cost={self.cost}{bound}, seconds={self.seconds}{interrupted})"
