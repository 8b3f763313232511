"""Find a table's header, and its columns in it."""

from collections.abc import Sequence
from functools import cache

from shunter.tables.cells import tidy
from shunter.tables.input_log import InputLog, nearest, quote
from shunter.tables.schema import HEADER_DEPTH, Column, Schema, fold
from shunter.tables.sheet import Sheet

MISSPELT_COLUMN = "A header that is a slip of a missing column is read as that column"


def find_header(sheet: Sheet, schema: Schema) -> int | None:
    """The first of the rows that name most columns, provided that is at least half of those needed.

    Sorting a table may put its header anywhere, so further down the rows that open with a name are tried.
    """
    named = cache(lambda cell: schema.by_name.get(fold(cell)))
    needed = [column for column in schema.columns if not column.optional]
    best, most = None, (len(needed) - 1) // 2
    for index, row in enumerate(sheet.rows):
        if index >= HEADER_DEPTH and best is not None and most >= len(needed):
            break
        if index < HEADER_DEPTH or named(row[0]):
            count = len(set(map(named, row)) - {None})
            if count == len(schema.columns):
                return index
            if count > most:
                best, most = index, count
    return best


def find_columns(header: Sequence[str], schema: Schema, place: str, log: InputLog) -> dict[Column, int]:
    """The position of each column that the header names exactly once."""
    folded = list(map(fold, header))
    named = list(map(schema.by_name.get, folded))
    others = {at: name.strip() for at, name in enumerate(header) if fold(name) and not named[at]}
    missing = [column for column in schema.columns if column not in named]
    positions = {}
    for column in schema.columns:
        names = (column.name, *column.aliases) if column in named else ()
        name = next((it for it in map(fold, names) if it in folded), "")
        if (count := folded.count(name) if name else 0) == 1:
            positions[column] = folded.index(name)
        elif count:
            log.refuse(place, f"{count} columns are called {column.name}; keep one")
        elif (at := _sole_slip(column, others, missing)) is not None:
            log.mend(MISSPELT_COLUMN, place, f"{quote(others[at])} as {column.name}")
            positions[column] = at
        elif not column.optional:
            close = nearest(column.name, others.values())
            hint = f" (is {quote(close)} meant to be it?)" if close else ""
            log.refuse(place, f"column {column.name} is missing{hint}")
    return positions


def texts_under(sheet: Sheet, schema: Schema, *fields: str) -> dict[str, str]:
    """The distinct texts of some columns, with a place of each, for what one cell alone does not tell."""
    if (header_at := find_header(sheet, schema)) is None:
        return {}
    positions = find_columns(sheet.rows[header_at], schema, "", InputLog())
    wanted = [at for column, at in positions.items() if column.field in fields]
    cells = (
        (row[at], label)
        for row, label in zip(sheet.rows, sheet.labels, strict=True)
        for at in wanted
        if at < len(row)
    )
    return {tidy(text): sheet.place(label) for text, label in dict(cells).items()}


def _sole_slip(column: Column, others: dict[int, str], missing: list[Column]) -> int | None:
    """The one unknown header that is a slip of this column, unless it could be one of another as well."""
    slips = [at for at, name in others.items() if _is_slip(name, column)]
    if len(slips) == 1 and sum(_is_slip(others[slips[0]], other) for other in missing) == 1:
        return slips[0]
    return None


def _is_slip(name: str, column: Column) -> bool:
    """One letter is lost, added, changed or swapped with the next; in a long name, two."""
    from rapidfuzz.distance import OSA

    meant = fold(column.name)
    allowed = 0 if len(meant) < 3 else 1 if len(meant) < 12 else 2
    return OSA.distance(fold(name), meant, score_cutoff=allowed) <= allowed
