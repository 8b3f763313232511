"""Benchmarks of dispatching."""

import csv
import math
import os
import warnings
from pathlib import Path
from statistics import mean, median
from typing import Annotated, NamedTuple

import typer

from benchmarks.output import header, row
from benchmarks.runs import measure
from pipeline import solve
from pipeline.dispatch.problem import DISPATCH
from shunter.dispatch import Instance, from_junction, generate_delays
from shunter.errors import InputWarning
from shunter.junction.generator import generate
from stages.dispatch.search import solving

app = typer.Typer(help="Dispatching.", no_args_is_help=True)

DISPLIB = Path(os.environ.get("SHUNTER_DATA", "."), "displib")
TRAINS_PER_HOUR = 40
SETTINGS = ((15, 0.2), (30, 0.2), (60, 0.2), (120, 0.2), (60, 0.1), (60, 0.4), (60, 0.6))
"""Minutes of timetable, and the share of trains that are late: first the one grows, then the other."""

Seconds = Annotated[float, typer.Option("-t", help="Seconds a run.")]
Workers = Annotated[int | None, typer.Option("-j", help="Workers; by default all cores.")]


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
    workers: Workers = None,
) -> None:
    """The problems in SHUNTER_DATA/displib, one at a time, against the results of the 2025 competition."""
    published = _published()
    if unknown := set(names or ()) - published.keys():
        raise SystemExit(f"not in best_known.csv: {', '.join(sorted(unknown))}")
    solving.load()
    header("Problem", "Cost", "Best 2025", "Gap", "Fifth", "First s", "Status", "Wall s", "Peak MB")
    options = {"--method": method, "-t": limit, "-s": seed, "-j": workers}
    scores = []
    for name in names or published:
        run = measure(["dispatch", "solve"], DISPLIB / "problems" / f"{name}.json", options)
        cost = run.cost if run.result.get("feasible") else math.inf
        first = min((seconds for seconds, _ in run.history), default=math.inf)
        status = run.result.get("status") or "; ".join(run.result.get("errors", ["failed"]))
        score = Score(cost, *published[name], first, status, run.seconds, run.megabytes)
        scores.append(score)
        gap, wall = f"{score.gap:.1%}", f"{score.seconds:.1f}"
        row(name, cost, score.best, gap, score.fifth, f"{first:.1f}", status, wall, score.megabytes)
    _summarise(scores)


@app.command()
def methods(limit: Seconds = 4, seeds: int = 2, workers: Workers = None) -> None:
    """The three methods on the generated junction, as the horizon and the share of late trains grow."""
    warnings.simplefilter("ignore", InputWarning)
    names = list(DISPATCH.methods)
    for name in names:  # Each solver is loaded before it is timed.
        solve(_scenario(5, 0.2, 0), method=name, time_limit=1, workers=workers)
    print(f"Generated data, {limit:g} s a run. A cell has the mean knock-on delay in seconds, then in how")
    print(f"many of {seeds} scenarios the method was the best of the three, and in how many it had a proof.")
    header("Minutes", "Late", "Trains", *(f"`{name}`" for name in names))
    for minutes, share in SETTINGS:
        scenarios = [_scenario(minutes, share, seed) for seed in range(seeds)]
        results = [
            [solve(it, method=name, time_limit=limit, workers=workers) for it in scenarios] for name in names
        ]
        least = [min(result.cost for result in rivals) for rivals in zip(*results, strict=True)]
        cells = []
        for own in results:
            wins = sum(result.cost == cost for result, cost in zip(own, least, strict=True))
            proofs = sum(result.status == "optimal" for result in own)
            cells.append(f"{mean(result.cost for result in own):,.0f} ({wins}, {proofs})")
        row(minutes, f"{share:.0%}", mean(len(scenario.trains) for scenario in scenarios), *cells)


def _published() -> dict[str, tuple[int, int]]:
    path = DISPLIB / "best_known.csv"
    if not path.is_file():
        raise SystemExit(f"there is no {path}; set SHUNTER_DATA to a folder that holds displib/")
    with path.open(encoding="utf-8") as file:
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


def _scenario(minutes: int, share: float, seed: int) -> Instance:
    """The trains of a conflict-free timetable that are to enter within so many minutes."""
    count = math.ceil(TRAINS_PER_HOUR * minutes / 60)
    junction = generate(trains=count, per_hour=TRAINS_PER_HOUR, conflict_free=True, seed=seed)
    junction = junction.replace(trains=[train for train in junction.trains if train.entry < 60 * minutes])
    return from_junction(junction, generate_delays(junction, share, seed))
