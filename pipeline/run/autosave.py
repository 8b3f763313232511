"""Saves a search's best result now and then, in the background."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from pipeline.errors import RunWarning

SHORTEST_PAUSE = 2.0
SAVING_SHARE = 0.04
"""Of one core's time, at most. A large result is therefore saved less often."""

Build = Callable[[], object]


class Autosave:
    def __init__(self, save: Callable[[float, Build], None], deadline: float) -> None:
        self._save = save
        self._deadline = deadline
        self._stop = Event()
        self._saved: tuple[float, Build] | None = None
        self._best: tuple[float, Build] | None = None

    @property
    def cost(self) -> float | None:
        return self._best[0] if self._best else None

    def offer(self, cost: float, build: Build) -> None:
        self._best = (cost, build)

    def save_now(self) -> None:
        best = self._best
        if best is not None and best is not self._saved:
            self._save(*best)
            self._saved = best

    @contextmanager
    def saving(self) -> Iterator[None]:
        """If the block fails, its best result is saved one last time."""
        thread = Thread(target=self._keep_saving, name="checkpoints", daemon=True)
        thread.start()
        failed = False
        try:
            yield
        except Exception:
            failed = True
            raise
        finally:
            self._stop.set()
            thread.join()
            if failed:
                self.save_now()

    def _keep_saving(self) -> None:
        pause, took = SHORTEST_PAUSE, 0.0
        # A save that ran past the deadline would only delay the stage's own checkpoint.
        while not self._stop.wait(pause) and time.monotonic() + took < self._deadline:
            began, worked = time.monotonic(), time.thread_time()
            try:
                self.save_now()
            except Exception as error:
                message = f"the best result so far could not be saved ({error!r}); the search goes on"
                warnings.warn(RunWarning(message), stacklevel=1)
            took = time.monotonic() - began
            # Time spent waiting for the disk or for a core was not taken from the search.
            pause = max(SHORTEST_PAUSE, (time.thread_time() - worked) / SAVING_SHARE - took)
