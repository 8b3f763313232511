"""The hybrid that Delorme, Rodriguez and Gandibleux (2001) propose: each model hands the other its strength.

Set packing gives the routes and the order of the trains, from which propagation finds tight entry times.
Those join the shifts of the next set packing. In between, the order is annealed.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from random import Random
from threading import Lock

from stages.budget import Budget
from stages.compiled.random_stream import seeded
from stages.junction.saturate.itineraries import Itineraries
from stages.junction.saturate.packing import repack
from stages.junction.saturate.retiming import retime, typical_headway
from stages.junction.saturate.schedule import Schedule, within_shares

FIRST_STEPS, GROWTH, MOST_STEPS = 100_000, 1.3, 1_500_000
"""Of one round's annealing."""
FIRST_TEMPERATURES = (0.05, 0.08, 0.12, 0.18, 0.25)
WINDOW = 12
"""Headways that one set packing covers."""
PATIENCE = 24
"""Rounds in a row with no gain, after which the search has converged."""


class Hybrid:
    """Its rounds are the iterations of the budget."""

    def __init__(
        self,
        itineraries: Itineraries,
        starts: Sequence[Schedule],
        bound: int,
        budget: Budget,
        tell: Callable[[Schedule], None],
    ) -> None:
        self._itineraries, self._starts, self._bound, self._budget, self._tell = (
            itineraries,
            starts,
            bound,
            budget,
            tell,
        )
        self._best = max(starts, key=len)
        self._rounds = self._last_gain = 0
        self._lock = Lock()

    def search(self) -> Schedule:
        self._tell(self._best)
        # A resumed search begins with more trains, and so does not retrace its steps.
        first = len(self._best) * self._budget.workers
        with ThreadPoolExecutor(self._budget.workers) as pool:
            list(pool.map(self._work, range(first, first + self._budget.workers)))
        return self._best

    def _is_over(self) -> bool:
        return len(self._best) >= self._bound or self._budget.spent()

    def _next_round(self) -> int | None:
        with self._lock:
            has_converged = self._rounds - self._last_gain >= PATIENCE
            if self._is_over() or has_converged or self._rounds == self._budget.iterations:
                return None
            self._rounds += 1
            return self._rounds - 1

    def _work(self, stream: int) -> None:
        itineraries, rng = self._itineraries, seeded(self._budget.seed, stream)
        random, window = Random(int(rng.state)), WINDOW * typical_headway(itineraries)
        while (number := self._next_round()) is not None:
            if number < len(self._starts):
                schedule = self._starts[number]
            else:
                start = random.randrange(max(1, itineraries.period - window))
                schedule = repack(
                    itineraries, self._best, start, min(start + window, itineraries.period), rng
                )
                self._offer(schedule)
            steps = int(min(FIRST_STEPS * GROWTH ** min(number, 100), MOST_STEPS))
            self._offer(
                retime(
                    itineraries,
                    schedule,
                    steps,
                    random.choice(FIRST_TEMPERATURES),
                    rng,
                    self._budget,
                    self._is_over,
                )
            )

    def _offer(self, schedule: Schedule) -> None:
        """A schedule of as many trains takes the best one's place, which keeps the search moving."""
        schedule = within_shares(self._itineraries, schedule)
        with self._lock:
            gain = len(schedule) - len(self._best)
            if gain >= 0:
                self._best = schedule
            if gain > 0:
                self._last_gain = self._rounds
                self._tell(schedule)
