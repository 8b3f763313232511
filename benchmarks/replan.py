"""How much of a plan one late arrival changes, and how long the mending takes."""

import tempfile
from pathlib import Path
from random import Random
from statistics import mean, median
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import Run, measure, shunter
from benchmarks.site import DEFAULT
from pipeline.site.lookup import open_instance
from shunter.station import read_plan
from stages.site.replan import loading

app = typer.Typer()

NOTICE = 1800
"""Seconds between the news and the timetabled arrival."""


@app.command()
def replan(
    instance: Annotated[str, typer.Argument(help="By default the real week, or B1.")] = DEFAULT,
    plan: Annotated[list[Path] | None, typer.Option(help="Repeatable; by default one from solve.")] = None,
    seconds: Annotated[float, typer.Option("-t", help="For solve.")] = 60,
    cases: int = 20,
    delay: str = "12m",
) -> None:
    """Delay arrivals that are drawn at random, one at a time, and mend the plan."""
    loading.load()
    changes = ("Trains changed, median", "Most", "More calls lost, mean")
    header("Plan", *changes, "Search s, median", "Mean", "Whole command s, median", "Most")
    with tempfile.TemporaryDirectory() as scratch:
        own, new = Path(scratch, "solved.csv"), Path(scratch, "new.csv")
        if not plan:
            measure("solve", instance, "-t", seconds, "-o", own)
        for path in plan or [own]:
            lost = shunter("check", instance, path).uncovered
            options = _cases(instance, path, cases, delay)
            _report(path.name, lost, [shunter("replan", instance, path, *it, "-o", new) for it in options])


def _cases(name: str, path: Path, count: int, delay: str) -> list[tuple[str, ...]]:
    instance, _ = open_instance(name)
    schedules = read_plan(path, instance).schedules
    served = [arrival for arrival in instance.arrivals.values() if schedules.get(arrival.train)]
    return [
        ("--delay", f"{arrival.id}={delay}", "--now", instance.wording.time(max(arrival.time - NOTICE, 0)))
        for arrival in Random(0).sample(served, min(count, len(served)))
    ]


def _report(name: str, lost: int, runs: list[Run]) -> None:
    if not all(run.result["feasible"] for run in runs):
        raise SystemExit(f"{name}: no feasible plan")
    changed = [len(run.result["changed_trains"]) for run in runs]
    search, whole = [run.result["stage_seconds"]["search"] for run in runs], [run.seconds for run in runs]
    figures = (
        mean(run.uncovered for run in runs) - lost,
        median(search),
        mean(search),
        median(whole),
        max(whole),
    )
    row(name, f"{median(changed):g}", max(changed), *(f"{figure:.2f}" for figure in figures))
