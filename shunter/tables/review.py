"""Hold values that came from no file to the standard of cells that did."""

from collections.abc import Iterable, Sequence
from typing import Any

from shunter.tables.layout import Column, Layout
from shunter.tables.problems import Problems, quote
from shunter.tables.reading import within_row_limit
from shunter.tables.sheet import Sheet
from shunter.tables.table import Table


def review_rows(rows: Iterable[Sequence[Any]], layout: Layout, problems: Problems) -> Table:
    """A table of these rows. A value is refused unless it can be written and read back unchanged."""
    rows = list(rows)
    sheet = Sheet(layout.name, [], [], unit="entry")
    table = Table(layout, sheet, {}, [f"{number} ({row[0]})" for number, row in enumerate(rows, 1)])
    if not within_row_limit(layout, sheet, table.labels, problems):
        return Table.empty(layout, readable=False)
    for position, column in enumerate(layout.columns):
        values = [row[position] for row in rows]
        complaints = {value: text for value in set(values) if (text := _complaint(column, value))}
        table.refuse_cells(values, complaints, problems)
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
