"""A real day at a servicing depot, and generated nights on its track."""

import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import mean, median
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import CORES, Seconds, Workers, data, measure, refereed, shunter
from shunter.station import Station, read_station, write_station

app = typer.Typer()

DEPOT = "depots/kleine-binckhorst"
EVENING, MORNING = range(18 * 60, 25 * 60 + 30, 10), range(29 * 60, 32 * 60 + 30, 8)
"""The minutes at which generated trains may arrive, and depart."""
NEEDS = {"cleaning": 0.7, "check B": 0.6, "check A": 0.15, "washing": 0.1}
"""The chance that a generated unit needs each task, if its kind can have it."""


@app.command()
def depot(seconds: Seconds = 60, seeds: int = 5, workers: Workers = CORES) -> None:
    """The real day, with each seed."""
    header("Seed", "Calls lost", "Tasks undone", "Shunts", "Cost", "Referee")
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as scratch:
            plan, tables = Path(scratch, "plan.csv"), Path(scratch, "tables")
            run = measure("solve", data(DEPOT), "-t", seconds, "-s", seed, "-j", workers, "-o", plan)
            shunter("convert", data(DEPOT), plan, "-o", tables)
            undone = len(run.result["undone_tasks"])
            row(seed, run.uncovered, undone, run.result["shunts"], run.cost, refereed(tables))


@app.command()
def nights(
    arrivals: Annotated[list[int], typer.Argument(help="In each night.")],
    count: int = 10,
    iterations: int = 100_000,
) -> None:
    """The share of generated nights that are planned whole, with one worker."""
    header("Arrivals", "Sidings filled", "Planned whole", "Median calls lost")
    track = read_station(data(DEPOT))
    for size in arrivals:
        runs, filled = [], []
        for night in (generated_night(track, size, seed) for seed in range(count)):
            metres = sum(night.stock[kind].length for it in night.trains if it.arrives for kind in it.stock)
            filled.append(metres / sum(siding.length for siding in night.sidings.values()))
            with tempfile.TemporaryDirectory() as scratch:
                write_station(night, scratch)
                runs.append(measure("solve", scratch, "--iterations", iterations, "-j", 1))
        whole = sum(not (run.uncovered or run.result["undone_tasks"]) for run in runs)
        row(size, f"{mean(filled):.0%}", f"{whole} of {count}", median(run.uncovered for run in runs))


def generated_night(track: Station, arrivals: int, seed: int) -> Station:
    """Trains of one or two units come in the evening, and leave in other pairs. One fitter checks them."""
    rng = Random(seed)
    night = replace(track, name="Generated night", trains=[], teams=dict(track.teams), locate=None)
    night.add_team("Fitter", 1)
    night.tasks = {
        name: it.model_copy(update={"team": it.team or "Fitter"}) for name, it in track.tasks.items()
    }
    families: dict[str, list[str]] = {}
    for kind, stock in track.stock.items():
        families.setdefault(stock.family, []).append(kind)
    waiting: dict[str, list[str]] = {family: [] for family in families}
    for number, minute in enumerate(_minutes(EVENING, arrivals, rng), 1):
        family = rng.choice(list(families))
        units = rng.choices(families[family], k=rng.randint(1, 2))
        waiting[family] += units
        service = " + ".join(", ".join(_needs(night, kind, rng)) or "-" for kind in units)
        night.add_train(
            f"In {number}", origin="West", arrives=60 * minute, stock=" + ".join(units), service=service
        )
    trains = []
    for units in waiting.values():
        rng.shuffle(units)
        while units:
            trains.append([units.pop() for _ in range(min(rng.randint(1, 2), len(units)))])
    rng.shuffle(trains)
    for number, (minute, units) in enumerate(
        zip(_minutes(MORNING, len(trains), rng), trains, strict=True), 1
    ):
        night.add_train(f"Out {number}", destination="West", departs=60 * minute, stock=" + ".join(units))
    return night


def _minutes(slots: range, trains: int, rng: Random) -> list[int]:
    if trains > len(slots):
        raise SystemExit(f"{trains} trains do not fit into {len(slots)} slots; ask for fewer arrivals")
    return sorted(rng.sample(slots, trains))


def _needs(night: Station, kind: str, rng: Random) -> list[str]:
    possible = (name for name, it in night.tasks.items() if isinstance(it.takes, int) or kind in it.takes)
    return [name for name in possible if rng.random() < NEEDS.get(name, 0)]
