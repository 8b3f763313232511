"""The problem and the delays that a command is given."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ProblemFile = Annotated[
    str, Argument(metavar="PROBLEM", help="A DISPLIB problem, or a junction with a timetable.")
]
Delays = Annotated[Path | None, Option(metavar="DELAYS.json", help="How late a junction's trains enter.")]
