"""What a table is expected to hold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from shunter.limits import MAX_ROWS
from shunter.tables.cells import ERROR_CELL, IDENTIFIER, Cell, tidy
from shunter.tables.input_log import quote

HEADER_DEPTH = 100
"""So many filled rows at the top of a file are searched thoroughly for its header and its separator."""


def fold(name: str) -> str:
    """The form in which names of tables and columns are compared: `Arr Time` is `arrTime`."""
    return "".join(filter(str.isalnum, name.casefold()))


@dataclass(frozen=True)
class Column:
    name: str
    """In the file's header."""
    field: str
    """In the program."""
    cell: Cell = IDENTIFIER
    may_be_empty: bool = False
    optional: bool = False
    """Whether a table may lack the column altogether. Its cells may then be empty, too."""
    aliases: tuple[str, ...] = ()
    """Other names for it in a header. Of several that a header has, the first counts."""
    brief: bool = False
    """Whether it holds durations that hardly ever reach an hour, so that `4:20` is likely to mean minutes."""

    def parse(self, raw: str) -> Any:
        """The value of a cell, or `None` for an empty one. Raises `ValueError` as `Cell.parse` does."""
        if text := tidy(raw):
            if ERROR_CELL.fullmatch(text):
                raise ValueError("is a spreadsheet's error, or a formula that was saved without its value")
            return self.cell.parse(text)
        if self.may_be_empty or self.optional:
            return None
        raise ValueError("is empty")

    def complaint(self, raw: str, error: ValueError) -> str:
        return f"{self.name} {quote(raw.strip())} {error}" if tidy(raw) else f"{self.name} {error}"

    def format(self, value: Any) -> str:
        return "" if value is None else self.cell.format(value)


class Schema:
    """A table's name and columns.

    An `optional` table is empty when it is absent. In an `ordered` one, the order of the rows has a meaning.
    Without `comments`, a row that opens with a name like `#Old` is read like any other.
    With `dittos`, a ditto mark stands for the cell above.
    """

    def __init__(
        self,
        name: str,
        *columns: Column,
        optional: bool = False,
        ordered: bool = False,
        comments: bool = True,
        dittos: bool = False,
        max_rows: int = MAX_ROWS,
    ) -> None:
        self.name = name
        self.columns = columns
        self.optional = optional
        self.ordered = ordered
        self.comments = comments
        self.dittos = dittos
        self.max_rows = max_rows
        self.header = [column.name for column in columns]
        self.by_name = {fold(name): column for column in columns for name in (column.name, *column.aliases)}

    def column(self, field: str) -> Column:
        return next(column for column in self.columns if column.field == field)

    def format(self, rows: Iterable[Sequence[Any]]) -> list[Sequence[str]]:
        """Rows of values as rows of text, under the header."""
        return self.format_columns(zip(*rows, strict=True))

    def format_columns(self, columns: Iterable[Sequence[Any]]) -> list[Sequence[str]]:
        """The same, from the values of each column. Each distinct value is formatted once."""
        texts: list[Iterable[str]] = []
        for column, values in zip(self.columns, columns, strict=False):
            formatted = {value: column.format(value) for value in set(values)}
            if self.comments and not texts:
                formatted |= {value: f"'{text}" for value, text in formatted.items() if text.startswith("#")}
            texts.append(map(formatted.__getitem__, values))
        return [self.header, *zip(*texts, strict=True)]
