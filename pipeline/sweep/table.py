"""A sweep's results: one row for each run, and one for all the seeds of a case."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean, stdev
from typing import Any

from pipeline.sweep.jobs import SweepJob
from pipeline.sweep.ledger import Ledger
from shunter.numerals import format_number
from shunter.site.published import PUBLISHED
from shunter.tables import format_table, write_text

Row = dict[str, Any]
SUMMARY_FILE, RUNS_FILE = "table.csv", "runs.csv"


def run_rows(jobs: Sequence[SweepJob], ledger: Ledger) -> Iterator[Row]:
    for job in jobs:
        outcome = ledger.outcomes.get(job.key)
        done = outcome is not None and outcome.cost is not None
        yield {
            **_heading(job),
            "seed": job.settings.seed,
            "status": outcome.status if outcome else "pending",
            "cost": outcome.cost if outcome else None,
            "terms": outcome.terms if outcome else {},
            "seconds": outcome.seconds if outcome else None,
            "plan": ledger.plan_file(job).relative_to(ledger.path).as_posix() if done else None,
            "error": (outcome.error or None) if outcome else None,
            "knock_on": outcome.knock_on if outcome else None,
        }


def summary_rows(jobs: Sequence[SweepJob], ledger: Ledger) -> Iterator[Row]:
    """The jobs of one case and method follow each other."""
    for heading, group in groupby(jobs, _heading):
        seeds = list(group)
        outcomes = [ledger.outcomes[job.key] for job in seeds if job.key in ledger.outcomes]
        costs = [outcome.cost for outcome in outcomes if outcome.cost is not None]
        passed_on = [outcome.knock_on for outcome in outcomes if outcome.knock_on is not None]
        case = seeds[0].case
        scores = PUBLISHED.get(case.name.upper()) if case.source.kind == "official" else None
        yield {
            **heading,
            "runs": len(costs),
            "failed": len(outcomes) - len(costs),
            "best": min(costs, default=None),
            "mean": round(fmean(costs), 6) if costs else None,
            "spread": round(stdev(costs), 6) if len(costs) > 1 else None,
            "worst": max(costs, default=None),
            "published_best": scores.best if scores else None,
            "published_mean": scores.average if scores else None,
            "knock_on": round(fmean(passed_on), 2) if passed_on else None,
        }


def write_tables(jobs: Sequence[SweepJob], ledger: Ledger) -> None:
    for name, rows in ((SUMMARY_FILE, summary_rows), (RUNS_FILE, run_rows)):
        header, *body = spread_out(list(rows(jobs, ledger)))
        write_text(ledger.path / name, format_table([header, *([*map(_cell, row)] for row in body)]))


def spread_out(rows: Sequence[Row]) -> list[list[Any]]:
    """A header and rows of cells, in which each parameter and each term has a column of its own."""
    header: list[str] = []
    for key, value in rows[0].items():
        nested = isinstance(value, Mapping)
        header += dict.fromkeys(name for row in rows for name in row[key]) if nested else [key]
    flat = ({**row, **row["parameters"], **row.get("terms", {})} for row in rows)
    return [header, *([row.get(name) for name in header] for row in flat)]


def _heading(job: SweepJob) -> Row:
    return {
        "instance": job.case.name,
        "generated": job.case.source.kind == "generated",
        "parameters": job.case.source.parameters,
        "method": job.settings.method,
    }


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format_number(value)
    return "" if value is None else str(value)
