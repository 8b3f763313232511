"""Read `station.toml`."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from pydantic import ValidationError

from shunter.documents import Steps
from shunter.site.instance import Frozen
from shunter.station import model, values
from shunter.station.files.toml import TomlFile
from shunter.station.model import Assumption, Station
from shunter.tables import InputLog, quote, suggestion

VERSION = 1
_MARK = re.compile(r"\s*assumed\s*:(.*)", re.IGNORECASE)
CONTINUATION = "   "
"""A comment that begins so goes on with the mark on the line above."""


class TomlSection(NamedTuple):
    part: type[Frozen]
    short: str | None
    """The key that a bare value stands for, as in `1 = 220`."""


SECTIONS = {
    "platforms": TomlSection(model.Track, "length"),
    "sidings": TomlSection(model.Track, "length"),
    "roads": TomlSection(model.Road, "length"),
    "yards": TomlSection(model.Yard, "places"),
    "lines": TomlSection(model.Line, "direction"),
    "throats": TomlSection(model.Throat, None),
    "depots": TomlSection(model.Depot, "places"),
    "stock": TomlSection(model.Stock, "length"),
    "groups": TomlSection(model.ServiceGroup, None),
    "tasks": TomlSection(model.DepotTask, None),
    "teams": TomlSection(model.DepotTeam, "size"),
}
_KEYS = (
    "version",
    "name",
    "first_day",
    "last_day",
    "credits",
    *SECTIONS,
    "standing",
    "closures",
    "parameters",
)


def read_description(toml: TomlFile, default_name: str, log: InputLog) -> Station:
    """A station without trains. Whatever is refused is left out of it."""
    return _DescriptionReader(toml, log).read(default_name)


class _DescriptionReader:
    def __init__(self, toml: TomlFile, log: InputLog) -> None:
        self._toml, self._log = toml, log

    def read(self, default_name: str) -> Station:
        data = self._toml.data
        self._check_version(data.get("version", VERSION))
        for key in data:
            if key not in _KEYS:
                hint = suggestion(key, _KEYS) or f"; choose from {', '.join(_KEYS)}"
                self._refuse((key,), f"{quote(key)} is not a key or a section of this file{hint}")
        station = Station(
            name=self._setting("name", values.parse_text) or default_name,
            first_day=self._setting("first_day", values.parse_date),
            last_day=self._setting("last_day", values.parse_date),
            credits=list(self._setting("credits", values.several(values.parse_text)) or ()),
            assumptions=self._assumptions(),
        )
        for key, section in SECTIONS.items():
            for name, given in self._entries(key):
                getattr(station, key)[name] = self._part(section, given, (key, name))
        for track, units in self._entries("standing"):
            station.standing[track] = self._value(values.parse_units, units, ("standing", track))
        station.parameters = {name: _unbare(value) for name, value in self._entries("parameters")}
        closures = data.get("closures", [])
        if not isinstance(closures, list):
            self._refuse(("closures",), "begin each closure with [[closures]], in double brackets")
            return station
        for row, given in enumerate(closures):
            station.closures.append(self._part(TomlSection(model.Possession, None), given, ("closures", row)))
        return station

    def _refuse(self, steps: Steps, text: str) -> None:
        self._log.refuse(self._toml.place(steps), text)

    def _check_version(self, version: object) -> None:
        if str(version) != str(VERSION):
            text = f"version {quote(str(version))} is unknown; this shunter reads version {VERSION}"
            self._refuse(("version",), f"{text}, so a newer file needs a newer shunter")
            self._log.raise_refusals()

    def _value(self, parse: Callable[[Any], Any], value: object, steps: Steps) -> Any:
        try:
            return parse(value)
        except ValueError as error:
            self._refuse(steps, f"{steps[-1]} {quote(str(value))} {error}")
            return None

    def _setting(self, key: str, parse: Callable[[Any], Any]) -> Any:
        return self._value(values.optional(parse), self._toml.data.get(key), (key,))

    def _entries(self, section: str) -> Iterator[tuple[str, Any]]:
        table = self._toml.data.get(section, {})
        if not isinstance(table, dict):
            self._refuse((section,), f"write [{section}] on a line of its own, and name = value below it")
            return
        names = set()
        for key, value in table.items():
            name = self._value(values.parse_name, key, (section, key))
            if name in names:
                self._refuse((section, key), f"{quote(name)} is given twice")
            elif name is not None:
                names.add(name)
                yield name, value

    def _part(self, section: TomlSection, given: object, steps: Steps) -> Any:
        subject = quote(steps[1]) if isinstance(steps[1], str) else "this closure"
        if not isinstance(given, dict) and section.short is None:
            self._refuse(steps, f"{subject} needs a table of its own, with a key on each line")
            return None
        keys = given if isinstance(given, dict) else {section.short: given}
        fields = {key: _unbare(value) for key, value in keys.items()}
        if section.part is model.Possession:
            fields |= self._value(values.parse_days, fields.pop("date", None), (*steps, "date")) or {}
        own = model.RESTRICTIONS if section.part is model.Throat else ()
        restrictions = {key: fields.pop(key) for key in own if key in fields}
        try:
            part = section.part.model_validate(fields)
        except ValidationError as error:
            for key, cause in model.part_faults(section.part, error):
                self._refuse((*steps, *key), f"{subject}: {cause}")
            return None
        if isinstance(part, model.Throat):
            moves: list[tuple[str, str]] = []
            for name, table in restrictions.items():
                moves += self._value(partial(model.barred_moves, part, name), table, (*steps, name)) or ()
            return part.model_copy(update={"not_allowed": tuple(moves)})
        return part

    def _assumptions(self) -> list[Assumption]:
        marks: list[tuple[list[str], tuple[str, ...]]] = []
        marked_line = -1
        for comment in self._toml.comments():
            if mark := _MARK.match(comment.text):
                marks.append((mark[1].split(), tuple(map(str, comment.steps))))
            elif comment.line == marked_line + 1 and comment.text.startswith(CONTINUATION):
                marks[-1][0].extend(comment.text.split())
            else:
                continue
            marked_line = comment.line
        return [Assumption(text=printable(" ".join(words)), about=about) for words, about in marks if words]


def printable(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _unbare(value: Any) -> Any:
    """A whole number as text, so that `wash = 20` is asked for its unit rather than taken as seconds."""
    if isinstance(value, dict):
        return {key: _unbare(it) for key, it in value.items()}
    return str(value) if type(value) is int else value
