"""The format of a checkpoint: a header that says whose it is, and a stage's data."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import orjson
from pydantic import BaseModel, ConfigDict, ValidationError

from pipeline.finding import location_of
from pipeline.run.settings import Settings
from shunter.documents import MOST_PROBLEMS, as_utf8, json_path, validation_faults
from shunter.errors import InputError
from shunter.tables import write_text
from shunter.tables.files import read_bytes

FORMAT = "shunter"
VERSION = 3
"""Raise it with any change to what is stored, and have `read_document` upgrade every earlier version.

Versions 2 and 3 add fields that have defaults. `shunter.site.upgrading` moves those that version 3 has moved.
"""


class DamagedError(InputError):
    """A file of a run is unsound, by accident or by an edit."""


class Source(BaseModel):
    """Where an instance came from."""

    model_config = ConfigDict(frozen=True)

    location: str = ""
    """A path, or the name of a stand-in. The runs of one instance share it."""
    kind: Literal["own", "official", "generated"] = "own"
    parameters: dict[str, str] = {}
    """Those that the user set in place of the instance's own."""
    news: tuple[tuple[str, str], ...] = ()
    """The news of the day that the user gave, each item a kind and a text."""
    files: tuple[str, ...] = ()
    """What else was read for the run, such as delays or a plan to start from."""

    @property
    def inputs(self) -> list[Path]:
        return [Path(name) for name in (self.location, *self.files) if name]

    def also_read(self, path: Path | None) -> "Source":
        return self.model_copy(update={"files": (*self.files, location_of(path))}) if path else self


class InstanceLabel(BaseModel):
    """Which instance a checkpoint belongs to."""

    model_config = ConfigDict(frozen=True)

    name: str
    sha256: str
    source: Source


class Header(BaseModel):
    model_config = ConfigDict(frozen=True)

    problem: str
    instance: InstanceLabel
    settings: Settings


class Checkpoint(Header):
    stage: str
    cost: float | None = None
    """As the stage reckoned it. For the reader only: a plan is priced anew when it is loaded."""
    data: Any


def digest(data: object) -> str:
    """Of stored data rather than of a model, which a later release may give more fields."""
    return hashlib.sha256(orjson.dumps(data)).hexdigest()


def one_per_line(rows: Iterable[object], depth: int) -> orjson.Fragment:
    """A JSON list whose items each take one line, for a list that lies `depth` levels into the data."""
    indent = b"\n" + b"  " * (depth + 2)
    lines = (b"," + indent).join(map(orjson.dumps, rows))
    return orjson.Fragment(b"[" + indent + lines + indent[:-2] + b"]" if lines else b"[]")


def write_document(path: Path, content: dict[str, object]) -> None:
    """Replace the file in one step."""
    document = {"format": FORMAT, "version": VERSION, **content}
    write_text(path, orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE).decode())


def read_document(path: Path) -> dict[str, Any]:
    raw = read_bytes(path)
    with blaming(path):
        document = orjson.loads(as_utf8(raw))
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(f'this is not a file of a run: it lacks "format": "{FORMAT}"')
        version = document.get("version")
        if not isinstance(version, int) or version < 1:
            raise InputError(f'"version" must be a whole number, written like {VERSION}')
    if version > VERSION:
        raise InputError(f"{path}: has format version {version}, from a later shunter; upgrade to open it")
    return document


def read_checkpoint(path: Path) -> Checkpoint:
    document = read_document(path)
    with blaming(path):
        return Checkpoint.model_validate(document)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn any complaint about a file's content into a `DamagedError` that names the file."""
    try:
        yield
    except orjson.JSONDecodeError as error:
        if "UTF-8" in error.msg:
            raise DamagedError(f"{path}: is not UTF-8 text; save it as UTF-8") from None
        raise DamagedError(f"{path} line {error.lineno}: is not valid JSON ({error.msg})") from None
    except UnicodeError:
        raise DamagedError(f"{path}: is not sound UTF-16 text; save it as UTF-8") from None
    except ValidationError as error:
        faults = [f"{json_path(steps) or 'data'}: {cause}" for steps, cause in validation_faults(error)]
        raise _damaged(path, faults) from None
    except InputError as error:
        raise _damaged(path, list(error.problems)) from None


def _damaged(path: Path, problems: list[str]) -> DamagedError:
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"and {len(problems) - MOST_PROBLEMS:,} more problems"]
    return DamagedError(*(f"{path}: {problem}" for problem in problems))
