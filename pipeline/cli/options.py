"""Arguments and options that mean the same in every command."""

import os
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option


def output_file(metavar: str, help: str) -> Any:
    """The option -o of a command that writes one file."""
    return Option("--output", "-o", metavar=metavar, help=help, parser=_file_name)


def _file_name(text: str) -> Path:
    """A `Path` forgets the slash at the end, by which the user meant a folder."""
    if os.path.basename(text) in ("", ".", ".."):  # noqa: PTH119
        raise BadParameter(f"{text or 'an empty name'} is a folder; name a file")
    return Path(text)


Seed = Annotated[int, Option("--seed", "-s", metavar="N", help="Seed of the random choices.")]
Output = Annotated[Path | None, output_file("PLAN", "Also write the plan here.")]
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
Page = Annotated[Path | None, output_file("PAGE.html", "[default: beside the plan]")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
