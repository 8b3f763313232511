"""The junction and the plan that a command is given."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.junction.lookup import open_junction
from pipeline.run import Source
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
    Option("--delay", metavar="TRAIN=SECONDS", help="Move a train's whole timetable. Repeatable."),
]


def open_changed(name: str, overrides: list[str] | None, delays: list[str] | None) -> tuple[Junction, Source]:
    junction, source = open_junction(name)
    safety, later = _pairs("--set", overrides, "aspects=3"), _pairs("--delay", delays, "IC-4=90")
    if safety or later:
        junction = with_delays(with_safety(junction, safety), later)
    changes = safety | {f"delay of {train}": seconds for train, seconds in later.items()}
    return junction, source.model_copy(update={"parameters": changes})


def _pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        if not equals:
            raise InputError(f"{option} {quote(text)} has no value; write it like {option} {example}")
        pairs[name.strip()] = value.strip()
    return pairs
