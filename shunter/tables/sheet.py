"""Raw cells, whatever kind of file they came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

_BANNER = re.compile(r"\s*/\*+/([^*/]+)/\*+/\s*")
_RULE = re.compile(r"\s*/\*+/\s*")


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

    def sections(self) -> list["Sheet"]:
        """The tables of a file that holds several, each under a banner like `/***/gates.csv/***/`."""
        sections = []
        rows: list[Sequence[str]] = []
        labels: list[int | str] = []
        for row, label in zip(self.rows, self.labels, strict=True):
            if banner := _BANNER.fullmatch(row[0]):
                rows, labels = [], []
                sections.append(replace(self, rows=rows, labels=labels, title=banner[1].strip()))
            elif not _RULE.fullmatch(row[0]):
                rows.append(row)
                labels.append(label)
        return sections
