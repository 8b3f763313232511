"""From the bytes of a text file to a sheet: encoding, line ends, separator and quotes."""

import codecs
import csv
import re
from collections.abc import Set
from itertools import islice

from shunter.errors import InputError
from shunter.limits import MAX_LINE_LENGTH
from shunter.tables.schema import HEADER_DEPTH, fold
from shunter.tables.sheet import Sheet

SEPARATORS = ";,\t|"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "UTF-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "UTF-16"),
    ((codecs.BOM_UTF8,), "UTF-8"),
)
_ACCENT_IN_UTF8 = re.compile(rb"\xc3[\x80-\x9e\xa1-\xbf]")
# No word of a western language has four accents in a row; Shift JIS opens each kana with one of two bytes.
_OTHER_SCRIPT = re.compile(rb"[\x81-\x84\x86-\x90\xa1-\xff]{4}|(?:[\x82\x83].){2}")
_FILLED = re.compile(rf'[^\s"{SEPARATORS}]')


def read_text_sheet(source: str, content: bytes, column_names: Set[str]) -> Sheet:
    """Split a file into cells, by the separator that brings out most of the folded `column_names`."""
    text = decode(source, content).rstrip("\x1a")  # The end-of-file mark of DOS.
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


def decode(source: str, content: bytes) -> str:
    encoding = _find_encoding(content)
    if encoding == "Windows-1252" and (foreign := _OTHER_SCRIPT.search(content)):
        line = content.count(b"\n", 0, foreign.start()) + 1
        raise InputError(
            f"{source} line {line}: the encoding seems to be neither Unicode nor Windows-1252; "
            "save the file as UTF-8"
        )
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{source} line {line}: byte 0x{content[error.start]:02X} does not fit the file's encoding, "
            f"{encoding}; retype the character and save the file as UTF-8"
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source} line {line}: not text; the file is damaged, or is not a table")
    return text.removeprefix("\ufeff")


def _find_encoding(content: bytes) -> str:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    start = content[:400]
    for offset, encoding in enumerate(("UTF-16BE", "UTF-16LE")):
        if start[offset::2].count(0) > len(start) // 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError:
        # A file that mixes the two encodings would have some names garbled by either.
        return "UTF-8" if _ACCENT_IN_UTF8.search(content) else "Windows-1252"
    return "UTF-8"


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
