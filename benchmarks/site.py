"""Benchmarks of the site problem."""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Annotated, Any

import numpy as np
import typer

from benchmarks.output import header, plot, row
from benchmarks.runs import CORES, DATA, Seconds, Workers, data, measure, refereed, shunter
from pipeline.site.lookup import open_instance
from shunter.clock import DAY
from shunter.site import Instance
from shunter.site.files import write_instance
from stages.budget import Budget
from stages.site import loading
from stages.site.assign import assign
from stages.site.improve.cooling import Cooling
from stages.site.improve.ruin import OPERATORS
from stages.site.incumbent import Incumbent
from stages.site.maintain import maintain
from stages.site.schedule import schedule

app = typer.Typer()

WEEK = "roadef/sncf-week"
DEFAULT = str(DATA / WEEK) if (DATA / WEEK).is_dir() else "B1"
METHODS = ("best", "paper")
RULES = (("maxEarly=5m", "maxLate=5m"), ("slack=30s",), ("strict=true",))
NAMES, TIMES = ("id", "train", "linked_departure"), ("time", "begin", "end")

Instances = Annotated[
    list[str] | None, typer.Argument(help="Paths or names; by default the real week, or B1.")
]


@app.command()
def methods(
    instances: Instances = None,
    limits: Annotated[list[float] | None, typer.Option("-t", help="Seconds a run; may be repeated.")] = None,
    method: Annotated[list[str] | None, typer.Option(help="By default both.")] = None,
    seeds: int = 3,
    workers: Workers = CORES,
    picture: Annotated[Path | None, typer.Option(help="Plot the last instance's convergence here.")] = None,
) -> None:
    """Cost against time, and memory, over several seeds."""
    loading.load()
    costs = ("Best", "Median", "Worst", "Uncovered", "Bound", "At 10 s", "Wall s", "Peak MB")
    header("Instance", "Method", "`-t`", *costs)
    for instance in instances or [DEFAULT]:
        curves = {}
        for name in method or METHODS:
            for limit in limits or [60]:
                options = "--method", name, "-t", limit, "-j", workers
                runs = [measure("solve", instance, *options, "-s", seed) for seed in range(seeds)]
                curves[f"{name}, -t {limit:g}"], title = runs, runs[0].result["instance"]
                found, early = [run.cost for run in runs], [run.cost_at(10) for run in runs]
                row(
                    *(title, name, limit, min(found), median(found), max(found)),
                    median(run.uncovered for run in runs),
                    min(run.result["bound"] for run in runs),
                    None if None in early else max(cost or 0 for cost in early),
                    max(run.seconds for run in runs),
                    max(run.megabytes for run in runs),
                )
        if picture:
            plot(curves, title, picture)


@app.command()
def speed(instances: Instances = None, steps: int = 100_000) -> None:
    """Iterations a second of the improve stage, over one cooling of so many steps for each worker."""
    loading.load()
    header("Instance", "Workers", "Iterations a second", "Steps that gain, by operator")
    for name in instances or [DEFAULT]:
        instance, _ = open_instance(name)
        assignment = maintain(instance, assign(instance, Budget(), integer_program=False))
        plan = schedule(instance, assignment, Budget())
        for workers in sorted({1, CORES}):
            started, budget = time.monotonic(), Budget(iterations=steps * workers, workers=workers)
            cooling = Cooling(Incumbent(instance, plan, budget), budget)
            cooling.run()
            rate = steps * workers / (time.monotonic() - started)
            counts = np.concatenate(cooling.workers.outcomes)
            tried, gained = (
                counts[it].reshape(-1, len(OPERATORS)).sum(axis=0) for it in ("tried", "improved")
            )
            shares = zip(OPERATORS, gained / tried, strict=True)
            row(instance.name, workers, rate, ", ".join(f"{key} {share:.1%}" for key, share in shares))


@app.command()
def rules(seconds: Seconds = 60, seeds: int = 3) -> None:
    """The real week with moving calls, slack or `strict`. Each plan is converted for a second checker."""
    week = data(WEEK)
    loading.load()
    header("`--set`", "Seed", "Cost", "Uncovered", "Moved", "Shunts", "Referee")
    for parameters in RULES:
        options = [f"--set={parameter}" for parameter in parameters]
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as scratch:
                plan, tables = Path(scratch, "plan.csv"), Path(scratch, "tables")
                run = measure("solve", week, "-t", seconds, "-s", seed, "-o", plan, *options)
                shunter("convert", week, plan, "-o", tables, *options)
                counts = run.uncovered, len(run.result["moved_calls"]), run.result["shunts"]
                row(" ".join(parameters), seed, run.cost, *counts, refereed(tables))


@app.command()
def horizon(seconds: Seconds = 30, weeks: int = 10) -> None:
    """The real week against so many copies of it, end to end, with the time in proportion."""
    loading.load()
    week, _ = open_instance(str(data(WEEK)))
    header("Weeks", "`-t`", "Cost a week", "Wall s", "Peak MB")
    for count in (1, weeks):
        with tempfile.TemporaryDirectory() as folder:
            write_instance(_repeated(week, count), folder)
            run = measure("solve", folder, "-t", count * seconds)
        row(count, count * seconds, run.cost / count, run.seconds, run.megabytes)


def _repeated(site: Instance, count: int) -> Instance:
    """Only the first copy has initial trains. The others start with what the one before has left."""
    days, turns = site.parameters.days, range(count)

    def later(item: Any, turn: int) -> Any:
        names = {it: f"{name}_{turn}" for it in NAMES if (name := getattr(item, it, None))}
        times = {it: getattr(item, it) + turn * days * DAY for it in TIMES if hasattr(item, it)}
        return item.model_copy(update=names | times)

    changes: dict[str, Any] = {"parameters": site.parameters.model_copy(update={"days": count * days})}
    for table in ("arrivals", "departures"):
        calls = (later(it, turn) for turn in turns for it in getattr(site, table).values())
        changes[table] = {it.id: it for it in calls}
        changes[f"joint_{table}"] = {
            f"{name}_{turn}": tuple(f"{it}_{turn}" for it in members)
            for turn in turns
            for name, members in getattr(site, f"joint_{table}").items()
        }
    for table in ("closures", "imposed_moves"):
        changes[table] = tuple(later(it, turn) for turn in turns for it in getattr(site, table))
    return site.model_copy(update=changes)
