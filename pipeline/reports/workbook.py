"""Writes tables as the sheets of a workbook, ready to filter and print. Text is never taken for a formula."""

import io
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from shunter.errors import InputError

Cell = str | int | float | None
MOST_ROWS = 1_048_575
WIDEST_COLUMN = 90


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def format_workbook(sheets: Iterable[Sheet]) -> bytes:
    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"author": "shunter"})  # By this, an output is told from an input.
        for sheet in sheets:
            _add_sheet(book, sheet)
    return out.getvalue()


def _add_sheet(book: Workbook, sheet: Sheet) -> None:
    if len(sheet.rows) > MOST_ROWS:
        raise InputError(f"{sheet.name} has {len(sheet.rows):,} rows; a sheet holds {MOST_ROWS:,}")
    page = book.add_worksheet(sheet.name)
    heading = book.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
    for column, name in enumerate(sheet.header):
        page.write_string(0, column, name, heading)
        width = max((len(str(row[column] or "")) for row in sheet.rows), default=0)
        page.set_column(column, column, min(max(width + 2, len(name) + 4), WIDEST_COLUMN))
    for number, row in enumerate(sheet.rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and cell:
                _write_text(book, page, number, column, cell)
            elif isinstance(cell, int | float):
                page.write_number(number, column, cell)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _write_text(book: Workbook, page: Worksheet, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter copies such a string into the file as markup, unless it comes in pieces.
        page.write_rich_string(row, column, text[:1], book.add_format(), text[1:])
    else:
        page.write_string(row, column, text)
