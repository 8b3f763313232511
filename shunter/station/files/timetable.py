"""Read and write a station's timetable: one row for each train."""

import csv
import datetime as dt
import io
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

from shunter.clock import DAY
from shunter.dates import DateReader
from shunter.limits import MAX_CALLS, MAX_CLOCK_HOURS
from shunter.site.wording import SERVICES, format_clock
from shunter.station import values
from shunter.station.files.times import Notation, a_day_later, first_time, past_midnight
from shunter.station.model import Station, TimetableRow
from shunter.tables import Column, InputLog, Schema, Table, quote
from shunter.tables.cells import FORMULA_STARTS, TEXT, Cell, choice, or_nothing, tidy
from shunter.tables.header import find_columns, find_header, texts_under
from shunter.tables.reading import read_sheet
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet
from shunter.tables.table import Record

NEXT_DAY = (
    "Trains that follow midnight in running order are planned on the next day; "
    'write "24:10" to say so, or "d1 00:10" for the same day'
)
SAME_DAY = (
    "Trains that seem to follow midnight are planned at the start of their day; "
    'write "d1 00:10" to say so, or "24:10" for the next day'
)
NO_TRAINS = "The timetable has no trains"
LOST_ZERO = 'Times like 7.5 are read as 07:50 without its last zero; for half past, write "07:30"'
HEADED_DAYS = "Rows without days run every day; if the days above are meant, as in merged cells, fill them in"

_ALWAYS_WRITTEN = ("train", "from", "arrives", "departs", "to", "stock")
_HEADINGS = {
    "train": "name, headcode, train (no|nr|number|id|name), (reporting|rep) (no|number), "
    "service (no|number), trip (|no|number|id), id",
    "date": "(service|running|operating) date, dates",
    "days": "day, days (run|of operation|of the week), (running|operating) days, runs on, weekday, weekdays",
    "route": "route (name|id|code|short name), service group",
    "from": "origin, (arrives|arriving|coming) from, origin station",
    "arrives": "(|booked|planned|scheduled|wtt) (arrival|arr|arrive|arrives|arriving) (|time|hh:mm), "
    "time in, sta",
    "departs": "(|booked|planned|scheduled|wtt) (departure|dep|depart|departs|departing) (|time|hh:mm), "
    "time out, std",
    "to": "destination, dest, (departs|departing|going) to, destination station",
    "stock": "rolling stock, (stock|unit) type",
    "platform": "platforms, (platform|plat|plt|pfm|pl) (|no|number), booked platform",
    "forms": "forms next, next (working|train), to form",
    "service": "tasks, task",
}
"""The other headings of each column, the likeliest first."""
_LOOSE_HEADINGS = {"stock": "formation, consist, unit, units, class", "platforms": "track (|no|number)"}
"""By field. They may mean something else, so they count only above names that the station knows."""


class _Moment(NamedTuple):
    seconds: int
    date: dt.date | None
    names_its_day: bool


def _aliases(headings: str) -> tuple[str, ...]:
    """`a (b|c)` stands for `a b` and `a c`."""
    choices = ([word.split("|") for word in re.split(r"[()]", it)] for it in headings.split(","))
    return tuple(filter(None, ("".join(words) for it in choices for words in product(*it))))


def _schema(station: Station, reader: DateReader, notation: Notation, loose: Mapping[str, str]) -> Schema:
    def optional(name: str, field: str, parse: Callable[[str], Any]) -> Column:
        aliases = _aliases(_HEADINGS.get(name, "")) + _aliases(loose.get(field, ""))
        return Column(name, field, or_nothing(Cell(parse)), optional=True, aliases=aliases)

    days, time = partial(values.parse_days, reader=reader), partial(_parse_moment, reader, notation)
    return Schema(
        "timetable",
        Column("train", "name", Cell(_parse_name), aliases=_aliases(_HEADINGS["train"])),
        optional("date", "date", days),
        optional("days", "days", days),
        optional("route", "route", TEXT.parse),
        optional("from", "origin", _parse_place),
        optional("arrives", "arrives", time),
        optional("departs", "departs", time),
        optional("to", "destination", _parse_place),
        optional("stock", "stock", lambda text: values.parse_stock(text, station.stock)),
        optional("platform", "platforms", lambda text: values.parse_platforms(text, station.platforms)),
        optional("forms", "forms", lambda text: TEXT.parse(_headcode(text))),
        optional("service", "service", partial(_parse_service, station)),
        max_rows=2 * MAX_CALLS,
        dittos=True,
    )


def _fitted_schema(sheet: Sheet, plain: Schema, station: Station, log: InputLog) -> Schema:
    """The schema that reads each cell in the light of the others."""
    times = texts_under(sheet, plain, "arrives", "departs")
    notation, reader = Notation.of(times), DateReader(station.first_day, station.last_day)
    for text in filter(notation.guesses, times):
        log.note(LOST_ZERO, times[text], quote(text))
    reader = reader.fitted_to([*texts_under(sheet, plain, "date", "days"), *reader.days_in(times)])

    def is_known(field: str, text: str) -> bool:
        with suppress(ValueError):
            return any(name in getattr(station, field) for name in plain.column(field).parse(text) or ())
        return False

    loose = {
        field: headings
        for field, headings in _LOOSE_HEADINGS.items()
        if any(is_known(field, text) for text in texts_under(sheet, plain, field))
    }
    return _schema(station, reader, notation, loose)


def _parse_name(text: str) -> str:
    return values.parse_name(_headcode(text))


def _parse_place(text: str) -> str:
    """A long one may be wrapped in its cell. With separators, it is rather rows behind a stray quote."""
    return TEXT.parse(text if re.search(r"\n.*[,;\t]", text) else re.sub(r" *[\r\n]+ *", " ", text))


def _parse_service(station: Station, text: str) -> str:
    return (
        TEXT.parse(text)
        if station.tasks or "+" in text or "," in text
        else choice(SERVICES.values()).parse(text)
    )


def _headcode(text: str) -> str:
    """A spreadsheet takes the train 1E05 for a number, and saves it as 1.00E+05."""
    return re.sub(r"^(\d)[.,]00E\+(\d\d)$", r"\1E\2", text)


def _parse_moment(reader: DateReader, notation: Notation, text: str) -> _Moment:
    text = notation.spelt_out(text)
    try:
        day, seconds = reader.split_cell(text)
    except ValueError:
        day, seconds = "", values.parse_time(text)  # It refuses in a timetable's words.
    date = reader.day_named(day) if day else None
    return _Moment(values.parse_time(seconds), date, bool(day) or text.startswith(("d", "D")))


def read_timetable(path: Path, station: Station, log: InputLog) -> list[str]:
    """Add the trains to the station, and give the file and line of each."""
    plain = _schema(station, DateReader(station.first_day, station.last_day), Notation(), _LOOSE_HEADINGS)
    sheet = find_sheet(path, plain, log)
    table = read_sheet(sheet, _fitted_schema(sheet, plain, station, log), log)
    if table.readable and not table:
        log.note(NO_TRAINS, sheet.source, "it has only its header")
    _note_headed_days(table, log)

    trains, places, settled = [], [], []
    for row, record in enumerate(table.records()):
        try:
            if table.is_sound(row):
                trains.append(_train(record))
                places.append(table.place(row))
                settled.append(any(it and it.names_its_day for it in (record["arrives"], record["departs"])))
        except ValueError as error:
            log.refuse(table.place(row), str(error))
    for rows, plainly in list(past_midnight(trains)):
        for row in (row for row in rows if not settled[row]):
            shown = f"{quote(trains[row].name)} at {format_clock(first_time(trains[row]))}"
            log.note(NEXT_DAY if plainly else SAME_DAY, places[row], shown)
            trains[row] = a_day_later(trains[row]) if plainly else trains[row]
    station.trains += trains
    return places


def _train(record: Record) -> TimetableRow:
    """Its days may stand in two columns, and before its times."""
    moments = {key: record[key] for key in ("arrives", "departs") if record[key]}
    days = [it for it in (record["date"], record["days"]) if it]
    dates = [it["date"] for it in days if "date" in it] or [it.date for it in moments.values() if it.date][:1]
    weekdays = {it["weekdays"] for it in days if it.get("weekdays")}
    if (
        len(set(dates)) > 1
        or len(weekdays) > 1
        or any(it.weekday() not in on for it in dates for on in weekdays)
    ):
        raise ValueError("its date and its days do not agree; keep one of the two")
    fields = record | {"days": None, "date": dates[0] if dates else None}
    fields["weekdays"] = weekdays.pop() if weekdays and not dates else None
    for key, (seconds, date, _) in moments.items():
        fields[key] = time = seconds + (date - dates[0]).days * DAY if date else seconds
        if not 0 <= time < MAX_CLOCK_HOURS * 3600:
            raise ValueError(f"it {key} on {date}, which is not within the week from {dates[0]}")
    return TimetableRow(**{key: it for key, it in fields.items() if it is not None})


def _note_headed_days(table: Table, log: InputLog) -> None:
    """Cells that are merged down come to a CSV file as days at the head of each block of rows."""
    days = [date or days for date, days in table.values("date", "days")]
    heads = [row for row, it in enumerate(days) if it]
    in_blocks = heads[:1] == [0] and all(later - row > 1 for row, later in pairwise([*heads, len(days)]))
    if in_blocks and len({str(days[row]) for row in heads}) == len(heads) > 1:
        log.note(HEADED_DAYS, table.place(1), quote(table["name"][1] or ""))


def read_own_columns(path: Path, station: Station) -> list[dict[str, str]]:
    """For each train that was read from the file, its cells under the headings that mean nothing here."""
    plain, log = _schema(station, DateReader(), Notation(), _LOOSE_HEADINGS), InputLog()
    sheet = find_sheet(path, plain, log)
    schema = _fitted_schema(sheet, plain, station, log)
    header = sheet.rows[find_header(sheet, schema) or 0]
    known, rows = (
        find_columns(header, schema, "", log).values(),
        dict(zip(sheet.labels, sheet.rows, strict=True)),
    )
    own = {at: tidy(name) for at, name in enumerate(header) if at not in known and tidy(name)}
    labels = read_sheet(sheet, schema, log).labels
    return [{own[at]: tidy(it) for at, it in enumerate(rows[label]) if at in own} for label in labels]


def format_timetable(station: Station, own_cells: Mapping[int, dict[str, str]] | None = None) -> str:
    """What could be taken for a formula or a comment gets an apostrophe, which reading removes."""
    early = {row for rows, _ in past_midnight(station.trains) for row in rows}
    rows = [_cells(train, row in early) for row, train in enumerate(station.trains)]
    header = _schema(station, DateReader(), Notation(), {}).header
    used = [name for name in header if name in _ALWAYS_WRITTEN or any(row.get(name) for row in rows)]
    for row, own in (own_cells or {}).items():
        rows[row] = own | rows[row]
        used += [name for name in own if name not in used]
    text = io.StringIO()
    table = (used, *([row.get(name, "") for name in used] for row in rows))
    cells = (["'" * cell.startswith((*FORMULA_STARTS, "#")) + cell for cell in row] for row in table)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()


def _cells(train: TimetableRow, seems_next_day: bool) -> dict[str, str]:
    def clock(time: int | None) -> str:
        return "" if time is None else "d1 " * (seems_next_day and time < DAY) + format_clock(time)

    by_unit = "+" in train.forms + (train.service or "")
    return {
        "train": train.name,
        "date": values.format_days(train.date, train.weekdays),
        "route": train.route,
        "from": train.origin,
        "arrives": clock(train.arrives),
        "departs": clock(train.departs),
        "to": train.destination,
        "stock": " + ".join(map(values.format_units, zip(train.stock) if by_unit else [train.stock])),
        "platform": ", ".join(train.platforms),
        "forms": train.forms,
        "service": train.service or "",
    }
