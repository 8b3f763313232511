"""The one table reader: files as people save them go in, typed columns come out.

`sources` finds a `Sheet` of raw cells for each table, through `files`, `text` and `workbook`. `reading`
fits a sheet to a `Schema` and parses its `cells`. Whatever is wrong is gathered in `InputLog`.
"""

from shunter.tables.input_log import InputLog, quote, suggestion
from shunter.tables.reading import read_table, read_tables, review_rows
from shunter.tables.schema import Column, Schema, fold
from shunter.tables.table import Names, Table
from shunter.tables.writing import format_table, write_text

__all__ = [
    "Column",
    "InputLog",
    "Names",
    "Schema",
    "Table",
    "fold",
    "format_table",
    "quote",
    "read_table",
    "read_tables",
    "review_rows",
    "suggestion",
    "write_text",
]
