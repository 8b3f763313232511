"""Runs `shunter` as a user would, in a process of its own, and measures it."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Timer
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


def solve_with(
    instance: object, *options: object, tree: Path | None = None, interrupt_at: float | None = None
) -> Run:
    """The default method with any options. Raises unless the plan is feasible."""
    with tempfile.TemporaryDirectory() as scratch:
        words = "solve", instance, "--json", "--run-dir", scratch, *options
        run = shunter(*words, tree=tree, interrupt_at=interrupt_at)
    if not run.result.get("feasible"):
        raise SystemExit(f"{instance}: {run.result.get('errors', 'no feasible plan')}")
    return run


def refereed(data: Path, tables: Path) -> str:
    """What a second checker says of a folder of tables and the `plan.csv` in it."""
    words = [sys.executable, *map(str, (data / "tools/referee.py", tables, tables / "plan.csv"))]
    return "REJECTS" if subprocess.run(words, capture_output=True, check=False).returncode else "accepts"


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


def shunter(*arguments: object, tree: Path | None = None, interrupt_at: float | None = None) -> Run:
    """Run any command, perhaps with the code of another checkout. `--json` must be among the arguments."""
    words = [sys.executable, "-m", "pipeline", *map(str, arguments)]
    started = time.monotonic()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=tree) as child:
        assert child.stdout
        ctrl_c = Timer(interrupt_at or 0, child.send_signal, [signal.SIGINT])
        if interrupt_at:
            ctrl_c.start()
        output = child.stdout.read()
        ctrl_c.cancel()
        _, _, usage = os.wait4(child.pid, 0)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(orjson.loads(output or b"{}"), time.monotonic() - started, megabytes, [])
