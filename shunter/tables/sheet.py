"""Raw cells, whatever kind of file they came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

_BANNER = re.compile(r"\s*/\*+/([^*/]+)/\*+/\s*")
_RULE = re.compile(r"\s*/\*+/\s*")


def filled(row: Sequence[str]) -> int:
    """How many cells are not blank. A row with just one is a title or a note."""
    return sum(1 for cell in row if cell.strip())


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. A message names one as `{source} {unit} {label}`: `gates.csv line 4`."""

    source: str
    rows: Sequence[Sequence[str]]
    labels: Sequence[int | str]
    unit: str = "line"
    title: str = ""
    """The name that a workbook or a banner gives it."""
    decimal_mark: str = ""
    """Where the kind of file settles it."""

    def place(self, label: int | str) -> str:
        return f"{self.source} {self.unit} {label}"

    @property
    def holds_a_table(self) -> bool:
        return any(filled(row) > 1 for row in self.rows)

    def sections(self) -> list["Sheet"]:
        """The tables of a file that holds several, each under a banner like `/***/gates.csv/***/`.

        The first is what stands above all banners, or the whole sheet if it has none.
        """
        if not any("/*" in row[0] for row in self.rows):
            return [self]
        rows: list[Sequence[str]] = []
        labels: list[int | str] = []
        sections = [replace(self, rows=rows, labels=labels)]
        for row, label in zip(self.rows, self.labels, strict=True):
            if banner := _BANNER.fullmatch(row[0]):
                rows, labels = [], []
                sections.append(replace(self, rows=rows, labels=labels, title=banner[1].strip()))
            elif not _RULE.fullmatch(row[0]):
                rows.append(row)
                labels.append(label)
        return sections
