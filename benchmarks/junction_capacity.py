"""`shunter junction pack` beside HiGHS, and the methods of `shunter junction saturate`."""

import csv
import multiprocessing
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import Run, Seconds, data, measure
from shunter.junction import write_junction
from shunter.junction.generator import MIXES, Mix, generate
from shunter.junction.packing import Packing, SetPacking, check_packing, read_set_packing
from stages.budget import Budget
from stages.junction.pack.matrix import PackingMatrix
from stages.solvers import highs

app = typer.Typer(help="Set packing, and the saturation of a junction.")
GRACE_SECONDS = 0.5
METHODS = ("greedy", "grasp", "hybrid")
SHARES = {"intercity": 0.3, "freight": 0.15}


@app.command()
def pack(
    names: Annotated[list[str] | None, typer.Argument(help="Files of set-packing/.  [default: all]")] = None,
    limit: Seconds = 10,
    seed: int = 0,
) -> None:
    """The files in $SHUNTER_DATA/set-packing: `pack` and HiGHS at the same time, on one core each."""
    folder = data("set-packing/best_known.csv").parent
    with (folder / "best_known.csv").open() as file:
        known = {line["instance"]: int(line["best_known"]) for line in csv.DictReader(file)}
    names = names or list(known)
    _pack(folder / names[0], "best", 1, seed)  # Compilation is not to run beside HiGHS.
    reached = dict.fromkeys(("pack", "GRASP", "HiGHS"), 0)
    header("File", "Best known", "pack", "found at, s", "ended at, s", "GRASP", "HiGHS", "ended at, s")
    for name in names:
        with ThreadPoolExecutor(1) as pool:
            rival = pool.submit(_highs, folder / name, limit)
            ours = _pack(folder / name, "best", limit, seed)
            grasp = _pack(folder / name, "grasp", limit, seed).result["value"]
            value, (theirs, proven, seconds) = ours.result["value"], rival.result()
        for method, found in zip(reached, (value, grasp, theirs), strict=True):
            reached[method] += found >= known[name]
        found_at = min(at for at, cost in ours.history if cost <= -value)
        row(
            name,
            known[name],
            _starred(value, ours.result["status"] == "optimal"),
            f"{found_at:.1f}",
            f"{ours.seconds:.1f}",
            grasp,
            _starred(theirs, proven),
            f"{seconds:.1f}",
        )
    counts = ", ".join(f"{method} {count}" for method, count in reached.items())
    print(f"\nA star marks a proof. Best known value reached, of {len(names)}: {counts}.")


def _starred(value: float, proven: bool) -> str:
    return f"{value:,}" + r"\*" * proven


def _pack(path: Path, method: str, limit: float, seed: int) -> Run:
    return measure("junction pack", path, "--method", method, "-t", limit, "-j", 1, "-s", seed)


def _highs(path: Path, limit: float) -> tuple[float, bool, float]:
    """The best checked value, whether it is proven, and seconds. Starting and reading are not counted.

    It runs in a process that can be stopped, since on dense files it overruns its limit by minutes.
    """
    problem, processes = read_set_packing(path), multiprocessing.get_context("spawn")
    receiver, sender = processes.Pipe(duplex=False)
    process = processes.Process(target=_run_highs, args=(problem, limit, sender))
    process.start()
    sender.close()
    receiver.recv()
    began, packings, proven = time.monotonic(), [Packing(chosen=())], False
    with suppress(EOFError):
        while receiver.poll(max(0, began + limit + GRACE_SECONDS - time.monotonic())):
            chosen, proven = receiver.recv()
            packings.append(Packing(chosen=chosen))
    seconds = time.monotonic() - began
    process.kill()
    process.join()
    verdicts = (check_packing(problem, packing) for packing in packings)
    return max(verdict.value for verdict in verdicts if verdict.feasible), proven, seconds


def _run_highs(problem: SetPacking, limit: float, sender: Connection) -> None:
    """Sends None when it begins, and then each better packing, with whether it is proven."""

    def send(values: Iterable[float], proven: bool) -> None:
        sender.send(([column for column, taken in enumerate(values, 1) if taken > 0.5], proven))

    rows = [{column - 1 for column in columns} for columns in problem.rows]
    program = PackingMatrix.of(list(map(int, problem.weights)), rows).program()
    sender.send(None)
    budget = Budget(time.monotonic() + limit)
    answer = highs.solve(program, budget, on_solution=lambda values: send(values, False), threads=1)
    send(answer.values or (), answer.is_optimal)
    sender.close()


@app.command()
def saturate(rounds: Annotated[int, typer.Option(help="Of the hybrid.")] = 12, seed: int = 0) -> None:
    """Trains in an hour on the generated junction, by each method on one core; the last row has shares."""
    cases: list[tuple[Mix, dict[str, float]]] = [*((mix, {}) for mix in MIXES), ("all", SHARES)]
    header("Mix", "Greedy", "GRASP", "Hybrid", "Flat-out bound", "Seconds")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "junction.json"
        for mix, shares in cases:
            write_junction(generate(mix=mix), path)
            asked = (f"--share={name}={share}" for name, share in shares.items())
            options = *asked, "--iterations", rounds, "-j", 1, "-s", seed
            runs = [measure("junction saturate", path, *options, "--method", name) for name in METHODS]
            results = [run.result for run in runs]
            cells = (f"{it['trains']} ({' + '.join(map(str, it['by_class'].values()))})" for it in results)
            least = "".join(f", {name} {share:.0%}" for name, share in shares.items())
            row(mix + least, *cells, results[-1]["flat_out_bound"], runs[-1].seconds)
