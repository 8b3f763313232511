"""A run's progress: a live bar on a terminal, and plain lines anywhere else."""

import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pipeline.cli.terminal import tell
from pipeline.run import Watcher

SECONDS_BETWEEN_LINES = 10


class Lines(Watcher):
    """A line for each finished stage, and now and then one for a long stage's best cost."""

    def __init__(self) -> None:
        self.stage = ""
        self.began = self.told = time.monotonic()
        self.deadline = math.inf
        self.cost: float | None = None
        self.share: float | None = None

    def note(self, text: str) -> None:
        tell(text)

    def stage_started(self, stage: str, deadline: float) -> None:
        self.began = self.told = time.monotonic()
        self.stage, self.deadline, self.cost, self.share = stage, deadline, None, None

    def advanced(self, share: float) -> None:
        now = time.monotonic()
        if now - self.told >= SECONDS_BETWEEN_LINES / 2 and share < 1:
            self.told = now
            tell(f"{self._line(self.stage, now - self.began, None)}  about {share:.0%} done")

    def improved(self, cost: float) -> None:
        now = time.monotonic()
        if now - self.told >= SECONDS_BETWEEN_LINES:
            self.told = now
            tell(f"{self._line(self.stage, now - self.began, cost)} so far")

    def stage_finished(self, stage: str, seconds: float, cost: float | None) -> None:
        self.stage = ""
        tell(self._line(stage, seconds, cost))

    def _line(self, stage: str, seconds: float, cost: float | None) -> str:
        return f"{stage:<9}{seconds:>7.1f} s" + ("" if cost is None else f"  {self.word_cost(cost)}")


class Bar(Lines):
    """The current stage is redrawn in place, below the finished ones."""

    def advanced(self, share: float) -> None:
        self.share = share

    def improved(self, cost: float) -> None:
        self.cost = cost

    def __rich__(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        row = Table.grid(padding=(0, 2))
        if self.stage:
            seconds = time.monotonic() - self.began
            total = None if math.isinf(self.deadline) else max(self.deadline - self.began, 0.001)
            line = Text(self._line(self.stage, seconds, self.cost))
            total, done = (total, seconds) if self.share is None else (1, self.share)
            row.add_row(line, ProgressBar(total=total, completed=done, width=30))
        return row


@contextmanager
def watching() -> Iterator[Watcher]:
    if not sys.stderr.isatty() or os.environ.get("TERM", "").lower() in ("dumb", "unknown"):
        yield Lines()
        return
    from rich.console import Console
    from rich.live import Live

    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    bar = Bar()
    with Live(bar, console=console, transient=True, redirect_stdout=False):
        yield bar
