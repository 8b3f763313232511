"""`shunter sweep`."""

import re
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from pipeline.cli.options import Json
from pipeline.cli.site.options import split_setting
from pipeline.cli.streams import STOPPED
from pipeline.cli.terminal import INFEASIBLE, guarded, harmless, printable, say, say_json, tell
from pipeline.run import choose_settings
from pipeline.run.settings import core_count
from pipeline.site.problem import SITE
from pipeline.sweep.cluster import run_on_cluster
from pipeline.sweep.jobs import MOST_RUNS, JobOutcome, SweepJob, list_jobs
from pipeline.sweep.ledger import Ledger, opening
from pipeline.sweep.process import run_locally
from pipeline.sweep.table import RUNS_FILE, SUMMARY_FILE, run_rows, spread_out, summary_rows, write_tables
from shunter.errors import InputError
from shunter.site.files.overrides import spell_parameters
from shunter.site.news import News
from shunter.tables import quote


def sweep(
    instances: Annotated[list[str], Argument(metavar="INSTANCE...", help="Paths or names, as for solve.")],
    seeds: Annotated[str, Option("--seeds", "-s", metavar="LIST", help="Like 1-20, or 1,5,9.")] = "1-3",
    overrides: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=LIST", help="Values to try, as in maxMaint=20,30,40. Repeatable."),
    ] = None,
    news: News = (),
    method: Annotated[str, Option(metavar="LIST", help="best, paper, or best,paper.")] = "best",
    time_limit: Annotated[
        float | None,
        Option(
            "--time-limit",
            "-t",
            metavar="SECONDS",
            help="Of each run.  [default: 60; none with --iterations]",
        ),
    ] = None,
    iterations: Annotated[int | None, Option(metavar="N", help="Stop each run after N steps.")] = None,
    workers: Annotated[int, Option("--workers", "-j", metavar="N", help="Threads in each run.")] = 1,
    parallel: Annotated[
        int | None, Option(metavar="N", min=1, help="Runs at a time.  [default: as many as fill the cores]")
    ] = None,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="For the results.")] = Path(
        "sweep"
    ),
    as_json: Json = False,
) -> None:
    """Run instances by seeds by parameter values into one table. Run it again to resume."""
    with guarded(as_json):
        if cluster is not None and parallel:
            raise InputError("a cluster runs one job on each thread of its workers; leave out --parallel")
        settings = [
            choose_settings(SITE, name, time_limit, iterations, seed, workers)
            for name in dict.fromkeys(map(str.strip, method.split(",")))
            for seed in _seeds(seeds)
        ]
        jobs = list_jobs(instances, _values(overrides or []), settings, news)
        with opening(output) as ledger:
            waiting = _still_to_run(jobs, ledger)
            if cluster is None:
                outcomes = run_locally(waiting, parallel or max(1, core_count() // workers))
            else:
                outcomes = run_on_cluster(waiting, cluster, tell)
            try:
                whole = not waiting or _gather(outcomes, len(waiting), ledger)
            finally:
                write_tables(jobs, ledger)
        _show_table(jobs, ledger, as_json)
        if not whole:
            raise Exit(STOPPED)
        if any(outcome.status == "failed" for outcome in ledger.outcomes.values()):
            tell("Some runs failed. The same command tries them again.")
            raise Exit(INFEASIBLE)


def _seeds(text: str) -> list[int]:
    seeds: dict[int, None] = {}
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,19})\s*(?:-\s*(\d{1,19})\s*)?", part, re.ASCII)
        if not match or (first := int(match[1])) > (last := int(match[2] or match[1])):
            raise InputError(f"--seeds {quote(text)} is not a list of seeds; write it like 1-20 or 1,5,9")
        if last - first >= MOST_RUNS:
            raise InputError(
                f"--seeds {quote(text)} is too many; a sweep may have at most {MOST_RUNS:,} runs"
            )
        seeds |= dict.fromkeys(range(first, last + 1))
    return list(seeds)


def _values(texts: list[str]) -> dict[str, list[str]]:
    """By parameter, each value once, however it was spelt."""
    values: dict[str, dict[str, None]] = {}
    for given, choices in map(split_setting, texts):
        for choice in choices.split(","):
            [(name, value)] = spell_parameters({given: choice}).items()
            values.setdefault(name, {})[value] = None
    return {name: list(choices) for name, choices in values.items()}


def _still_to_run(jobs: Sequence[SweepJob], ledger: Ledger) -> list[SweepJob]:
    """Seed by seed, so that a sweep that is cut short has something in every row."""
    distinct = {job.key: job for job in jobs}
    for job in distinct.values():
        ledger.recall(job)
    tell(f"Sweeping in {ledger.path}: {len(ledger.outcomes):,} of {len(distinct):,} runs are done already.")
    waiting = (job for key, job in distinct.items() if key not in ledger.outcomes)
    return sorted(waiting, key=lambda job: job.settings.seed)


def _gather(outcomes: Generator[tuple[SweepJob, JobOutcome], None, None], total: int, ledger: Ledger) -> bool:
    """Record each outcome as it comes, and say whether all of them came."""
    try:
        with closing(outcomes):
            for count, (job, outcome) in enumerate(outcomes, 1):
                ledger.record(job, outcome)
                verdict = f"failed: {outcome.error}" if outcome.cost is None else f"cost {outcome.cost:,.2f}"
                tell(f"[{count}/{total}] {job}: {verdict}")
    except KeyboardInterrupt:
        tell("Interrupted. The same command goes on from here.")
        return False
    return True


def _show_table(jobs: Sequence[SweepJob], ledger: Ledger, as_json: bool) -> None:
    rows = list(summary_rows(jobs, ledger))
    if as_json:
        say_json({"table": rows, "runs": list(run_rows(jobs, ledger)), "folder": printable(ledger.path)})
        return
    for row in rows:
        if row.pop("generated"):
            row["instance"] += " (generated)"
    columns = [_aligned(*column) for column in zip(*spread_out(rows), strict=True)]
    for cells in zip(*filter(None, columns), strict=True):
        say("  ".join(cells).rstrip())
    say(f"Written to {ledger.path / SUMMARY_FILE}, with every run in {ledger.path / RUNS_FILE}")


def _aligned(name: str, *values: str | float | None) -> list[str]:
    """A column under its name, or nothing if it is empty."""
    if all(value is None for value in values):
        return []
    cells = [name.replace("_", " "), *map(_cell, values)]
    width = max(map(len, cells))
    return [cell.ljust(width) if isinstance(values[0], str) else cell.rjust(width) for cell in cells]


def _cell(value: str | float | None) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return harmless(value)
    return f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
