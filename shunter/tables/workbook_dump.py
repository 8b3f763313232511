"""The process behind `workbook.py`: a workbook on standard input, its cells as JSON on standard output.

It runs as a script, so it imports nothing of this project. Arguments: the most rows, cells and bytes.
A workbook that cannot be opened ends it with a failure.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError

# The library leaves an `.ods` time cell of 24 hours or more as it is stored.
_STORED_SPAN = re.compile(r"PT(\d+)H(\d\d)M(\d\d)(?:\.0+)?S")
_XLSX_CELL = re.compile(rb"<c( [^<>]*[^/<>])>(<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_ODS_CELL = re.compile(rb"<table:table-cell( [^<>]*[^/<>])>\s*<text:p>([^<]*)</text:p>")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')

UNSAVED = "#FORMULA!"
NO_SECONDS = "\u2060"
"""As in `cells.py`."""

Show = Callable[[float], str | None]
Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of the first cell and of the last."""


def cell_text(value: object) -> str:
    """A cell as it would stand in one of the challenge's CSV files."""
    if isinstance(value, str):
        stored = _STORED_SPAN.fullmatch(value)
        return ":".join(stored.groups()) if stored else value
    if isinstance(value, float):
        return f"{value:.15g}"  # Spreadsheets keep 15 digits; the rest is noise from formulas.
    span = _time_span(value)
    if span is None and isinstance(value, datetime):  # To the nearest second.
        return str((value + timedelta(seconds=0.5)).replace(microsecond=0))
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


def with_doubts_as_text(content: bytes) -> bytes:
    """An `.xlsx` or `.ods` file in which the cells that the library may misread are told apart.

    It reads `#REF!`, and a formula that was never worked out, as empty, and a typed `4:20` like 04:20:00.
    A train called 1E05 becomes 100000.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as original:
        parts = {name: original.read(name) for name in original.namelist()}
    formats = _telling_formats(parts.get("xl/styles.xml", b"<none/>"))
    shown = {
        name: _xlsx_shown(part, formats) for name, part in parts.items() if name.startswith("xl/worksheets/")
    }
    if "content.xml" in parts:
        shown["content.xml"] = _ODS_CELL.sub(_ods_shown, parts["content.xml"])
    if shown.items() <= parts.items():
        return content
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        for name, part in (parts | shown).items():
            copy.writestr(name, part)
    return out.getvalue()


def _telling_formats(styles: bytes) -> dict[bytes, Show]:
    """The styles whose format says something about what was typed."""
    root = ElementTree.fromstring(styles)
    codes = {"11": "0.00E+00", "18": "h:mm AM/PM", "20": "h:mm"}
    codes |= {it.attrib["numFmtId"]: it.attrib["formatCode"] for it in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = (codes.get(it.get("numFmtId", ""), "") for it in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % style: show for style, code in enumerate(formats) if (show := _show(code))}


def _show(code: str) -> Show | None:
    return _with_exponent if code == "0.00E+00" else _hours_and_minutes if _hides_seconds(code) else None


def _with_exponent(number: float) -> str | None:
    text = f"{number:.2E}"
    return text if ".00E+" in text and float(text) == number else None


def _hides_seconds(code: str) -> bool:
    letters = set(re.sub(r'"[^"]*"|\\.|\[[^h][^\]]*\]|am/pm', "", code.lower()))
    return letters >= {"h", "m"} and letters.isdisjoint("sdy")


def _hours_and_minutes(days: float) -> str | None:
    """None for a value that has seconds after all, or a date."""
    minutes, seconds = divmod(round(days * 86_400), 60)
    if seconds or not 0 < minutes < 60_000:
        return None
    return f"{minutes // 60:02}:{minutes % 60:02}:00{NO_SECONDS}"


def _xlsx_shown(sheet: bytes, formats: dict[bytes, Show]) -> bytes:
    def show(cell: re.Match[bytes]) -> bytes:
        attributes, formula, value = dict(_ATTRIBUTE.findall(cell[1])), cell[2], cell[3]
        text = None
        if attributes.get(b"t", b"n") == b"n":
            if formula and not value:
                text = UNSAVED
            elif value and attributes.get(b"s") in formats:
                text = formats[attributes[b"s"]](float(value))
        place = b' r="%s"' % attributes[b"r"] if b"r" in attributes else b""
        return b'<c%s t="str"><v>%s</v></c>' % (place, text.encode()) if text else cell[0]

    sheet = sheet.replace(b' t="e"', b' t="str"')
    return _XLSX_CELL.sub(show, sheet) if formats or b"<f" in sheet else sheet


def _ods_shown(cell: re.Match[bytes]) -> bytes:
    attributes, text = cell.groups()
    span = _STORED_SPAN.search(attributes.decode()) if re.fullmatch(rb"\d+:\d\d", text) else None
    seconds = int(span[1]) * 3600 + int(span[2]) * 60 + int(span[3]) if span else 0
    if short := _hours_and_minutes(seconds / 86_400):
        text = short.encode()
    elif b'value-type="error"' not in attributes:
        return cell[0]
    kept = re.sub(rb' (?:office|calcext):[\w-]+="[^"]*"', b"", attributes)
    return b'<table:table-cell%s office:value-type="string"><text:p>%s</text:p>' % (kept, text)


def xls_doubts(content: bytes) -> dict[str, dict[tuple[int, int], str]]:
    """The same cells of an `.xls` file, by sheet, row and column. Only xlrd tells their formats."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=sys.stderr)
    except Exception:  # It is the stricter reader of the two, and the other has accepted the file.
        return {}
    formats = [_show(book.format_map[style.format_key].format_str) for style in book.xf_list]
    numbers = (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER)
    doubts: dict[str, dict[tuple[int, int], str]] = {}
    for sheet in book.sheets():
        shown = doubts[sheet.name] = {}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    shown[row, column] = xlrd.error_text_from_code[sheet.cell_value(row, column)]
                elif kind in numbers and (show := formats[sheet.cell_xf_index(row, column)]):
                    shown[row, column] = show(sheet.cell_value(row, column)) or ""
    return doubts


def ods_merges(content: bytes) -> dict[str, list[Merge]]:
    """By sheet. The library tells them only for the other kinds of workbook."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    tables = ElementTree.fromstring(xml).iter(f"{_ODS}table") if b"-spanned" in xml else ()
    return {table.attrib[f"{_ODS}name"]: list(_spans(table)) for table in tables}


def _spans(table: ElementTree.Element) -> Iterator[Merge]:
    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_ODS}number-{what}", 1))

    top = 0
    for row in table.iter(f"{_ODS}table-row"):
        left = 0
        for cell in row:
            height, width = count(cell, "rows-spanned"), count(cell, "columns-spanned")
            if height * width > 1:
                yield (top, left), (top + height - 1, left + width - 1)
            left += count(cell, "columns-repeated")
        top += count(row, "rows-repeated")


def fill_merged(rows: dict[int, list[str]], left: int, merges: Iterable[Merge]) -> None:
    """A merged cell holds for each of its rows. Only a time holds for each column too, unlike a title."""
    end = max(rows, default=0)
    for (top, first), (bottom, last) in merges:
        if top in rows and 0 <= first - left < len(rows[top]):
            text = rows[top][first - left]
            columns = range(first - left, (last if re.match(r"\d+:\d\d", text) else first) - left + 1)
            for row in filter(None, map(rows.get, range(top, min(bottom, end) + 1))):
                for column in columns[: len(row) - columns.start]:
                    row[column] = text


def dump(content: bytes, max_rows: int, max_cells: int) -> dict[str, object]:
    is_zip = content.startswith(b"PK")
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(with_doubts_as_text(content) if is_zip else content))
    sheets = [sheet for sheet in map(workbook.get_sheet_by_name, workbook.sheet_names) if sheet.start]
    if sum(it.height for it in sheets) > max_rows or sum(it.height * it.width for it in sheets) > max_cells:
        return {"refusal": f"spans more than the limit of {max_rows:,} rows or {max_cells:,} cells"}
    doubts = {} if is_zip else xls_doubts(content)
    merges = ods_merges(content) if is_zip else {}
    dumped = []
    for sheet in sheets:
        top, left = sheet.start or (0, 0)
        rows = [[cell_text(value) for value in row] for row in sheet.to_python()]
        for (row, column), text in doubts.get(sheet.name, {}).items():
            rows[row - top][column - left] = text or rows[row - top][column - left]
        filled = {n: row for n, row in enumerate(rows, top) if "".join(row).strip()}
        fill_merged(filled, left, sheet.merged_cell_ranges or merges.get(sheet.name, ()))
        dumped.append((sheet.name, list(filled.values()), [n + 1 for n in filled]))
    return {"sheets": dumped}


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
