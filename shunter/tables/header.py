"""Find a table's header, and its columns in it."""

from collections.abc import Sequence

from shunter.tables.problems import Problems, nearest, quote
from shunter.tables.schema import HEADER_DEPTH, Column, Schema, fold
from shunter.tables.sheet import Sheet


def find_header(sheet: Sheet, schema: Schema) -> int | None:
    """The first of the rows that name most columns, provided that is at least half of them."""
    best, most = None, (len(schema.columns) - 1) // 2
    for index, row in enumerate(sheet.rows[:HEADER_DEPTH]):
        named = len(schema.folded_header.intersection(map(fold, row)))
        if named == len(schema.columns):
            return index
        if named > most:
            best, most = index, named
    return best


def find_columns(header: Sequence[str], schema: Schema, place: str, problems: Problems) -> dict[Column, int]:
    """The position of each column that the header names exactly once."""
    folded = [fold(name) for name in header]
    others = [name.strip() for name in header if fold(name) and fold(name) not in schema.folded_header]
    positions = {}
    for column in schema.columns:
        count = folded.count(fold(column.name))
        if count == 1:
            positions[column] = folded.index(fold(column.name))
        elif count:
            problems.refuse(place, f"{count} columns are called {column.name}; keep one")
        else:
            close = nearest(column.name, others)
            hint = f" (is {quote(close)} meant to be it?)" if close else ""
            problems.refuse(place, f"column {column.name} is missing{hint}")
    return positions
