"""A table that has been read: typed columns that remember where each row stood."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from shunter.tables.input_log import InputLog, quote
from shunter.tables.schema import Schema
from shunter.tables.sheet import Sheet

Record = dict[str, Any]


@dataclass
class Table:
    """A cell that is empty or was refused holds `None`, so that the rest can still be examined."""

    schema: Schema
    sheet: Sheet
    columns: dict[str, list[Any]]
    labels: list[int | str] = field(default_factory=list)
    faulty: set[int | str] = field(default_factory=set)
    """The labels of the rows with a refused cell."""
    readable: bool = True
    """False if the table was refused as a whole, so that nothing can be said to be missing from it."""

    @classmethod
    def empty(cls, schema: Schema, *, readable: bool) -> "Table":
        columns: dict[str, list[Any]] = {column.field: [] for column in schema.columns}
        return cls(schema, Sheet(schema.name, [], []), columns, readable=readable)

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, field: str) -> list[Any]:
        return self.columns[field]

    def place(self, row: int) -> str:
        return self.sheet.place(self.labels[row])

    def is_sound(self, row: int) -> bool:
        return self.labels[row] not in self.faulty

    def values(self, *fields: str) -> Iterator[tuple[Any, ...]]:
        return zip(*(self.columns[field] for field in fields), strict=True)

    def records(self) -> list[Record]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.values(*self.columns)]

    def cite(self, row: int, field: str) -> str:
        """A cell as a message names it: `cat "Cat9"`."""
        column = self.schema.column(field)
        return f"{column.name} {quote(column.format(self[field][row]))}"

    def refuse_cells(self, cells: Iterable[Any], complaints: Mapping[Any, str], log: InputLog) -> None:
        """Refuse each row whose cell, in the given column, has a complaint against it."""
        for row, cell in enumerate(cells if complaints else ()):
            if cell in complaints:
                log.refuse(self.place(row), complaints[cell])
                self.faulty.add(self.labels[row])

    def drop(self, rows: Collection[int]) -> None:
        if rows:
            kept = sorted(set(range(len(self))).difference(rows))
            self.labels = [self.labels[row] for row in kept]
            self.columns = {name: [values[row] for row in kept] for name, values in self.columns.items()}


class Names:
    """The identifiers that one or more tables define, each with its table and row."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.rows: dict[str, tuple[Table, int]] = {}
        self._complete = True

    def define(self, table: Table, field: str, log: InputLog, *, unique: bool = True) -> "Names":
        names = table[field]
        self._complete &= table.readable and (not names or any(names))
        for row, name in enumerate(names):
            if name not in self.rows:
                if name is not None:
                    self.rows[name] = table, row
            elif unique:
                log.refuse(
                    table.place(row), f"{table.cite(row, field)} is already used at {self.place(name)}"
                )
        return self

    def only(self, noun: str, *tables: Table) -> "Names":
        """Those that stand in some of the tables."""
        part = Names(noun)
        part.rows = {name: at for name, at in self.rows.items() if any(at[0] is table for table in tables)}
        part._complete = self._complete
        return part

    def place(self, name: str) -> str:
        table, row = self.rows[name]
        return table.place(row)

    def value(self, name: str, field: str) -> Any:
        table, row = self.rows[name]
        return table[field][row]

    def require(self, table: Table, field: str, log: InputLog) -> None:
        """Refuse the rows of `table` that refer to something else."""
        for row in self._strangers(table, field):
            log.refuse(table.place(row), self._complaint(table, row, field), table[field][row], self.rows)

    def drop_others(self, table: Table, field: str, slip: str, log: InputLog) -> None:
        """Take the rows that refer to something else out of `table`, as a slip of the given kind."""
        rows = self._strangers(table, field)
        for row in rows:
            log.mend(slip, table.place(row), self._complaint(table, row, field), table[field][row], self.rows)
        table.drop(rows)

    def _strangers(self, table: Table, field: str) -> list[int]:
        unknown = set(table[field]) - self.rows.keys() - {None} if self._complete else set()
        return [row for row, name in enumerate(table[field]) if name in unknown] if unknown else []

    def _complaint(self, table: Table, row: int, field: str) -> str:
        return f"{table.cite(row, field)} is not a known {self.noun}"
