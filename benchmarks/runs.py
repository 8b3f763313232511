"""Runs `shunter` as a user would, in a process of its own, and measures it."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

DATA = Path(os.environ.get("SHUNTER_DATA", "."))
CORES = os.cpu_count() or 1

Seconds = Annotated[float, typer.Option("-t", help="Seconds a run.")]
Workers = Annotated[int, typer.Option("-j", help="Workers.")]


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


def data(name: str) -> Path:
    """A file or folder of the real data, which must be there."""
    if not (DATA / name).exists():
        raise SystemExit(f"set SHUNTER_DATA to a folder that holds {name}")
    return DATA / name


def second_opinion(tool: str, tables: Path) -> subprocess.CompletedProcess[str]:
    """What an independent program says of a folder of tables and the `plan.csv` in it."""
    words = [sys.executable, *map(str, (data(f"tools/{tool}"), tables, tables / "plan.csv"))]
    return subprocess.run(words, capture_output=True, check=False, text=True)


def refereed(tables: Path) -> str:
    return "REJECTS" if second_opinion("referee.py", tables).returncode else "accepts"


def measure(command: str, instance: object, *options: object, must_solve: bool = True) -> Run:
    """Run a command that solves, such as `"line solve"`, and read its history of costs."""
    with tempfile.TemporaryDirectory() as folder:
        run = shunter(*command.split(), instance, "--run-dir", folder, *options)
        progress = Path(folder, "progress.json")
        history = orjson.loads(progress.read_bytes())["history"] if progress.exists() else []
    points = [(seconds, cost) for _, seconds, cost in history]
    if run.result.get("feasible"):
        points.append((run.result["seconds"], run.cost))
    elif must_solve:
        raise SystemExit(f"{instance}: no feasible plan")
    return replace(run, history=points)


def shunter(*arguments: object) -> Run:
    """Run any command with `--json`, and stop if it reports errors."""
    words = [sys.executable, "-m", "pipeline", *map(str, arguments), "--json"]
    started = time.monotonic()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        output = child.stdout.read()
        _, _, usage = os.wait4(child.pid, 0)
    result = orjson.loads(output) if output else {"errors": ["it printed nothing"]}
    if "errors" in result:
        raise SystemExit(f"shunter {' '.join(words[3:])}: {'; '.join(result['errors'])}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(result, time.monotonic() - started, megabytes, [])
