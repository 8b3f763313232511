"""Make typed tables, from the sheets of files or from values that came from no file."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import accumulate
from operator import itemgetter
from pathlib import Path
from typing import Any

from shunter.tables.body import Body, find_odd_names
from shunter.tables.cells import NO_SECONDS, tidy
from shunter.tables.header import find_columns, find_header
from shunter.tables.input_log import InputLog, quote
from shunter.tables.schema import Column, Schema
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet, find_sheets
from shunter.tables.table import Table

ABSENT_TABLE = "Optional tables that are absent are taken to be empty"
HOURS_AND_MINUTES = "Time cells that show no seconds are read as hours and minutes"

_DITTOS = ('"', "''", "\u201d", "\u3003", "ditto", "do.")


def read_table(path: Path, schema: Schema, log: InputLog) -> Table:
    """Read a table that stands alone in a text file, a workbook or a zip."""
    return read_sheet(find_sheet(path, schema, log), schema, log)


def read_tables(path: Path, schemas: Collection[Schema], bundle: str, log: InputLog) -> dict[Schema, Table]:
    """Read a set of tables from a folder, a zip, or one file; inside the first two, it is named `bundle`."""
    found = find_sheets(path, schemas, bundle, log)
    names = find_odd_names({schema: sheet for schema, sheet in found.sheets.items() if sheet})
    tables = {}
    for schema in schemas:
        if sheet := found.sheets.get(schema):
            tables[schema] = read_sheet(sheet, schema, log, names)
            continue
        absent = schema not in found.sheets
        tables[schema] = Table.empty(schema, readable=absent and schema.optional)
        if absent:
            close = found.misspelling_of(schema)
            text = f"table {schema.name} is missing" + (
                f" (is {quote(close)} meant to be it?)" if close else ""
            )
            if schema.optional:
                log.note(ABSENT_TABLE, path.name or str(path), text)
            else:
                log.refuse(path.name or str(path), text)
    return tables


def read_sheet(sheet: Sheet, schema: Schema, log: InputLog, names: set[str] | None = None) -> Table:
    if not sheet.rows and schema.optional:
        log.note(ABSENT_TABLE, sheet.source, f"table {schema.name} is empty, without even a header")
        return Table.empty(schema, readable=True)
    header_at = find_header(sheet, schema)
    if header_at is None:
        place, lack = (sheet.place(sheet.labels[0]), "no header") if sheet.rows else (sheet.source, "empty")
        needed = ";".join(column.name for column in schema.columns if not column.optional)
        log.refuse(place, f"{lack}; the table {schema.name} begins with {needed or 'a line of headings'}")
        return Table.empty(schema, readable=False)

    positions = find_columns(sheet.rows[header_at], schema, sheet.place(sheet.labels[header_at]), log)
    if names is None:
        names = find_odd_names({schema: sheet})
    body = Body(sheet, schema, header_at, positions, names, log)
    if not _within_row_limit(schema, sheet, body.labels, log):
        return Table.empty(schema, readable=False)

    table = Table(schema, sheet, {}, body.labels)
    for column in schema.columns:
        if column in positions:
            texts = list(map(itemgetter(positions[column]), body.rows))
            if schema.dittos:
                texts = list(accumulate(texts, lambda above, it: above if tidy(it) in _DITTOS else it))
            table.columns[column.field] = _parse_column(table, column, texts, log)
        else:
            table.columns[column.field] = [None] * len(table)
            table.faulty.update(() if column.optional else table.labels)
    return table


def _within_row_limit(schema: Schema, sheet: Sheet, labels: list[int | str], log: InputLog) -> bool:
    if len(labels) > schema.max_rows:
        place = sheet.place(labels[schema.max_rows])
        log.refuse(place, f"{schema.name} has {len(labels):,} rows; the limit is {schema.max_rows:,}")
    return len(labels) <= schema.max_rows


def _parse_column(table: Table, column: Column, texts: list[str], log: InputLog) -> list[Any]:
    """Each distinct text is parsed once, since a column mostly repeats a few."""
    values, complaints = {}, {}
    for text in set(texts):
        try:
            values[text] = column.parse(text)
        except ValueError as error:
            complaints[text] = column.complaint(text, error)
    doubts = {
        text: shown for text in values if NO_SECONDS in text and (shown := _shown_in_doubt(column, text))
    }
    for text, shown in doubts.items():
        if column.brief and not shown.startswith("0:"):
            try:
                column.parse(shown)
            except ValueError as error:
                complaints[text], values[text] = column.complaint(shown, error), None
    table.refuse_cells(texts, complaints, log)
    for row, text in enumerate(texts if doubts else ()):
        if text in doubts and text not in complaints:
            log.note(HOURS_AND_MINUTES, table.place(row), f"{column.name} {quote(doubts[text])}")
    return list(map(values.get, texts))


def _shown_in_doubt(column: Column, text: str) -> str | None:
    """What a time cell shows, like `4:20`, unless the column takes that for 04:20:00 in a text file too."""
    if not (match := re.fullmatch(rf"0?(\d+:\d\d):00{NO_SECONDS}", text)):
        return None
    with suppress(ValueError):
        if column.parse(match[1]) == column.parse(text):
            return None
    return match[1]


def review_rows(rows: Iterable[Sequence[Any]], schema: Schema, log: InputLog) -> Table:
    """A table of these rows. A value is refused unless it can be written and read back unchanged."""
    rows = list(rows)
    sheet = Sheet(schema.name, [], [], unit="entry")
    table = Table(schema, sheet, {}, [f"{number} ({row[0]})" for number, row in enumerate(rows, 1)])
    if not _within_row_limit(schema, sheet, table.labels, log):
        return Table.empty(schema, readable=False)
    for position, column in enumerate(schema.columns):
        values = [row[position] for row in rows]
        complaints = {value: text for value in set(values) if (text := _complaint(column, value))}
        table.refuse_cells(values, complaints, log)
        table.columns[column.field] = (
            [None if v in complaints else v for v in values] if complaints else values
        )
    return table


def _complaint(column: Column, value: Any) -> str | None:
    text = column.format(value)
    try:
        back = column.parse(text)
    except ValueError as error:
        return column.complaint(text, error)
    if back != value:
        return f"{column.name} {quote(text)} would be read back from a file as {quote(str(back))}; write that"
    return None
