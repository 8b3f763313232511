"""Write `station.toml`, for a planner to read and to edit."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import tomlkit

from shunter.site.files.overrides import spell_parameters
from shunter.site.instance import Frozen
from shunter.site.wording import format_clock
from shunter.station import values
from shunter.station.files.description import CONTINUATION, SECTIONS, VERSION, printable
from shunter.station.model import Possession, ServiceGroup, Station, Throat

WIDTH = 110
_DURATIONS = (
    "crossing_time",
    "headway",
    "wash",
    "workshop",
    "running_time",
    "turn_round",
    "max_stay",
    "reversal_time",
    "takes",
)
_EXPLANATIONS = {
    "platforms": "Each with its usable length in metres.",
    "roads": 'The service of each is "wash" or "workshop".',
    "yards": "Each with the number of units that it holds.",
    "lines": 'Running lines. Trains run "in", "out" or "both" ways. A line leads to the places that the '
    "timetable's from and to may name, or else anywhere.",
    "throats": "A throat lists its tracks from left to right on both sides, as seen from one spot. A name "
    "that two throats list is a link between them. Each track reaches each on the other side, unless "
    "reaches names the only ones, or not_allowed (both ways) or not_allowed_from (one way) bars some.",
    "depots": "Outside the station. Units run to it and from it empty, over the lines named or else any.",
    "stock": "The kinds of unit, each with its length in metres.",
    "groups": "What holds for a service. A train is in the first group whose routes, names or places match "
    "it. A group may give stock, platforms, prefers, lines, forms, turn_round and priority.",
    "tasks": "Work that the timetable's service may ask for, with its tracks and the time that it takes.",
    "teams": "Each with the number of units that it works on at once, and perhaps its hours.",
    "standing": "What stands where at the start.",
    "parameters": "Any parameter that --set takes.",
}

Keys = tuple[str, ...]


class TomlEntry(NamedTuple):
    keys: Keys
    """Those that an assumption about it would name."""
    statement: str
    preamble: Sequence[str] = ()
    """The lines above it and its marks."""


def format_description(station: Station) -> str:
    entries = list(_entries(station))
    first_under: dict[Keys, int] = {}
    for index, entry in enumerate(entries):
        for length in range(len(entry.keys) + 1):
            first_under.setdefault(entry.keys[:length], index)
    marks: dict[int, dict[str, None]] = defaultdict(dict)
    for assumption in station.assumptions:
        about = assumption.about
        known = next(about[:length] for length in range(len(about), -1, -1) if about[:length] in first_under)
        marks[first_under[known]][printable(assumption.text)] = None
    lines = _comment("A station for shunter. Its trains are in timetable.csv.")
    if marks:
        lines += _comment('Check each guess that is marked "assumed", and then remove its mark.')
    for index, entry in enumerate(entries):
        lines += entry.preamble
        for mark in marks[index]:
            lines += _comment(f"assumed: {mark}", CONTINUATION)
        lines.append(entry.statement)
    return "\n".join(lines) + "\n"


def _comment(text: str, indent: str = " ") -> list[str]:
    wrapper = textwrap.TextWrapper(WIDTH, "# ", f"#{indent}", break_long_words=False, break_on_hyphens=False)
    return wrapper.wrap(text)


def _heading(keys: Keys, explained: bool = True) -> TomlEntry:
    explanation = _comment(_EXPLANATIONS.get(keys[0], "")) if explained else []
    return TomlEntry(keys, f"[{'.'.join(map(_key, keys))}]", ["", *explanation])


def _entries(station: Station) -> Iterator[TomlEntry]:
    yield TomlEntry((), f"version = {VERSION}")
    for key in ("name", "first_day", "last_day", "credits"):
        if getattr(station, key):
            yield _pair((key,), getattr(station, key))
    for key, section in SECTIONS.items():
        for index, (name, part) in enumerate(getattr(station, key).items()):
            if isinstance(part, Throat):
                yield from _throat(name, part, explained=index == 0)
                continue
            if section.short is None:
                yield _heading((key, name), explained=index == 0)
                yield from (_pair((key, name, field), value) for field, value in _fields(part, ()).items())
                continue
            if index == 0:
                yield _heading((key,))
            fields = _fields(part, always=("direction",))
            is_short = list(fields) == [section.short] and key != "depots"
            yield _pair((key, name), next(iter(fields.values())) if is_short else fields)
    standing = {track: values.format_units(units) for track, units in station.standing.items()}
    for key, table in (("standing", standing), ("parameters", _parameters(station))):
        if table:
            yield _heading((key,))
            yield from (_pair((key, name), value) for name, value in table.items())
    for closure in station.closures:
        yield from _closure(closure)


def _fields(part: Frozen, always: Sequence[str]) -> dict[str, Any]:
    return {
        key: _written(part, key, value)
        for key, value in part
        if key in always or value != type(part).model_fields[key].default
    }


def _written(part: Frozen, key: str, value: Any) -> Any:
    if key == "stock" and isinstance(part, ServiceGroup):
        return values.format_units(value)
    if key == "hours":
        return "..".join(map(format_clock, value))
    if isinstance(value, dict):
        return {name: _written(part, key, it) for name, it in value.items()}
    return values.format_duration(value) if key in _DURATIONS else value


def _parameters(station: Station) -> dict[str, object]:
    """A duration that is given in seconds gets its unit."""
    spelt = {name: spell_parameters({name: value}).popitem()[1] for name, value in station.parameters.items()}
    return {
        name: values.format_duration(int(value))
        if ":" in spelt[name] and not isinstance(value, str)
        else value
        for name, value in station.parameters.items()
    }


def _throat(name: str, throat: Throat, explained: bool) -> Iterator[TomlEntry]:
    keys = ("throats", name)
    yield _heading(keys, explained)
    fields = _fields(throat, always=("crossing_time", "headway"))
    yield from (_pair((*keys, key), value) for key, value in fields.items() if key != "not_allowed")
    barred = dict.fromkeys(throat.not_allowed)
    both = [move for move in barred if move[::-1] in barred]
    by_outer = _grouped(move for move in both if move[0] not in throat.inner)
    by_inner = _grouped(move for move in both if move[0] not in throat.outer)
    reaches = {
        track: [other for other in throat.outer if other not in by_inner[track]]
        for track in throat.inner
        if track in by_inner
    }
    forms = (("not_allowed", by_outer), ("not_allowed", by_inner), ("reaches", reaches))
    shortest = min(forms, key=lambda form: sum(2 + len(others) for others in form[1].values()))
    for key, table in (
        shortest,
        ("not_allowed_from", _grouped(it for it in barred if it[::-1] not in barred)),
    ):
        for track, others in table.items():
            yield _pair((*keys, key, track), others, dotted=2)


def _grouped(moves: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    grouped = defaultdict(list)
    for origin, destination in moves:
        grouped[origin].append(destination)
    return grouped


def _closure(closure: Possession) -> Iterator[TomlEntry]:
    yield TomlEntry(("closures",), "[[closures]]", [""])
    date = closure.date or values.format_days(None, closure.weekdays)
    fields = {
        "track": closure.track,
        "date": date,
        "begin": format_clock(closure.begin),
        "end": format_clock(closure.end),
    }
    yield from (_pair(("closures", key), value) for key, value in fields.items() if value)


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _pair(keys: Keys, value: object, dotted: int = 1) -> TomlEntry:
    """A long list is folded between its entries, which is where TOML allows it."""
    lines = [f"{'.'.join(map(_key, keys[-dotted:]))} ="]
    for piece in _value(value).split("\n"):
        if len(lines[-1]) + len(piece) >= WIDTH and lines[-1].endswith(","):
            lines.append("   ")
        lines[-1] += f" {piece}"
    return TomlEntry(keys, "\n".join(lines))


def _value(value: object) -> str:
    """With a line break wherever one may stand."""
    if isinstance(value, dict):
        return (
            f"{{ {', '.join(f'{_key(key)} = {_value(it)}' for key, it in value.items())} }}"
            if value
            else "{}"
        )
    if isinstance(value, list | tuple):
        return "[" + ",\n".join(map(_value, value)) + "]"
    return tomlkit.item(value).as_string()
