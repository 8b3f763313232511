"""What a user gets for the time waited: against another version, with more cores, and after Ctrl-C."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from benchmarks.output import header, row
from benchmarks.runs import Run, solve_with
from benchmarks.site import DEFAULT, Instances, Seconds
from shunter.site.files import write_instance
from shunter.site.generator import SHAPES, Layout, generate
from stages.site import loading

app = typer.Typer()

UNTUNED = {"B3": Layout.TERMINUS, "B11": Layout.THROUGH, "X2": Layout.TERMINUS, "X9": Layout.THROUGH}
"""The shapes of the generated sites that are kept out of all tuning."""
UNTUNED_SEED = 2026


@app.command()
def against(
    tree: Annotated[Path, typer.Argument(help="A checkout of another version.")],
    instances: Instances = None,
    seconds: Seconds = 20,
    theirs: Annotated[float, typer.Option(help="Seconds a run of the other version.")] = 60,
    untuned: Annotated[bool, typer.Option(help="Add four generated sites that were not tuned on.")] = False,
    seeds: int = 3,
) -> None:
    """This version and another, taking turns."""
    loading.load()
    solve_with("B1", "--iterations", 1, tree=tree)  # So that it is compiled too.
    header("Instance", f"This, `-t {seconds:g}`", "Wall s", f"The other, `-t {theirs:g}`", "Wall s", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        names = [str(Path(it).resolve()) if Path(it).exists() else it for it in instances or [DEFAULT]]
        for shape, layout in UNTUNED.items() if untuned else ():
            names.append(f"{scratch}/generated {layout} like {shape}")
            write_instance(generate(SHAPES[shape], UNTUNED_SEED, layout), names[-1])
        for name in names:
            own, other = [], []
            for seed in range(seeds):
                own.append(solve_with(name, "-t", seconds, "-s", seed))
                other.append(solve_with(name, "-t", theirs, "-s", seed, tree=tree))
            row(Path(name).name, *_cost_and_time(own), *_cost_and_time(other), _ratio(own, other))


@app.command()
def workers(instances: Instances = None, seconds: Seconds = 20, worth: float = 1.7, seeds: int = 3) -> None:
    """Two workers against one that has `--worth` times as long."""
    loading.load()
    longer = worth * seconds
    header("Instance", f"Two, `-t {seconds:g}`", "Wall s", f"One, `-t {longer:g}`", "Wall s", "Ratio")
    for name in instances or [DEFAULT]:
        two, one = [], []
        for seed in range(seeds):
            two.append(solve_with(name, "-j", 2, "-t", seconds, "-s", seed))
            one.append(solve_with(name, "-j", 1, "-t", longer, "-s", seed))
        row(Path(name).name, *_cost_and_time(two), *_cost_and_time(one), _ratio(two, one))


@app.command()
def interrupt(instances: Instances = None, seconds: Seconds = 60, of: float = 600, seeds: int = 3) -> None:
    """A long run that gets Ctrl-C early."""
    loading.load()
    header("Instance", f"`-t {of:g}`, interrupted at {seconds:g} s", "Wall s")
    for name in instances or [DEFAULT]:
        runs = [solve_with(name, "-t", of, "-s", seed, interrupt_at=seconds) for seed in range(seeds)]
        row(Path(name).name, *_cost_and_time(runs))


def _cost_and_time(runs: Sequence[Run]) -> tuple[str, str]:
    costs = [run.cost for run in runs]
    spread = f"{median(costs):,.0f} ({min(costs):,.0f} to {max(costs):,.0f})"
    return spread, f"{median(run.seconds for run in runs):.1f}"


def _ratio(runs: Sequence[Run], others: Sequence[Run]) -> str:
    other = median(run.cost for run in others)
    return f"{median(run.cost for run in runs) / other:.2f}" if other else ""
