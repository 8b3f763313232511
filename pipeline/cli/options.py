"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shunter.errors import InputError
from shunter.site.files.overrides import spell_parameters
from shunter.tables import quote

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A folder, zip or workbook; a name in challenge_data/; or B1 to B12, X1 to X12.",
    ),
]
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
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Override a parameter, as in maxMaint=40. Repeatable."),
]


def split_setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {quote(text)} has no value; write it like --set maxMaint=40")
    return name, value


def parameters_of(texts: list[str] | None) -> dict[str, str]:
    """What the `--set` options say. For a parameter that is set twice, the later one counts."""
    parameters: dict[str, str] = {}
    for name, value in map(split_setting, texts or ()):
        parameters |= spell_parameters({name: value})
    return parameters
