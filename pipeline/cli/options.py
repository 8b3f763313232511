"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A folder, zip or workbook; a name in challenge_data/; or B1 to B12, X1 to X12.",
    ),
]
Seed = Annotated[int, Option("--seed", "-s", metavar="N", help="Seed of the random choices.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="PLAN", help="Also write the plan here.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
