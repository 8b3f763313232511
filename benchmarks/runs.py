"""Runs `shunter solve` as a user would, in a process of its own, and measures it."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import orjson


@dataclass(frozen=True)
class Run:
    name: str
    """The instance's, which says if it is generated."""
    cost: float
    uncovered: int
    seconds: float
    megabytes: float
    stage_seconds: dict[str, float]
    history: list[tuple[float, float]]
    """Seconds and cost."""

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
        options = {"--method": method, "-t": limit, "-s": seed, "-j": workers, "--run-dir": folder}
        command = [sys.executable, "-m", "pipeline", "solve", "--json"]
        command += [str(word) for pair in options.items() if pair[1] is not None for word in pair]
        started = time.monotonic()
        with subprocess.Popen(
            [*command, "--", instance], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as child:
            assert child.stdout
            output = child.stdout.read()
            _, _, usage = os.wait4(child.pid, 0)
        seconds, result = time.monotonic() - started, orjson.loads(output or b"{}")
        if not result.get("feasible"):
            raise SystemExit(f"{instance}, {method}, seed {seed}: {result.get('errors', 'no feasible plan')}")
        history = orjson.loads((folder / "progress.json").read_bytes())["history"]
    left = ("cancelled_arrivals", "unused_initial_trains", "uncovered_departures")
    return Run(
        name=result["instance"],
        cost=result["cost"],
        uncovered=sum(len(result[key]) for key in left),
        seconds=seconds,
        megabytes=usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        stage_seconds=result["stage_seconds"],
        history=[*((point[1], point[2]) for point in history), (result["seconds"], result["cost"])],
    )
