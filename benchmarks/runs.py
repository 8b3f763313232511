"""Runs `shunter` as a user would, in a process of its own, and measures it."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import orjson


@dataclass(frozen=True)
class Run:
    result: dict[str, Any]
    """What `--json` printed."""
    seconds: float
    megabytes: float
    history: list[tuple[float, float]]
    """Seconds and cost."""

    @property
    def cost(self) -> float:
        return self.result["cost"]

    @property
    def uncovered(self) -> int:
        left = ("cancelled_arrivals", "unused_initial_trains", "uncovered_departures")
        return sum(len(self.result[key]) for key in left)

    def cost_at(self, seconds: float) -> float | None:
        return min((cost for time, cost in self.history if time <= seconds), default=None)


def solve(
    instance: str, method: str, limit: float, seed: int, workers: int | None, keep: Path | None = None
) -> Run:
    """Raises unless the plan is feasible. The run's folder is kept only under `keep`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = (
            keep or Path(scratch)
        ) / f"{Path(instance).name}-{method}-t{limit:g}-j{workers or 'all'}-s{seed}"
        options = {"--method": method, "-t": limit, "-s": seed, "-j": workers}
        run = measure(["solve"], instance, options, folder)
    if not run.result.get("feasible"):
        raise SystemExit(f"{instance}, {method}, seed {seed}: {run.result.get('errors', 'no feasible plan')}")
    return run


def measure(
    command: Sequence[str], instance: object, options: Mapping[str, object], folder: Path | None = None
) -> Run:
    """Run a command that solves, such as `["line", "solve"]`. Options that are None are left out."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = folder or Path(scratch)
        given = [word for pair in options.items() if pair[1] is not None for word in pair]
        run = shunter(*command, "--json", "--run-dir", folder, *given, "--", instance)
        progress = folder / "progress.json"
        history = orjson.loads(progress.read_bytes())["history"] if progress.exists() else []
    points = [(point[1], point[2]) for point in history]
    if run.result.get("feasible"):
        points.append((run.result["seconds"], run.cost))
    return replace(run, history=points)


def shunter(*arguments: object) -> Run:
    """Run any command. `--json` must be among the arguments."""
    words = [sys.executable, "-m", "pipeline", *map(str, arguments)]
    started = time.monotonic()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        output = child.stdout.read()
        _, _, usage = os.wait4(child.pid, 0)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(orjson.loads(output or b"{}"), time.monotonic() - started, megabytes, [])
