"""The problem and the delays that a command is given."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.outputs import prepare_output

ProblemFile = Annotated[
    str, Argument(metavar="PROBLEM", help="A DISPLIB problem, or a junction with a timetable.")
]
Delays = Annotated[Path | None, Option(metavar="DELAYS.json", help="How late a junction's trains enter.")]


def spare_delays(delays: Path | None, output: Path | None) -> None:
    """Refuse to write over the delays."""
    if delays:
        prepare_output(output, delays)
