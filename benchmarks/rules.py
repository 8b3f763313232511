"""What the planner's rules cost on real data: moving calls, slack, `strict`, and few shunts."""

import os
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import refereed, shunter, solve_with
from stages.site import loading

app = typer.Typer()

CASES = (
    ("roadef/sncf-week", 60, ("maxEarly=5m", "maxLate=5m")),
    ("roadef/sncf-week", 60, ("slack=30s",)),
    ("roadef/sncf-week", 60, ("strict=true",)),
    ("stations/milano-cadorna/tables", 20, ()),
)
"""An instance in the data, the seconds for a run, and its parameters."""


@app.command()
def rules(
    only: Annotated[list[str] | None, typer.Argument(help="Parts of the paths or the parameters.")] = None,
    seeds: int = 3,
) -> None:
    """Solve each case, write the planned times and the slack into its tables, and have them refereed."""
    if not (data := Path(os.environ.get("SHUNTER_DATA", ""))).joinpath("roadef").is_dir():
        raise SystemExit("set SHUNTER_DATA to a folder that holds roadef/, stations/ and tools/referee.py")
    loading.load()
    header("Instance", "`--set`", "`-t`", "Seed", "Cost", "Uncovered", "Moved", "Shunts", "Referee")
    for path, seconds, parameters in CASES:
        if only and not any(part in it for part in only for it in (path, *parameters)):
            continue
        options = [word for parameter in parameters for word in ("--set", parameter)]
        for seed in range(seeds):
            with tempfile.TemporaryDirectory() as scratch:
                plan, tables = Path(scratch, "plan.csv"), Path(scratch, "tables")
                run = solve_with(data / path, "-t", seconds, "-s", seed, "-o", plan, *options)
                shunter("convert", "--json", data / path, plan, "-o", tables, *options)
                counts = run.uncovered, len(run.result["moved_calls"]), run.result["shunts"]
                row(path, " ".join(parameters), seconds, seed, run.cost, *counts, refereed(data, tables))
