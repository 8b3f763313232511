"""The junction and the plan that a command is given."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.junction.lookup import open_junction
from pipeline.run import Source
from shunter.clock import parse_seconds
from shunter.errors import InputError
from shunter.junction import Junction
from shunter.junction.routing import with_delays, with_safety
from shunter.tables import quote

JunctionName = Annotated[str, Argument(metavar="JUNCTION", help="A JSON file, or a Munich folder.")]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="From route or saturate.")]
SetSafety = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Change the safety system, as in aspects=3. Repeatable."),
]
Delays = Annotated[
    list[str] | None,
    Option(
        "--delay", metavar="TRAIN=DURATION", help="Move a train's whole timetable, as in T1=90s. Repeatable."
    ),
]
Shares = Annotated[
    list[str] | None,
    Option("--share", metavar="CLASS=SHARE", help="A least share, as in intercity=30%. Repeatable."),
]


def open_changed(name: str, overrides: list[str] | None, delays: list[str] | None) -> tuple[Junction, Source]:
    junction, source = open_junction(name)
    safety, later = _pairs("--set", overrides, "aspects=3"), _pairs("--delay", delays, "IC-4=90")
    if safety or later:
        junction = with_delays(with_safety(junction, safety), later)
    changes = safety | {f"delay of {train}": seconds for train, seconds in later.items()}
    return junction, source.model_copy(update={"parameters": changes})


def seconds_in(option: str, text: str) -> float:
    try:
        return parse_seconds(text)
    except ValueError as error:
        raise InputError(f"{option} {quote(text)} {error}") from None


def shares_in(texts: list[str] | None) -> dict[str, float]:
    shares = {}
    for text in texts or ():
        name, _, number = text.rpartition("=")
        try:
            shares[name] = float(number.removesuffix("%")) / (100 if number.endswith("%") else 1)
        except ValueError:
            shares[name] = math.nan
        if not name or not 0 <= shares[name] <= 1:
            raise InputError(
                f"--share {quote(text)} is not a share; write it like intercity=30% or intercity=0.3"
            )
    return shares


def _pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        if not equals:
            raise InputError(f"{option} {quote(text)} has no value; write it like {option} {example}")
        pairs[name.strip()] = value.strip()
    return pairs
