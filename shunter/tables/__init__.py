"""The one table reader: files as people save them go in, typed columns come out.

`sources` finds a `Sheet` of raw cells for each table, through `archive`, `text` and `workbook`. `reading`
fits a sheet to a `Layout` and parses its `cells`. Whatever is wrong is gathered in `Problems`.
"""

from shunter.tables.layout import Column, Layout
from shunter.tables.problems import Problems, quote
from shunter.tables.reading import read_table, read_tables
from shunter.tables.review import review_rows
from shunter.tables.table import Names, Table
from shunter.tables.writing import format_table, write_text

__all__ = [
    "Column",
    "Layout",
    "Names",
    "Problems",
    "Table",
    "format_table",
    "quote",
    "read_table",
    "read_tables",
    "review_rows",
    "write_text",
]
