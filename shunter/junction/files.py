"""Read and write junctions and plans. docs/junction.md describes both formats."""

import os
from pathlib import Path

import orjson

from shunter.documents import Document, Model
from shunter.junction.model import Frozen, Junction
from shunter.junction.plan import Plan
from shunter.junction.validation import count_faults, find_faults
from shunter.numerals import plain_number
from shunter.tables import write_text

JUNCTION_FORMAT, PLAN_FORMAT = "shunter-junction", "shunter-junction-plan"
VERSION = 2
"""Raise it with any change to either format. Version 2 only added fields, so version 1 is read as it is."""


def read_junction(path: str | os.PathLike[str]) -> Junction:
    """Read a JSON file, or a folder laid out as the Munich ones. Raises `InputError` with every problem."""
    path = Path(path)
    if path.is_dir():
        from shunter.junction.munich.folder import read_munich

        return read_munich(path)
    document = Document(path)
    junction = _parse(document, JUNCTION_FORMAT, Junction)
    if faults := find_faults(junction):
        document.refuse(faults)
    return junction if "name" in junction.model_fields_set else junction.replace(name=path.stem)


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan. Only its form is validated; `check` tests the rules."""
    return _parse(Document(Path(path)), PLAN_FORMAT, Plan)


def write_junction(junction: Junction, path: str | os.PathLike[str]) -> None:
    write_text(Path(path), format_junction(junction))


def write_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    write_text(Path(path), _format(PLAN_FORMAT, plan))


def format_junction(junction: Junction) -> str:
    return _format(JUNCTION_FORMAT, junction, name=junction.name, safety=junction.safety.model_dump())


def _parse(document: Document, format_name: str, model: type[Model]) -> Model:
    if not isinstance(document.data, dict) or document.data.pop("format", None) != format_name:
        document.refuse([((), f'this is another kind of file: it lacks "format": "{format_name}"')])
    version = plain_number(document.data.pop("version", None))
    if type(version) is not int or version < 1:
        document.refuse([(("version",), f"must be a whole number, written like {VERSION}")])
    if version > VERSION:
        document.refuse([(("version",), f"{version} is from a later shunter; upgrade to open it")])
    if faults := count_faults(document.data):
        document.refuse(faults)
    return document.parse(model)


def _format(format_name: str, model: Frozen, **always: object) -> str:
    """Each item of a list takes one line, so that an error's line number points at it."""
    given = model.model_dump(mode="json", exclude_defaults=True)
    content = {"format": format_name, "version": VERSION, **always, **given, **always}
    for key, value in content.items():
        if isinstance(value, list):
            content[key] = [orjson.Fragment(orjson.dumps(item)) for item in value]
    return orjson.dumps(content, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE).decode()
