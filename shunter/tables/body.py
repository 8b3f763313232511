"""A table's header, the rows that belong to it, and the cells that stand beyond its last column."""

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


RUN_ON = "Rows that stand on the end of another line are read as rows of their own"
STRAY_TEXT = "Text beyond a table's last column is ignored"


class Body:
    """Rows of at least the header's width, each with the label of its line."""

    def __init__(
        self, sheet: Sheet, header_at: int, positions: dict[Column, int], problems: Problems
    ) -> None:
        self.rows: list[Sequence[str]] = []
        self.labels: list[int | str] = []
        self._sheet, self._positions, self._problems = sheet, positions, problems
        header, below = _trimmed(sheet.rows[header_at]), sheet.rows[header_at + 1 :]
        self._width = len(header)
        self._split_header(header, below, sheet.labels[header_at])

        width, first = self._width, sheet.rows[header_at][0]
        for row, label in zip(below, sheet.labels[header_at + 1 :], strict=True):
            if (row[0] == first or row[0].startswith("#")) and _is_aside(row, header):
                continue
            self.rows.append(row if len(row) >= width else self._padded(row))
            self.labels.append(label)
            if len(row) > width and (row[width] or len(row) > width + 1):
                self._take_surplus(_trimmed(row[width:]), label)

    def _split_header(self, header: Sequence[str], below: Sequence[Sequence[str]], label: int | str) -> None:
        """Tell a first row that ran on from the header from the names of extra columns."""
        known = len(self._positions)
        surplus = header[known:]
        if max(self._positions.values(), default=known) >= known or not any(
            map(str.isdigit, "".join(surplus))
        ):
            return
        self._width = known
        if not any(_trimmed(row[known:]) for row in below) and self._as_rows(surplus):
            self._take_surplus(surplus, label)
        else:
            self._width = len(header)

    def _take_surplus(self, surplus: Sequence[str], label: int | str) -> None:
        if not surplus:
            return
        place, shown = self._sheet.place(label), quote(";".join(surplus).lstrip(";"))
        if rows := self._as_rows(surplus):
            self._problems.mend(RUN_ON, place, shown)
            self.rows += rows
            self.labels += [label] * len(rows)
        elif any(cell.strip()[:1].isdigit() for cell in surplus):
            # Ignoring it would read `dwellCost,0,5` as a price of nothing.
            self._problems.refuse(
                place,
                f"{shown} stands beyond the last column; look for a separator too many, "
                "a lost line break, or a decimal comma without quotes",
            )
        else:
            self._problems.mend(STRAY_TEXT, place, shown)

    def _as_rows(self, surplus: Sequence[str]) -> list[Sequence[str]]:
        """The cells as further rows of this table; none unless they all make valid rows."""
        rows = []
        start = 0
        while start < len(surplus):
            if not surplus[start].strip():
                start += 1
                continue
            rows.append(self._padded(surplus[start : start + self._width]))
            start += self._width
        try:
            for row in rows:
                for column, position in self._positions.items():
                    column.parse(row[position])
        except ValueError:
            return []
        return rows

    def _padded(self, row: Sequence[str]) -> Sequence[str]:
        # Only as far as the columns that are read, so that a very wide header costs nothing.
        return [*row, *[""] * (max(self._positions.values(), default=0) + 1 - len(row))]


def _trimmed(row: Sequence[str]) -> Sequence[str]:
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return row[:end]


def _is_aside(row: Sequence[str], header: Sequence[str]) -> bool:
    """A `# comment`, or the header again, as when one table was pasted under another."""
    cells = _trimmed(row)
    if len(cells) == 1 and cells[0].startswith("#"):
        return True
    return len(cells) == len(header) and all(fold(a) == fold(b) for a, b in zip(cells, header, strict=True))
