"""The rows that belong to a header. Whatever is left out of them is named, unless it is blank or a title."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence, Set
from contextlib import suppress
from functools import cached_property
from itertools import product

from shunter.numerals import parse_number
from shunter.tables.cells import ERROR_CELL, tidy
from shunter.tables.input_log import InputLog, quote
from shunter.tables.schema import Column, Schema, fold
from shunter.tables.sheet import Sheet, filled

RUN_ON = "Rows that stand on the end of another line are read as rows of their own"
STRAY_TEXT = "Text beyond a table's last column is ignored"
ABOVE_HEADER = "Rows that stand above their header, as after sorting, are read like the others"
NOT_A_TITLE = "Rows above a header that look like a title are ignored"
COMMENTED_OUT = "Rows that begin with # are skipped; to keep a name like #1, write an apostrophe before it"
NOT_COMMENTED_OUT = "Rows that begin with a name like #1 are read like the others; delete any not meant"
ERRORS_ONLY = "Rows that are blank but for errors, or formulas saved without their values, are skipped"
TOTALS = "A last row that adds up the others is skipped"
UNITS = "A row of units is skipped, and no value is converted by it"
UNKNOWN_COLUMN = "Unknown columns are ignored"

_TOTAL = re.compile(r"(grand)?(total|sum|gesamt|somm)\D{0,3}")
_UNIT = re.compile(r"[\[(]?(-|s|sec|seconds|m|metres|km|hh:mm(:ss)?|)[\])]?")
"""Only those in which the tables are written. Any other would have to be converted, so its row is refused."""
_NUMBERED = re.compile(r"#\d+")
_FENCE = "```"
"""Around a table that was copied from a message or a manual."""

Row = Sequence[str]


class Body:
    """Rows of at least the header's width, each with the label of its line.

    `names` look like a comment or a total, and are known to be neither.
    """

    def __init__(
        self,
        sheet: Sheet,
        schema: Schema,
        header_at: int,
        positions: dict[Column, int],
        names: Set[str],
        log: InputLog,
    ) -> None:
        self.rows: list[Row] = []
        self.labels: list[int | str] = []
        self._sheet, self._schema, self._positions, self._log = sheet, schema, positions, log
        self._header, self._names = _trimmed(sheet.rows[header_at]), names
        self._width = len(self._header)
        rows = [*self._rows_above(header_at), *range(header_at + 1, len(sheet.rows))]
        self._split_header(sheet.rows[header_at + 1 :], sheet.labels[header_at])
        for at in range(header_at + 1, len(sheet.rows))[:1]:
            if self._is_units(sheet.rows[at]):
                log.mend(UNITS, sheet.place(sheet.labels[at]), _shown(sheet.rows[at]))
                rows.remove(at)

        width, first = self._width, sheet.rows[header_at][0]
        for index in rows:
            row, label = sheet.rows[index], sheet.labels[index]
            may_be_aside = not row[0] or row[0] == first or "#" in row[0] or _FENCE in row[0]
            if may_be_aside and self._is_aside(row, label):
                continue
            self.rows.append(row if len(row) >= width else self._padded(row))
            self.labels.append(label)
            if len(row) > width and (row[width] or len(row) > width + 1):
                self._take_surplus(_trimmed(row[width:]), label)
        self._drop_totals()
        self._name_unknown_columns(sheet.labels[header_at])

    def _rows_above(self, header_at: int) -> list[int]:
        """None of them if they are a title; all that have several cells, if one of those fits the table."""
        sheet = self._sheet
        above = [at for at in range(header_at) if filled(sheet.rows[at]) > 1]
        above = [at for at in above if not self._is_aside(sheet.rows[at], sheet.labels[at])]
        full = (sheet.rows[at] for at in above if filled(sheet.rows[at]) >= min(3, len(self._positions)))
        # A title such as `Year;2024` fits a table of two columns, so there the order must speak too.
        may_be_title = len(self._positions) < 3 and len(above) <= 3 and not self._is_sorted(above, header_at)
        if may_be_title or not any(self._fits(self._padded(row)) for row in full):
            for at in above:
                self._log.mend(NOT_A_TITLE, sheet.place(sheet.labels[at]), _shown(sheet.rows[at]))
            return []
        place = sheet.place(sheet.labels[header_at])
        cause = f"the header stands below {len(above):,} of its rows"
        if self._schema.ordered:
            self._log.refuse(
                place,
                f"{cause}, as after sorting; their order matters, so restore it, with the header on top",
            )
        else:
            self._log.mend(ABOVE_HEADER, place, cause)
        return above

    def _is_sorted(self, above: list[int], header_at: int) -> bool:
        """Whether sorting by some column, up or down, would have put the header where it is."""
        rows = self._sheet.rows
        keys: list[Callable[[str], str]] = [str, fold]
        for at, key in product(self._positions.values(), keys) if above else ():
            over, under = (
                {key(self._padded(rows[index])[at]) < key(self._header[at]) for index in side}
                for side in (above, range(header_at + 1, len(rows)))
            )
            if not over & under:
                return True
        return False

    def _is_units(self, row: Row) -> bool:
        return all(_UNIT.fullmatch(cell.strip()) for cell in row) and not self._fits(self._padded(row))

    def _is_aside(self, row: Row, label: int | str) -> bool:
        """A `# comment`, stray formulas, or the header again, as when one table was pasted under another."""
        cells = _trimmed(row)
        if len(cells) == len(self._header) and all(
            fold(cell) == fold(name) for cell, name in zip(cells, self._header, strict=True)
        ):
            return True
        if self._is_stray_errors(row):
            self._log.mend(ERRORS_ONLY, self._sheet.place(label), _shown(row))
            return True
        if filled(row) == 1 and cells[-1].strip().startswith(("# ", _FENCE)):
            return True  # Columns may have been put in front of it.
        first = row[0].strip()
        if not first.startswith("#") or ERROR_CELL.fullmatch(first):
            return False
        if len(cells) == 1:
            return True
        if tidy(first) in self._names:
            return False
        if self._opens_with_name(row):
            self._log.note(NOT_COMMENTED_OUT, self._sheet.place(label), _shown(row))
            return False
        self._log.mend(COMMENTED_OUT, self._sheet.place(label), _shown(row))
        return True

    def _opens_with_name(self, row: Row) -> bool:
        """Of a row that begins with `#`. Among rows called `4` and `6`, a `#5` has been commented out."""
        first = row[0].strip()
        if self._schema.comments:
            return bool(_NUMBERED.fullmatch(first)) and not self._has_numbered_rows
        return not first.startswith("# ") or self._fits(self._padded(row))

    @cached_property
    def _has_numbered_rows(self) -> bool:
        return any(row[0].strip().isdigit() for row in self._sheet.rows)

    def _is_stray_errors(self, row: Row) -> bool:
        """Errors in all the cells that a row needs stand for a row that is lost, which must be refused."""
        if not all(ERROR_CELL.fullmatch(cell.strip()) for cell in row if cell.strip()):
            return False
        needed = (at for it, at in self._positions.items() if not (it.may_be_empty or it.optional))
        return not all(at < len(row) and row[at].strip() for at in needed)

    def _split_header(self, below: Sequence[Row], label: int | str) -> None:
        """Tell a first row that ran on from the header from the names of extra columns."""
        known = len(self._positions)
        surplus = self._header[known:]
        if max(self._positions.values(), default=known) >= known or not any(
            map(str.isdigit, "".join(surplus))
        ):
            return
        self._width = known
        if not any(_trimmed(row[known:]) for row in below) and self._as_rows(surplus):
            self._take_surplus(surplus, label)
        else:
            self._width = len(self._header)

    def _drop_totals(self) -> None:
        """A row whose name another table uses, or that has words beside it, is a row like the others."""
        if len(self.rows) < 2 or not _is_total(self.rows[-1][0]):
            return
        name, *others = self.rows[-1]
        if tidy(name) in self._names or any(it.strip()[:1].isalpha() for it in others):
            return
        for at in self._positions.values():
            with suppress(ValueError):
                *terms, total = (parse_number(row[at].strip() or "0") for row in self.rows)
                if total and math.isclose(sum(terms), total):
                    self._log.mend(TOTALS, self._sheet.place(self.labels.pop()), _shown(self.rows.pop()))
                    return

    def _name_unknown_columns(self, label: int | str) -> None:
        unknown = set(range(self._width)).difference(self._positions.values())
        used: set[int] = set()
        for row in self.rows if unknown else ():
            used.update(at for at, cell in enumerate(row) if cell and at in unknown and cell.strip())
        for at in sorted(used):
            name = self._header[at].strip()
            shown = quote(name) if name else f"column {at + 1}, which has no name"
            absent = [column.name for column in self._schema.columns if column not in self._positions]
            self._log.mend(UNKNOWN_COLUMN, self._sheet.place(label), shown, name, absent)

    def _take_surplus(self, surplus: Row, label: int | str) -> None:
        if not surplus:
            return
        place, shown = self._sheet.place(label), _shown(surplus)
        if rows := self._as_rows(surplus):
            self._log.mend(RUN_ON, place, shown)
            self.rows += rows
            self.labels += [label] * len(rows)
        elif any(cell.strip()[:1].isdigit() for cell in surplus):
            # Ignoring it would read `dwellCost,0,5` as a price of nothing.
            self._log.refuse(
                place,
                f"{shown} stands beyond the last column; look for a separator too many, "
                "a lost line break, or a decimal comma without quotes",
            )
        else:
            self._log.mend(STRAY_TEXT, place, shown)

    def _as_rows(self, surplus: Row) -> list[Row]:
        """The cells as further rows of this table; none unless they all make valid rows."""
        rows = []
        start = 0
        while start < len(surplus):
            if not surplus[start].strip():
                start += 1
                continue
            rows.append(self._padded(surplus[start : start + self._width]))
            start += self._width
        return rows if all(filled(row) > 1 and self._fits(row) for row in rows) else []

    def _fits(self, row: Row) -> bool:
        with suppress(ValueError):
            for column, position in self._positions.items():
                column.parse(row[position])
            return True
        return False

    def _padded(self, row: Row) -> Row:
        # Only as far as the columns that are read, so that a very wide header costs nothing.
        return [*row, *[""] * (max(self._positions.values(), default=0) + 1 - len(row))]


def find_odd_names(sheets: dict[Schema, Sheet]) -> set[str]:
    """The texts like `#5` or `Total` that are names.

    Such a name stands in a later column somewhere. One with `#` may also stand in a table that is needed and
    has only such names, or open several rows of a plan.
    """
    last = {tidy(sheet.rows[-1][0]) for sheet in sheets.values() if sheet.rows}
    totals = set(filter(_is_total, last))
    if not totals and not any("#" in row[0] for sheet in sheets.values() for row in sheet.rows):
        return set()
    names = set()
    for schema, sheet in sheets.items():
        rows = [row for row in sheet.rows if filled(row) > 1]
        names |= {tidy(cell) for row in rows for cell in row[1:] if "#" in cell or cell in totals}
        if not schema.optional and all(row[0].startswith("#") for row in rows[1:]):
            names |= {tidy(row[0]) for row in rows[1:]}
        if schema.ordered and not schema.comments:
            names |= {tidy(name) for name, count in Counter(row[0] for row in rows).items() if count > 1}
    return names


def _is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(text)))


def _trimmed(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return row[:end]


def _shown(row: Row) -> str:
    return quote(";".join(row).strip(";"))
