"""Input past a limit is refused; the largest cases in a process with little memory and time."""

import subprocess
import sys
import zipfile

import openpyxl
import pytest

from shunter import limits
from shunter.errors import InputError
from shunter.site.files import read_instance
from tests.shunter.site.files.halt import PLAN, TABLES, files
from tests.shunter.tables.saving import as_xls, as_zip, put, saved

CAPPED_READER = """
import resource, sys
from shunter.errors import InputError
from shunter.site import files
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
try:
    getattr(files, sys.argv[1])(sys.argv[2])
except InputError as error:
    print(error)
"""


def huge_file(path):
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)


def archive_of_blanks(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("arrivals.csv", "w") as file,
    ):
        for _ in range((limits.MAX_BYTES >> 20) + 1):
            file.write(b" " * 2**20)


def far_off_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    put(path, saved(book))


def rows_over_two_tables(path):
    half = "a;b\n" * (limits.MAX_ROWS // 2)
    put(path, files(prefPlat=half, reuses=half))


TOO_LARGE = {
    "file": ("read_instance", huge_file, "larger than the limit of 256 MB"),
    "unpacked": ("read_instance", archive_of_blanks, "unpacks to more than the limit of 256 MB"),
    "entries": (
        "read_instance",
        lambda path: put(path, as_zip(dict.fromkeys(map(str, range(10_001)), ""))),
        "limit of 10,000 files",
    ),
    "rows": ("read_instance", rows_over_two_tables, "limit of 2,000,000 rows"),
    "plan rows": (
        "read_plan",
        lambda path: put(path, PLAN + "a;b\n" * limits.MAX_ROWS),
        "limit of 2,000,000 rows",
    ),
    "cells": (
        "read_plan",
        lambda path: put(path, PLAN + ("ab;" * 1000 + "\n") * 20_000),
        "limit of 20,000,000 cells",
    ),
    "line": ("read_plan", lambda path: put(path, PLAN + "a" * 100_001), "line 8: longer than the limit"),
    "sheet": ("read_instance", far_off_cell, "a cell so far from its table"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux to cap a process's memory")
@pytest.mark.parametrize(("reader", "make", "message"), TOO_LARGE.values(), ids=TOO_LARGE)
def test_huge_input_is_refused_before_it_is_built(tmp_path, reader, make, message):
    make(tmp_path / "huge")
    command = [sys.executable, "-c", CAPPED_READER, reader, tmp_path / "huge"]
    assert message in subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("MAX_ROWS", 50, "limit of 50 rows"), ("MAX_WORKBOOK_SECONDS", 0, "limit of 0 s")],
)
def test_workbooks_have_limits_too(tmp_path, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=message):
        read_instance(put(tmp_path / "halt.xls", as_xls(TABLES)))


def rows(template, count):
    return "\n".join(template.format(n + 10) for n in range(count))


# Each entry makes an edit that brings the halt to the given size.
SIZES = {
    "days": (366, lambda n: {"parameters": ("nbDays;2", f"nbDays;{n}")}),
    "price": (10**9, lambda n: {"parameters": ("700", str(n))}),
    "distance": (10**8, lambda n: {"arrivals": ("860", str(n))}),
    "hours": (27_777, lambda n: {"arrivals": ("09:10:00", f"{n}:00:00")}),
    "day of an instant": (1_158, lambda n: {"arrivals": ("d2 07", f"d{n} 07")}),
    "headway": (24, lambda n: {"trackGroups": ("00:03:00", f"{n}:00:00")}),
    "train length": (10_000, lambda n: {"trainCategories": (";70;", f";{n};")}),
    "identifier": (200, lambda n: {"arrivals": ("Unit3", "u" * n)}),
    "gate number": (1_000, lambda n: {"gates": f"Approach;B;{n};;;;"}),
    "gates a side": (1_000, lambda n: {"gates": "\n".join(f"Yard;B;{k};;;;" for k in range(n))}),
    "imposed gate": (1_000, lambda n: {"imposedConsumptions": ("B4", f"B{n}")}),
    "imposed places": (10_000, lambda n: {"imposedConsumptions": (";3;", f";{n};")}),
    "sequence": (20, lambda n: {"arrDepSequences": rows("Long;Throat;{};", n)}),
    "resources": (2_000, lambda n: {"yards": rows("Y{};1;", n - 7)}),
    "categories": (200, lambda n: {"trainCategories": rows("C{};9;G;9;9:00:00;1:00:00;1:00:00;", n - 2)}),
    "trains": (25_000, lambda n: {"initialTrains": rows("T{};Express;Yard;1;1:00:00;", n - 2)}),
}


@pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")
@pytest.mark.parametrize(("most", "edits"), SIZES.values(), ids=SIZES)
def test_a_limit_is_reached_but_not_passed(read_edited, halt, most, edits):
    assert read_edited(**edits(most)) != halt
    with pytest.raises(InputError, match="limit"):
        read_edited(**edits(most + 1))


@pytest.mark.parametrize(
    ("table", "most"),
    [("arrivals", 25_000), ("departures", 25_000), ("gates", 50_000), ("imposedConsumptions", 200_000)],
)
def test_a_table_that_is_too_long_is_refused_unread(read_edited, table, most):
    with pytest.raises(InputError) as refusal:
        read_edited(**{table: "x\n" * most})
    [problem] = refusal.value.problems
    assert problem.endswith(f"the limit is {most:,}")
