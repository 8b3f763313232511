import csv
import re

import pytest

from shunter.errors import InputWarning
from shunter.site.checker import check
from shunter.site.files import format_plan, read_instance, read_plan, slips, write_instance
from shunter.tables.body import RUN_ON
from shunter.tables.reading import ABSENT_TABLE
from tests.shunter.tables.saving import as_text, as_xls, as_xlsx, as_zip, put, rows_of

pytestmark = pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")


@pytest.fixture(scope="module")
def week(data):
    return data / "roadef" / "sncf-week"


@pytest.fixture(scope="module")
def plan(data):
    return data / "roadef" / "plans" / "sncf-week.csv"


@pytest.fixture(scope="module")
def tables(week):
    return {file.stem: rows_of(file.read_text()) for file in week.glob("*.csv") if file.stem != "inputData"}


def french(rows):
    """Windows-1252, accents and spaces in the names, decimal commas, hours without their leading zero."""
    text = as_text(rows, end="\r\n", trailing=False)
    text = re.sub(r"Train(?=\d)", "Rame n° ", re.sub(r"Platform(?=\d)", "Quai côté ", text))
    return (
        re.sub(r"\b0(\d:\d\d:\d\d)", r"\1", text)
        .replace("5.0E-5", "5,00E-05")
        .replace(".", ",")
        .encode("cp1252")
    )


def rearranged(rows):
    """A title, a header in capitals, columns reversed and added, blank rows, spaces, commas, quotes."""
    rows = [[name.upper() for name in rows[0]], [], *rows[1:]]
    rows = [
        ["Week 12, draft"],
        *(["note", *(f" {cell} " for cell in row[::-1])] if row else [] for row in rows),
    ]
    return as_text(rows, ",", "\r", quoting=csv.QUOTE_ALL).encode("utf-8-sig")


def unicode_text(rows):
    return as_text(rows, "\t", "\r\n", trailing=False).encode("utf-16")


def assert_priced_right(instance, plan):
    verdict = check(read_instance(instance), read_plan(plan))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(211_684.16, abs=0.005)


@pytest.mark.parametrize("name", [".", "inputData.csv", "inputData.xls"])
def test_the_week_as_published(week, plan, name):
    assert_priced_right(week / name, plan)


@pytest.mark.parametrize("save", [french, rearranged, unicode_text])
def test_the_week_saved_again_as_text(tables, plan, tmp_path, save):
    folder = put(tmp_path / "week", {f"{name.upper()}.CSV": save(rows) for name, rows in tables.items()})
    assert_priced_right(folder, put(tmp_path / "plan.csv", save(rows_of(plan.read_text()))))


@pytest.mark.parametrize("folder", ["", "week/"])
def test_the_week_zipped(tables, plan, tmp_path, folder):
    archive = put(
        tmp_path / "week.zip", as_zip({f"{folder}{name}.csv": as_text(rows) for name, rows in tables.items()})
    )
    assert_priced_right(archive, put(tmp_path / "plan.zip", as_zip({f"{folder}plan.csv": plan.read_bytes()})))


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
def test_the_week_in_workbooks_with_time_cells(tables, plan, tmp_path, save):
    assert_priced_right(
        put(tmp_path / "week", save(tables)),
        put(tmp_path / "plan", save({"Sheet1": rows_of(plan.read_text())})),
    )


def test_the_week_and_its_plan_are_written_as_they_were_read(week, plan, tables, tmp_path):
    assert format_plan(read_plan(plan)) == plan.read_text()
    write_instance(read_instance(week), tmp_path)
    for name in tables.keys() - {"parameters"}:
        assert sorted(rows_of((tmp_path / f"{name}.csv").read_text())) == sorted(tables[name]), name


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("1", {ABSENT_TABLE, slips.UNKNOWN_RESOURCE}),
        ("6", {RUN_ON, slips.IMPOSED_GATE, slips.UNKNOWN_PLATFORM}),
        ("9", {slips.UNKNOWN_PLATFORM, slips.SHARED_REUSE}),
    ],
)
def test_the_hand_edited_instances(data, name, kinds):
    with pytest.warns(InputWarning) as warned:
        instance = read_instance(data / "roadef" / "hand-edited" / name)
    assert sorted(str(warning.message).split(". ")[0] for warning in warned) == sorted(kinds)
    assert instance.parameters.uncovered_cost == 100
