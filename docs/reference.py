"""Rewrites the generated part of python.md from the public packages' docstrings."""

import ast
import inspect
from collections.abc import Iterator
from enum import Enum
from importlib import import_module
from itertools import pairwise, starmap
from pathlib import Path
from typing import Any

from shunter import Result

PAGE = Path(__file__).with_name("python.md")
MARK = "<!-- docs/reference.py generates the rest from docstrings. -->\n"
PACKAGES = ("", ".station", ".site", ".junction", ".dispatch", ".line")
ONLY_FIELDS = {"shunter.station.Station": ("name", "first_day", "last_day", "parameters")}
"""For a class whose other fields may change."""


def page() -> str:
    text = PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK
    for package in (import_module(f"shunter{it}") for it in PACKAGES):
        entries = (_entry(package.__name__, name, getattr(package, name)) for name in package.__all__)
        text += f"\n## {package.__name__}\n\n" + "".join(f"- {entry}\n" for entry in entries)
    return text


def _entry(package: str, name: str, offered: Any) -> str:
    if not inspect.isclass(offered):
        return _described(_call(name, offered), offered.__doc__)
    if package == "shunter" and name == "Station":
        return "`Station`: See [below](#shunterstation)."
    if package != "shunter" and issubclass(offered, Exception):
        return f"`{name}`: As above."
    source = ast.parse(inspect.getsource(offered)).body[0]
    assert isinstance(source, ast.ClassDef)
    fields, methods = dict(_fields(source)), dict(_methods(source, offered))
    if only := ONLY_FIELDS.get(f"{package}.{name}"):
        fields = {it: fields[it] for it in only}
    summary = [ast.get_docstring(source) or ""]
    if offered is not Result and issubclass(offered, Result):
        summary.append("A `Result`, with more.")
    if fields:
        kind = "Values" if issubclass(offered, Enum) else "Fields"
        summary.append(f"{kind}: {', '.join(f'`{it}`' for it in fields)}.")
    members = {it: text for it, text in fields.items() if text} | methods
    return "\n  - ".join(starmap(_described, [(name, " ".join(summary)), *members.items()]))


def _fields(source: ast.ClassDef) -> Iterator[tuple[str, str | None]]:
    """The class's own fields, each with the docstring that follows it."""
    for node, following in pairwise([*source.body, None]):
        match node:
            case ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]) if name[0] != "_":
                yield name, ast.literal_eval(following.value) if isinstance(following, ast.Expr) else None


def _methods(source: ast.ClassDef, offered: type) -> Iterator[tuple[str, str | None]]:
    """Its `add_` methods, and its properties that have a docstring."""
    for node in source.body:
        if isinstance(node, ast.FunctionDef) and node.name[0] != "_":
            member = getattr(offered, node.name)
            if node.name.startswith("add_"):
                yield _call(node.name, member), member.__doc__
            elif isinstance(member, property) and member.__doc__:
                yield node.name, member.__doc__


def _call(name: str, function: Any) -> str:
    """Its signature without annotations. A keyword's empty default is left out."""
    arguments = [
        it.replace(
            annotation=it.empty,
            default=it.empty if it.kind is it.KEYWORD_ONLY and it.default in (None, ()) else it.default,
        )
        for it in inspect.signature(function).parameters.values()
        if it.name != "self"
    ]
    return f"{name}{inspect.Signature(arguments)}"


def _described(title: str, text: str | None) -> str:
    return f"`{title}`: {' '.join(text.split())}" if text else f"`{title}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
