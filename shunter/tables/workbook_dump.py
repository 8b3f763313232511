"""The process behind `workbook.py`: a workbook on standard input, its cells as JSON on standard output.

It runs as a script, so it imports nothing of this project. Arguments: the most rows, cells and bytes.
A workbook that cannot be opened ends it with a failure.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, PasswordError

# The library leaves an `.ods` time cell of 24 hours or more as it is stored.
_STORED_SPAN = re.compile(r"PT(\d+)H(\d\d)M(\d\d)(?:\.0+)?S")


def cell_text(value: object) -> str:
    """A cell as it would stand in one of the challenge's CSV files."""
    if isinstance(value, str):
        stored = _STORED_SPAN.fullmatch(value)
        return ":".join(stored.groups()) if stored else value
    if isinstance(value, float):
        return f"{value:.15g}"  # Spreadsheets keep 15 digits; the rest is noise from formulas.
    span = _time_span(value)
    if span is None:
        return str(value)
    seconds = round(abs(span).total_seconds())
    return f"{'-' * (span.days < 0)}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _time_span(value: object) -> timedelta | None:
    """A time cell past 24 hours comes as a date just after the start of the workbook's calendar."""
    if isinstance(value, timedelta):
        return value
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if not isinstance(value, date) or value.year > 1904:
        return None
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if moment.year == 1904:
        return moment - datetime(1904, 1, 1)
    # Spreadsheets count a 29 February 1900, which never was; the library gives the 28th for both.
    if moment.date() == date(1900, 2, 28):
        return None
    return moment - datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)


def with_errors_as_text(content: bytes) -> bytes:
    """The library reads `#REF!` as an empty cell, which in a column that may be empty would go unnoticed."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as original:
        sheets = {name for name in original.namelist() if name.startswith("xl/worksheets/")}
        if not any(b' t="e"' in original.read(name) for name in sheets):
            return content
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as copy:
            for name in original.namelist():
                part = original.read(name)
                copy.writestr(name, part.replace(b' t="e"', b' t="str"') if name in sheets else part)
    return out.getvalue()


def dump(content: bytes, max_rows: int, max_cells: int) -> dict[str, object]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(with_errors_as_text(content)))
    sheets = []
    row_count = cell_count = 0
    for title in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(title)
        if sheet.start is None:
            continue
        row_count += sheet.height
        cell_count += sheet.height * sheet.width
        if row_count > max_rows or cell_count > max_cells:
            return {"refusal": f"spans more than the limit of {max_rows:,} rows or {max_cells:,} cells"}
        rows = ([cell_text(value) for value in row] for row in sheet.to_python())
        filled = {n: row for n, row in enumerate(rows, sheet.start[0] + 1) if "".join(row).strip()}
        sheets.append((title, list(filled.values()), list(filled)))
    return {"sheets": sheets}


def _cap_memory(size: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system has such a cap.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def main() -> None:
    max_rows, max_cells, max_memory = map(int, sys.argv[1:])
    _cap_memory(max_memory)
    try:
        answer = dump(sys.stdin.buffer.read(), max_rows, max_cells)
    except PasswordError:
        answer = {"refusal": "the workbook needs a password; save it without one"}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
