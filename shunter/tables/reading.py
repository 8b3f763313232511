"""Fit sheets to layouts."""

from collections.abc import Collection
from operator import itemgetter
from pathlib import Path
from typing import Any

from shunter.tables.body import Body
from shunter.tables.header import find_columns, find_header
from shunter.tables.layout import Column, Layout
from shunter.tables.problems import Problems, quote
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet, find_sheets
from shunter.tables.table import Table

ABSENT_TABLE = "Optional tables that are absent are taken to be empty"


def read_table(path: Path, layout: Layout, problems: Problems) -> Table:
    """Read a table that stands alone in a text file, a workbook or a zip."""
    return read_sheet(find_sheet(path, layout), layout, problems)


def read_tables(
    path: Path, layouts: Collection[Layout], bundle: str, problems: Problems
) -> dict[Layout, Table]:
    """Read a set of tables from a folder, a zip, or one file; inside the first two, it is named `bundle`."""
    found = find_sheets(path, layouts, bundle, problems)
    tables = {}
    for layout in layouts:
        if sheet := found.sheets.get(layout):
            tables[layout] = read_sheet(sheet, layout, problems)
            continue
        absent = layout not in found.sheets
        tables[layout] = Table.empty(layout, readable=absent and layout.optional)
        if absent:
            close = found.misspelling_of(layout)
            text = f"table {layout.name} is missing" + (
                f" (is {quote(close)} meant to be it?)" if close else ""
            )
            if layout.optional:
                problems.note(ABSENT_TABLE, path.name or str(path), text)
            else:
                problems.refuse(path.name or str(path), text)
    return tables


def read_sheet(sheet: Sheet, layout: Layout, problems: Problems) -> Table:
    if not sheet.rows and layout.optional:
        return Table.empty(layout, readable=True)
    header_at = find_header(sheet, layout)
    if header_at is None:
        place, lack = (sheet.place(sheet.labels[0]), "no header") if sheet.rows else (sheet.source, "empty")
        problems.refuse(place, f"{lack}; the table {layout.name} begins with {';'.join(layout.header)}")
        return Table.empty(layout, readable=False)

    positions = find_columns(sheet.rows[header_at], layout, sheet.place(sheet.labels[header_at]), problems)
    body = Body(sheet, header_at, positions, problems)
    if not within_row_limit(layout, sheet, body.labels, problems):
        return Table.empty(layout, readable=False)

    table = Table(layout, sheet, {}, body.labels)
    for column in layout.columns:
        if column in positions:
            texts = list(map(itemgetter(positions[column]), body.rows))
            table.columns[column.field] = _parse_column(table, column, texts, problems)
        else:
            table.columns[column.field] = [None] * len(table)
            table.faulty.update(table.labels)
    return table


def within_row_limit(layout: Layout, sheet: Sheet, labels: list[int | str], problems: Problems) -> bool:
    if len(labels) > layout.max_rows:
        place = sheet.place(labels[layout.max_rows])
        problems.refuse(place, f"{layout.name} has {len(labels):,} rows; the limit is {layout.max_rows:,}")
    return len(labels) <= layout.max_rows


def _parse_column(table: Table, column: Column, texts: list[str], problems: Problems) -> list[Any]:
    """Each distinct text is parsed once, since a column mostly repeats a few."""
    values, complaints = {}, {}
    for text in set(texts):
        try:
            values[text] = column.parse(text)
        except ValueError as error:
            complaints[text] = column.complaint(text, error)
    table.refuse_cells(texts, complaints, problems)
    return list(map(values.get, texts))
