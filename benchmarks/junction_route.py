"""Routing: generated and Munich timetables, and branch and price beside HiGHS on the full model."""

import os
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

import typer

from benchmarks.output import header, row
from benchmarks.runs import measure
from shunter.junction import Junction, Routing, write_junction
from shunter.junction.generator import generate

app = typer.Typer()
FULL_MODEL_TREES = (100, 300, 800)
"""With larger trees HiGHS may run for minutes, whatever its time limit."""


@app.command()
def junction_route(
    seeds: Annotated[int, typer.Option(help="Generated timetables of nine trains.")] = 5,
    iterations: Annotated[int, typer.Option(help="Nodes on each grid.")] = 20,
    highs_seconds: Annotated[float, typer.Option(help="For each full model.")] = 60,
) -> None:
    """`shunter junction route`, on generated timetables and on those in $SHUNTER_DATA/munich."""
    from stages.junction.route.solving import load

    load()
    options = "--iterations", str(iterations), "-j", "1", "-t", "120"
    header("Timetable", "Routed", "Value", "Bound", "Grid, s", "Search, s", "Whole command, s", "MB")
    for seed in range(seeds):
        _run_generated(f"9 trains, seed {seed}", generate(seed=seed), *options)
    _run_generated("100 trains", generate(trains=100), "-t", "30")
    for folder in sorted(Path(os.environ.get("SHUNTER_DATA", "")).glob("munich/*/")):
        _run(folder.name, folder, *options)

    header("Tree size", "Paths", "Optimum", "HiGHS's", "Ours, s", "HiGHS, s", "Ratio")
    for size in FULL_MODEL_TREES:
        _compare(Routing(generate(seed=1), merge=False, refine=False, tree_size=size), highs_seconds)


def _run_generated(title: str, junction: Junction, *options: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        write_junction(junction, path := Path(scratch, "junction.json"))
        _run(title, path, *options)


def _run(title: str, path: Path, *options: str) -> None:
    run = measure(["junction", "route", *options], path, {})
    if not run.result.get("feasible"):
        raise SystemExit(f"{title}: {run.result.get('errors', 'no feasible plan')}")
    result, search = run.result, run.result["stage_seconds"]["search"]
    facts = result["trains"], result["value"], -result["bound"], result["notes"]["grid"]
    row(title, *facts, f"{search:.1f}", f"{run.seconds:.1f}", run.megabytes)


def _compare(routing: Routing, highs_seconds: float) -> None:
    """Our time includes growing the trees; HiGHS's leaves out building its model."""
    from stages.budget import Budget
    from stages.junction.route.branch_and_price import BranchAndPrice
    from stages.junction.route.branching import Decisions
    from stages.junction.route.candidates import candidates_of

    began = time.monotonic()
    candidates = candidates_of(routing, routing.grid, Budget())
    search = BranchAndPrice(candidates, Budget(), Decisions(), 0).run()
    ours = time.monotonic() - began
    optimum, theirs = solve_full_model(routing, highs_seconds)
    found = "unproven" if optimum is None else optimum
    row(
        routing.tree_size,
        candidates.paths,
        search.worth,
        found,
        f"{ours:.2f}",
        f"{theirs:.2f}",
        theirs / ours,
    )


def solve_full_model(routing: Routing, seconds: float = 60) -> tuple[float | None, float]:
    """The optimum with a column for every path, if HiGHS proves it in time; and how long it took."""
    from stages.budget import Budget
    from stages.junction.route.candidates import candidates_of
    from stages.solvers.highs import new_highs

    highs, junction = new_highs(maximise=True, time_limit=float(seconds), mip_rel_gap=0.0), routing.junction
    users: dict[Any, list[int]] = defaultdict(list)
    turning: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    trees = [
        tree for trees in candidates_of(routing, routing.grid, Budget()).trees.values() for tree in trees
    ]
    for column, path in enumerate(path for tree in trees for path in tree.every_path()):
        tree = path.tree
        highs.addCol(tree.worth, 0, 1, 0, [], [])
        highs.changeColsIntegrality(1, [column], [1])
        for resource in (tree.train.id, *path.rows):
            users[resource].append(column)
        if tree.train.turnaround:
            turning[tree.train.turnaround.train, tree.first_section][column] = -1
        if tree.train.id in junction.onward:
            turning[tree.train.id, tree.last_section][column] = 1
    for columns in users.values():
        highs.addRow(0, 1, len(columns), columns, [1] * len(columns))
    for entries in turning.values():
        highs.addRow(0, 0, len(entries), list(entries), list(entries.values()))

    began = time.monotonic()
    highs.run()
    is_proven = highs.getModelStatus().name == "kOptimal" or not users
    return (highs.getObjectiveValue() if is_proven else None), time.monotonic() - began
