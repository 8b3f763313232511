"""Ways to save tables, written without the code under test. A table is a list of rows of text."""

import csv
import io
import re
import zipfile
from datetime import timedelta

import openpyxl
import xlwt


def rows_of(text):
    return [row[:-1] for row in csv.reader(io.StringIO(text.strip()), delimiter=";")]


def as_text(rows, separator=";", end="\n", trailing=True, quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=end, quoting=quoting)
    writer.writerows([*row, ""] if trailing and row else row for row in rows)
    return out.getvalue()


def as_zip(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return out.getvalue()


def as_bundle(tables):
    rule = "/" + "*" * 46 + "/\n"
    return "".join(
        f"{rule}/******/{name}.csv/******/\n{rule}{as_text(rows)}" for name, rows in tables.items()
    )


def typed(text):
    """What a spreadsheet makes of a cell when it is typed in."""
    if re.fullmatch(r"\d+:\d\d:\d\d", text):
        hours, minutes, seconds = map(int, text.split(":"))
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return float(text) if re.fullmatch(r"[\d.]+(E-\d)?", text) else text or None


def as_xlsx(tables):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    return saved(book)


def as_xls(tables, time_format="[h]:mm:ss", dates_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = dates_1904
    time_style = xlwt.easyxf(num_format_str=time_format)
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(map(typed, row)):
                if isinstance(value, timedelta):
                    sheet.write(r, c, value / timedelta(days=1), time_style)
                elif value is not None:
                    sheet.write(r, c, value)
    return saved(book)


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def put(path, content):
    """Write bytes, text or a mapping of file names to either."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, dict):
        path.mkdir(exist_ok=True)
        for name, inner in content.items():
            put(path / name, inner)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
