"""Works out the bound in a thread of its own, so that the search need not wait for it."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from pipeline.run.problem import Stage
from pipeline.run.store import Store
from stages.budget import Bound, Budget


class Beside:
    def __init__(self, stage: Stage, instance: Any, budget: Budget, store: Store) -> None:
        self.stage, self.seconds = stage, 0.0
        store.progress.stage_seconds.setdefault(stage.name, 0.0)
        self._thread = ThreadPoolExecutor(1, stage.name)
        self.bound: Future[Bound] = self._thread.submit(self._run, instance, budget, store)

    def _run(self, instance: Any, budget: Budget, store: Store) -> Bound:
        began, stage = time.monotonic(), self.stage
        bound: Bound = stage.run(instance, budget)
        if not budget.interrupt.is_set():
            store.save(stage.name, lambda: stage.makes.encode(bound), None, finished=True)
        self.seconds = time.monotonic() - began
        return bound

    def close(self) -> None:
        self._thread.shutdown()
