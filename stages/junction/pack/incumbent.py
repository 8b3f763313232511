"""The best packing that any worker has found."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Lock

from stages.budget import Budget
from stages.compiled.random_stream import seeded
from stages.junction.pack.matrix import Numbers, PackingMatrix
from stages.junction.pack.state import Packer, best_columns, new_packer

LEAST_SECONDS = 0.3
"""That a search gets, however short the time limit."""


class BestPacking:
    """Shared by the workers. It also counts their trials, which are the iterations of the budget."""

    def __init__(
        self,
        matrix: PackingMatrix,
        columns: Numbers,
        budget: Budget,
        tell: Callable[[Numbers], None] | None = None,
    ) -> None:
        self.matrix, self.budget = matrix, budget
        self.columns, self.value = columns, matrix.value(columns)
        self.bound = int(matrix.weights.sum())
        self.trials = 0
        self.finished = False
        self._tell = tell
        self._lock = Lock()

    def offer(self, packer: Packer) -> None:
        with self._lock:
            if packer.counters.best_value > self.value:
                self.columns, self.value = best_columns(packer), int(packer.counters.best_value)
                if self._tell:
                    self._tell(self.columns)

    def is_over(self) -> bool:
        return self.finished or self.value >= self.bound or self.budget.spent()

    def begin_trial(self) -> bool:
        """False if there is to be no further trial."""
        with self._lock:
            if self.is_over() or self.trials == self.budget.iterations:
                return False
            self.trials += 1
            return True

    def share_out(self, work: Callable[[Packer], None]) -> None:
        """Run `work` once for each worker, on a packer of its own."""

        def run(worker: int) -> None:
            try:
                # A resumed search begins with another value, and so does not retrace its steps.
                work(new_packer(self.matrix, seeded(self.budget.seed, stream + worker)))
            except BaseException:
                self.finished = True
                raise

        if self.is_over():
            return
        stream = self.value * self.budget.workers
        with ThreadPoolExecutor(self.budget.workers) as pool:
            list(pool.map(run, range(self.budget.workers)))
