"""Read and write a station's timetable: one row for each train."""

import csv
import datetime as dt
import io
from pathlib import Path

from shunter.limits import MAX_CALLS
from shunter.site.wording import format_clock
from shunter.station import values
from shunter.station.model import Station, TimetableRow
from shunter.tables import Column, InputLog, Schema, read_table
from shunter.tables.cells import FORMULA_STARTS, TEXT, Cell, choice

_ALWAYS_WRITTEN = ("train", "from", "arrives", "departs", "to", "stock")
_NO_TIME = ("-", "--", "\u2013", "\u2014")


def _schema(station: Station) -> Schema:
    def is_planned(date: dt.date) -> bool:
        first, last = station.first_day, station.last_day or station.first_day
        return first is not None and last is not None and first <= date <= last

    def optional(name: str, field: str, cell: Cell, *aliases: str) -> Column:
        return Column(name, field, cell, optional=True, aliases=aliases)

    time = Cell(lambda text: None if text in _NO_TIME else values.parse_time(text))
    platforms = Cell(lambda text: values.parse_platforms(text, station.platforms))
    return Schema(
        "timetable",
        Column("train", "name", Cell(values.parse_name), aliases=("name",)),
        optional("date", "days", Cell(lambda text: values.parse_days(text, is_planned)), "days", "day"),
        optional("from", "origin", TEXT, "origin"),
        optional("arrives", "arrives", time, "arrival", "arr"),
        optional("departs", "departs", time, "departure", "dep"),
        optional("to", "destination", TEXT, "destination"),
        optional("stock", "stock", Cell(values.parse_units)),
        optional("platform", "platforms", platforms, "platforms"),
        optional("forms", "forms", TEXT, "forms next"),
        optional("service", "service", choice(("wash", "workshop"))),
        max_rows=2 * MAX_CALLS,
    )


def read_timetable(path: Path, station: Station, log: InputLog) -> list[str]:
    """Add the trains to the station, and give the file and line of each."""
    table = read_table(path, _schema(station), log)
    places = []
    for row, record in enumerate(table.records()):
        if table.is_sound(row):
            fields = (record.pop("days") or {}) | record
            station.trains.append(TimetableRow(**{key: it for key, it in fields.items() if it is not None}))
            places.append(table.place(row))
    return places


def format_timetable(station: Station) -> str:
    """What could be taken for a formula or a comment gets an apostrophe, which reading removes."""
    header = _schema(station).header
    rows = [dict(zip(header, _cells(train), strict=True)) for train in station.trains]
    used = [name for name in header if name in _ALWAYS_WRITTEN or any(row[name] for row in rows)]
    text = io.StringIO()
    cells = (
        ["'" * row[name].startswith((*FORMULA_STARTS, "#")) + row[name] for name in used] for row in rows
    )
    csv.writer(text, lineterminator="\n").writerows([used, *cells])
    return text.getvalue()


def _cells(train: TimetableRow) -> list[str]:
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
