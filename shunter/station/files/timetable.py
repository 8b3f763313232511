"""Read and write a station's timetable: one row for each train."""

import csv
import datetime as dt
import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from shunter.limits import MAX_CALLS
from shunter.site.wording import format_clock
from shunter.station import values
from shunter.station.model import Station, Train
from shunter.tables import Column, Problems, Schema, fold, quote, suggestion
from shunter.tables.cells import FORMULA_STARTS, TEXT, Cell, choice
from shunter.tables.reading import read_sheet
from shunter.tables.schema import HEADER_DEPTH
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet

UNKNOWN_COLUMN = "Columns that a timetable does not have are ignored"
_HEADER = ("train", "date", "from", "arrives", "departs", "to", "stock", "platform", "forms", "service")
_ALWAYS_WRITTEN = ("train", "from", "arrives", "departs", "to", "stock")
_SYNONYMS = {
    "name": "train",
    "days": "date",
    "day": "date",
    "origin": "from",
    "arrival": "arrives",
    "arr": "arrives",
    "departure": "departs",
    "dep": "departs",
    "destination": "to",
    "platforms": "platform",
    "formsnext": "forms",
}
_NO_TIME = ("-", "--", "\u2013", "\u2014")


def _columns(station: Station) -> list[Column]:
    def is_planned(date: dt.date) -> bool:
        first, last = station.first_day, station.last_day or station.first_day
        return first is not None and last is not None and first <= date <= last

    def parse_platforms(text: str) -> tuple[str, ...]:
        return values.several(values.parse_name)(values.split_names(text, station.platforms))

    time = Cell(lambda text: None if text in _NO_TIME else values.parse_time(text))
    optional = (
        ("date", "days", Cell(lambda text: values.parse_days(text, is_planned))),
        ("from", "origin", TEXT),
        ("arrives", "arrives", time),
        ("departs", "departs", time),
        ("to", "destination", TEXT),
        ("stock", "stock", Cell(values.parse_units)),
        ("platform", "platforms", Cell(parse_platforms)),
        ("forms", "forms", TEXT),
        ("service", "service", choice(("wash", "workshop"))),
    )
    return [Column("train", "name", Cell(values.parse_name)), *(Column(*it, True) for it in optional)]


def read_timetable(path: Path, station: Station, problems: Problems) -> list[str]:
    """Add the trains to the station, and give the file and line of each."""
    columns = _columns(station)
    essentials = Schema("timetable", *(it for it in columns if it.name in ("train", "arrives", "departs")))
    sheet, header = _with_own_header(find_sheet(path, essentials, problems), problems)
    schema = Schema("timetable", *(it for it in columns if it.name in header), max_rows=2 * MAX_CALLS)
    table = read_sheet(sheet, schema, problems)
    places = []
    for row, record in enumerate(table.records()):
        if table.is_sound(row):
            fields = (record.pop("days", None) or {}) | record
            station.trains.append(Train(**{key: it for key, it in fields.items() if it is not None}))
            places.append(table.place(row))
    return places


def _with_own_header(sheet: Sheet, problems: Problems) -> tuple[Sheet, list[str]]:
    """The sheet from its header on, with each known column under its usual name."""
    for index, row in enumerate(sheet.rows[:HEADER_DEPTH]):
        given = [fold(cell) for cell in row]
        header = [name if _SYNONYMS.get(name) in (None, *given) else _SYNONYMS[name] for name in given]
        if "train" in header and ("arrives" in header or "departs" in header):
            place, absent = sheet.place(sheet.labels[index]), [it for it in _HEADER if it not in header]
            for cell, name in zip(row, header, strict=True):
                if name in _SYNONYMS:
                    problems.refuse(
                        place, f"{quote(cell)} and {_SYNONYMS[name]} are the same column; keep one"
                    )
                elif name and name not in _HEADER and (hint := suggestion(name, absent)):
                    problems.refuse(place, f"{quote(cell)} is not a column of a timetable{hint}")
                elif name and name not in _HEADER:
                    problems.note(UNKNOWN_COLUMN, place, quote(cell))
            rows = [header, *sheet.rows[index + 1 :]]
            return replace(sheet, rows=rows, labels=sheet.labels[index:]), header
    place = sheet.place(sheet.labels[0]) if sheet.rows else sheet.source
    problems.refuse(
        place, f"no header; a timetable needs train, and arrives or departs, of {','.join(_HEADER)}"
    )
    return replace(sheet, rows=[["train"]], labels=[1]), ["train"]


def format_timetable(trains: Sequence[Train]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading removes."""
    rows = [dict(zip(_HEADER, _cells(train), strict=True)) for train in trains]
    used = [name for name in _HEADER if name in _ALWAYS_WRITTEN or any(row[name] for row in rows)]
    text = io.StringIO()
    cells = (["'" * row[name].startswith(FORMULA_STARTS) + row[name] for name in used] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([used, *cells])
    return text.getvalue()


def _cells(train: Train) -> list[str]:
    return [
        train.name,
        values.format_days(train.date, train.weekdays),
        train.origin,
        *("" if time is None else format_clock(time) for time in (train.arrives, train.departs)),
        train.destination,
        values.format_units(train.stock),
        ", ".join(train.platforms),
        train.forms,
        train.service or "",
    ]
