"""By how many seconds trains of a junction's timetable enter late: the file, and the paper's generator."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Literal

import orjson
from pydantic import BaseModel, ConfigDict

from shunter.dispatch.validation import Faults
from shunter.documents import Document, Whole, json_path
from shunter.errors import InputError
from shunter.junction.model import LATEST, Junction
from shunter.tables import quote, write_text
from shunter.tables.input_log import suggestion

SHORTEST, LONGEST = 5 * 60, 15 * 60
VERSION = 1


class _DelaysFile(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    format: Literal["shunter-delays"] = "shunter-delays"
    version: Whole = VERSION
    generated: bool = False
    delays: dict[str, Whole]


def generate_delays(junction: Junction, share: float = 0.2, seed: int = 0) -> dict[str, int]:
    """Make that share of the trains, chosen at random, 5 to 15 minutes late.

    With one seed, a larger share delays the same trains by the same times, and others besides.
    """
    if not 0 <= share <= 1:
        raise InputError(f"the share of late trains is {share:g}; it must be from 0 to 1, like 0.2")
    random = Random(int(seed))
    names = random.sample(list(junction.train), len(junction.trains))
    late = {name: random.randint(SHORTEST, LONGEST) for name in names[: math.floor(share * len(names) + 0.5)]}
    return {name: late[name] for name in junction.train if name in late}


def read_delays(path: str | os.PathLike[str], junction: Junction) -> tuple[dict[str, int], bool]:
    """The delays, and whether they were generated."""
    document = Document(Path(path))
    if not isinstance(document.data, dict):
        document.refuse([((), 'write delays like {"delays": {"IC 1": 420}}')])
    version = document.data.get("version")
    if isinstance(version, int) and version > VERSION:
        document.refuse([(("version",), f"{version} is from a later shunter; upgrade to open it")])
    content = document.parse(_DelaysFile)
    if faults := list(_faults(junction, content.delays)):
        document.refuse(faults)
    return content.delays, content.generated


def write_generated_delays(delays: dict[str, int], path: Path) -> None:
    content = _DelaysFile(generated=True, delays=delays).model_dump()
    write_text(path, orjson.dumps(content, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE).decode())


def validate_delays(junction: Junction, delays: Mapping[str, int]) -> None:
    if faults := list(_faults(junction, delays)):
        raise InputError(*(f"{json_path(steps)}: {cause}" for steps, cause in faults))


def _faults(junction: Junction, delays: Mapping[str, int]) -> Faults:
    for name, seconds in delays.items():
        if name not in junction.train:
            yield ("delays", name), f"{quote(name)} is not in the timetable{suggestion(name, junction.train)}"
        elif not 0 <= seconds <= LATEST:
            yield ("delays", name), f"a delay is from 0 to {LATEST:,} seconds"
