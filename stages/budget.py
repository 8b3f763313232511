"""What a stage may spend, and how it tells its caller how it is getting on."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from threading import Event
from typing import NamedTuple


def _ignore(cost: float, build: Callable[[], object]) -> None:
    """The listener of a stage that nobody watches."""


class Bound(NamedTuple):
    cost: float = -math.inf
    """No result costs less."""
    moves: int = 0
    """No plan for a site that loses nothing has fewer shunts and empty runs."""


@dataclass(frozen=True)
class Budget:
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    iterations: int | None = None
    """If set, a search counts steps instead of seconds, and is exactly repeatable."""
    seed: int = 0
    workers: int = 1
    bound: float = -math.inf
    """No result costs less, so a search that reaches it may stop."""
    coming_bound: Future[Bound] | None = None
    """Another, which is being worked out beside the search."""
    interrupt: Event = field(default_factory=Event)
    """Once set, the stage returns the best that it has, within a second."""
    on_best: Callable[[float, Callable[[], object]], None] = _ignore
    """Told the cost of each new best result, with a function that builds it.

    Building is slow, so a listener calls it only when it wants to save. It may do so at any later time.
    """

    def best_bound(self) -> float:
        coming = self.coming_bound
        has_come = coming and coming.done() and not coming.exception()
        return max(self.bound, coming.result().cost) if coming and has_come else self.bound

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def affords(self, per_second: float, per_iteration: float) -> float:
        """How much work it pays for, at these rates."""
        by_count = math.inf if self.iterations is None else per_iteration * self.iterations
        return min(per_second * self.seconds_left(), by_count)

    def part(self, share: float) -> "Budget":
        """So much of the time that is left."""
        return replace(self, deadline=time.monotonic() + share * self.seconds_left())

    def at_least(self, seconds: float) -> "Budget":
        """For work whose first gains are large, even if starting has used up a short time limit."""
        return replace(self, deadline=max(self.deadline, time.monotonic() + seconds))

    def paced(self, batches: int) -> Iterator[float]:
        """The progress, from 0 to 1, of each batch of an annealing. Batches are skipped if time is short."""
        began, seconds, number = time.monotonic(), max(self.seconds_left(), 1e-6), 0
        while number < batches:
            yield number / max(1, batches - 1)
            number = max(number + 1, int(batches * (time.monotonic() - began) / seconds))

    def spent(self) -> bool:
        return self.interrupt.is_set() or self.seconds_left() <= 0
