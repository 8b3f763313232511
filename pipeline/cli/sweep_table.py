"""How a sweep's table is printed."""

from collections.abc import Sequence

from pipeline.cli.terminal import harmless, printable, say, say_json
from pipeline.sweep.job import Job
from pipeline.sweep.ledger import Ledger
from pipeline.sweep.table import RUNS_FILE, SUMMARY_FILE, run_rows, spread_out, summary_rows


def show_table(jobs: Sequence[Job], ledger: Ledger, as_json: bool) -> None:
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
