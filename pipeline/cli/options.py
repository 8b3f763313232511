"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Option

Seed = Annotated[int, Option("--seed", "-s", metavar="N", help="Seed of the random choices.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="PLAN", help="Also write the plan here.")]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", "-t", metavar="SECONDS", help="Wall time.  [default: 60; none with --iterations]"),
]
Workers = Annotated[
    int | None, Option("--workers", "-j", metavar="N", help="Threads that search.  [default: all cores]")
]
RunDir = Annotated[
    Path | None, Option(metavar="FOLDER", help="The run's folder.  [default: a new one in runs/]")
]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Stop after N steps: exactly repeatable with one worker.")
]
Page = Annotated[
    Path | None, Option("--output", "-o", metavar="PAGE.html", help="[default: beside the plan]")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
