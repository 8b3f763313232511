"""Writes tables as the sheets of a workbook, ready to filter and print. Text is never taken for a formula."""

import datetime as dt
import io
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from shunter.clock import DAY
from shunter.errors import InputError


class DayAndTime(NamedTuple):
    """A moment without a date. It is a time cell that counts from the horizon's start, and shows its day."""

    day: str
    """Such as `d3`."""
    seconds: int


Cell = str | int | float | dt.date | dt.timedelta | DayAndTime | None
MOST_ROWS = 1_048_575
WIDEST_COLUMN = 90
_PATTERNS = {dt.datetime: "yyyy-mm-dd hh:mm:ss", dt.date: "yyyy-mm-dd", dt.timedelta: "[hh]:mm:ss"}


class WorkbookSheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def format_workbook(sheets: Iterable[WorkbookSheet]) -> bytes:
    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"author": "shunter"})  # By this, an output is told from an input.
        number_format = cache(lambda pattern: book.add_format({"num_format": pattern, "align": "left"}))
        for sheet in sheets:
            _add_sheet(book, sheet, number_format)
    return out.getvalue()


def _add_sheet(book: Workbook, sheet: WorkbookSheet, number_format: Callable[[str], Format]) -> None:
    if len(sheet.rows) > MOST_ROWS:
        raise InputError(f"{sheet.name} has {len(sheet.rows):,} rows; a sheet holds {MOST_ROWS:,}")
    page = book.add_worksheet(_tab_name(book, sheet.name))
    heading = book.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
    for column, name in enumerate(sheet.header):
        page.write_string(0, column, name, heading)
        width = max((_width(row[column]) for row in sheet.rows), default=0)
        page.set_column(column, column, min(max(width + 2, len(name) + 4), WIDEST_COLUMN))
    for number, row in enumerate(sheet.rows, 1):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and cell:
                _write_text(book, page, number, column, cell)
            elif isinstance(cell, int | float):
                page.write_number(number, column, cell)
            elif isinstance(cell, DayAndTime):
                page.write_number(number, column, cell.seconds / DAY, number_format(f'"{cell.day} "hh:mm:ss'))
            elif isinstance(cell, dt.date | dt.timedelta):
                page.write_datetime(number, column, cell, number_format(_PATTERNS[type(cell)]))
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _tab_name(book: Workbook, name: str) -> str:
    """A tab's name is short, lacks certain characters, and is unlike the others in any case."""
    plain = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:27].strip("' ") or "Sheet"
    taken = {"history", *(it.name.lower() for it in book.worksheets())}
    return next(it for n in count(1) if (it := plain + f" {n}" * (n > 1)).lower() not in taken)


def _width(cell: Cell) -> int:
    return len(f"{cell.day} hh:mm:ss" if isinstance(cell, DayAndTime) else str(cell or ""))


def _write_text(book: Workbook, page: Worksheet, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter copies such a string into the file as markup, unless it comes in pieces.
        page.write_rich_string(row, column, text[:1], book.add_format(), text[1:])
    else:
        page.write_string(row, column, text)
