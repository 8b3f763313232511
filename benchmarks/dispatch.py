"""Benchmarks of dispatching."""

import csv
import math
import warnings
from statistics import mean, median
from typing import Annotated, NamedTuple

import typer

from benchmarks.output import header, row
from benchmarks.runs import CORES, Seconds, Workers, data, measure
from pipeline import solve
from pipeline.dispatch.problem import DISPATCH
from shunter.dispatch import Instance, from_junction, generate_delays
from shunter.errors import InputWarning
from shunter.junction.generator import generate
from stages.dispatch.search import solving

app = typer.Typer(help="Dispatching.", no_args_is_help=True)

TRAINS_PER_HOUR, LATE_SHARE = 40, 0.2
MINUTES = (15, 30, 60, 120)


class Score(NamedTuple):
    """Cost and `first`, the seconds to a feasible answer, are infinite if there was none."""

    cost: float
    best: int
    fifth: int
    first: float
    status: str
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        if self.best:
            return self.cost / self.best - 1
        return math.inf if self.cost else 0


@app.command()
def displib(
    names: Annotated[list[str] | None, typer.Argument(help="By default all in best_known.csv.")] = None,
    limit: Seconds = 60,
    method: str = "best",
    seed: Annotated[int, typer.Option("-s")] = 0,
    workers: Workers = CORES,
) -> None:
    """The problems in SHUNTER_DATA/displib, one at a time, against the results of the 2025 competition."""
    published = _published()
    if unknown := set(names or ()) - published.keys():
        raise SystemExit(f"not in best_known.csv: {', '.join(sorted(unknown))}")
    solving.load()
    header("Problem", "Cost", "Best 2025", "Gap", "Fifth", "First s", "Status", "Wall s", "Peak MB")
    options = "--method", method, "-t", limit, "-s", seed, "-j", workers
    scores = []
    for name in names or published:
        run = measure("dispatch solve", data(f"displib/problems/{name}.json"), *options, must_solve=False)
        cost = run.cost if run.result.get("feasible") else math.inf
        first = min((seconds for seconds, _ in run.history), default=math.inf)
        status = run.result["status"]
        score = Score(cost, *published[name], first, status, run.seconds, run.megabytes)
        scores.append(score)
        gap, wall = f"{score.gap:.1%}", f"{score.seconds:.1f}"
        row(name, cost, score.best, gap, score.fifth, f"{first:.1f}", status, wall, score.megabytes)
    _summarise(scores)


@app.command()
def methods(limit: Seconds = 4, seeds: int = 2, workers: Workers = CORES) -> None:
    """The three methods on the generated junction, as the horizon grows."""
    warnings.simplefilter("ignore", InputWarning)
    names = list(DISPATCH.methods)
    for name in names:  # Each solver is loaded before it is timed.
        solve(_scenario(5, 0), method=name, time_limit=1, workers=workers)
    print(f"Generated data, {limit:g} s a run. A cell is the mean knock-on delay in seconds.")
    header("Minutes", "Trains", *(f"`{name}`" for name in names))
    for minutes in MINUTES:
        scenarios = [_scenario(minutes, seed) for seed in range(seeds)]
        costs = (
            mean(solve(it, method=name, time_limit=limit, workers=workers).cost for it in scenarios)
            for name in names
        )
        row(minutes, mean(len(scenario.trains) for scenario in scenarios), *costs)


def _published() -> dict[str, tuple[int, int]]:
    with data("displib/best_known.csv").open(encoding="utf-8") as file:
        return {
            it["instance"]: (int(it["best_2025"]), int(it["fifth_place_2025"])) for it in csv.DictReader(file)
        }


def _summarise(scores: list[Score]) -> None:
    def share(count: int) -> str:
        return f"{count} of {len(scores)}"

    header("Summary", "")
    row("Feasible", share(sum(math.isfinite(score.cost) for score in scores)))
    row("Latest first answer", f"{max(score.first for score in scores):.1f} s")
    row("Longest run", f"{max(score.seconds for score in scores):.1f} s")
    row("Most memory", f"{max(score.megabytes for score in scores):,.0f} MB")
    row("Median gap to the best of 2025", f"{median(score.gap for score in scores):.1%}")
    row("Largest gap", f"{max(score.gap for score in scores):.1%}")
    row("More than double the best", share(sum(score.gap > 1 for score in scores)))
    row("Equal to the best, or better", share(sum(score.cost <= score.best for score in scores)))
    row("Equal to the fifth place, or better", share(sum(score.cost <= score.fifth for score in scores)))
    row("Proven optimal", share(sum(score.status == "optimal" for score in scores)))


def _scenario(minutes: int, seed: int) -> Instance:
    """The trains of a conflict-free timetable that are to enter within so many minutes."""
    count = math.ceil(TRAINS_PER_HOUR * minutes / 60)
    junction = generate(trains=count, per_hour=TRAINS_PER_HOUR, conflict_free=True, seed=seed)
    junction = junction.replace(trains=[train for train in junction.trains if train.entry < 60 * minutes])
    return from_junction(junction, generate_delays(junction, LATE_SHARE, seed))
