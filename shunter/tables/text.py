"""From the bytes of a text file to a sheet: line ends, separator and quotes."""

import csv
import re
from collections.abc import Set
from itertools import islice

from shunter.encoding import decode
from shunter.errors import InputError
from shunter.limits import MAX_LINE_LENGTH
from shunter.tables.schema import HEADER_DEPTH, fold
from shunter.tables.sheet import Sheet

SEPARATORS = ";,\t|"

_FILLED = re.compile(rf'[^\s"{SEPARATORS}]')


def read_text_sheet(source: str, content: bytes, column_names: Set[str], legacy: str | None) -> Sheet:
    """Split a file into cells, by the separator that brings out most of the folded `column_names`."""
    text = decode(source, content, legacy).rstrip("\x1a")  # The end-of-file mark of DOS.
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        raise InputError(f"{source} line {number}: longer than the limit of {MAX_LINE_LENGTH:,} characters")
    separator = _find_separator(lines, column_names)
    if '"' in text:
        return _split_quoted(source, lines, separator)
    blank = separator + " \t"
    numbers = [number for number, line in enumerate(lines, 1) if line.strip(blank)]
    return Sheet(source, [lines[number - 1].split(separator) for number in numbers], numbers)


def _find_separator(lines: list[str], column_names: Set[str]) -> str:
    top = [line[:2000] for line in islice(filter(_FILLED.search, lines), HEADER_DEPTH)]

    def merit(separator: str) -> tuple[int, int]:
        names = (column_names & set(map(fold, line.split(separator))) for line in top if separator in line)
        return max(map(len, names), default=0), sum(line.count(separator) for line in top)

    return max(SEPARATORS, key=merit)


def _split_quoted(source: str, lines: list[str], separator: str) -> Sheet:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows, numbers = [], []
    start = 0
    try:
        for row in reader:
            if reader.line_num > start + 1:
                _require_closed_quotes(lines[start : reader.line_num], row, separator)
            if "".join(row).strip():
                rows.append(row)
                numbers.append(start + 1)
            start = reader.line_num
    except csv.Error:
        raise InputError(f"{source} line {start + 1}: a quotation mark is opened and not closed") from None
    return Sheet(source, rows, numbers)


def _require_closed_quotes(lines: list[str], row: list[str], separator: str) -> None:
    """A cell may hold a note of several lines, but a stray quotation mark must not swallow rows."""
    list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    row_like = max(2, lines[0].count(separator) - 1)
    if any(line.count(separator) >= row_like for cell in row for line in cell.split("\n")[1:]):
        raise csv.Error
