"""An instance that was sorted, annotated or saved oddly is the same instance, and the user hears why."""

import io
import os

import numpy as np
import openpyxl
import pytest

from shunter.errors import InputWarning
from shunter.site import Shape, generate, read_instance
from tests.shunter.site.files.halt import TABLES, files
from tests.shunter.tables.saving import as_bundle, as_text, as_xlsx, put, saved

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", ["imposedConsumptions", "parameters", "compCatRes", "trackGroups", "yards"])
def test_a_table_sorted_with_its_header_loses_no_row(halt, tmp_path, name):
    header, *rows = TABLES[name]
    with pytest.warns(InputWarning, match=f"above their header.*{name}.csv"):
        folder = put(tmp_path / "halt", files() | {f"{name}.csv": as_text([*rows, header])})
        assert read_instance(folder) == halt


def test_a_header_that_lost_its_first_letter(halt, read_edited):
    with pytest.warns(InputWarning, match='"esource" as resource'):
        assert read_edited(compCatRes=("resource", "esource"), gates=("resource", "esource")) == halt


def test_all_tables_are_read_in_one_encoding(tmp_path):
    texts = {
        name: text.replace("Quai 1", "Łódź").replace("Yard;", "Plzeň;") for name, text in files().items()
    }
    texts["yards.csv"] = "idYard;capa\nPlzeň;5"
    folder = put(tmp_path / "halt", {name: text.encode("cp1250") for name, text in texts.items()})
    with pytest.warns(InputWarning, match="assumed Windows-1250"):
        assert {"Łódź", "Plzeň"} <= read_instance(folder).resources.keys()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (files() | {"arrivals (2).csv": "", "README.txt": "", "plan.csv": ""}, r': "arrivals \(2\).csv"$'),
        (as_xlsx(TABLES | {"closures": TABLES["imposedConsumptions"], "Notes": [["Hi"]]}), ': "closures"$'),
        ("Yard;5\n" + as_bundle(TABLES), "line 1: the rows above the first banner$"),
    ],
    ids=["file", "sheet", "rows"],
)
def test_what_is_none_of_the_tables_is_named(halt, tmp_path, content, message):
    with pytest.warns(InputWarning, match=message):
        assert read_instance(put(tmp_path / "halt", content)) == halt


def test_the_file_of_all_tables_is_named_once_it_is_newer_than_they_are(halt, tmp_path):
    folder = put(tmp_path / "halt", files() | {"inputData.csv": as_bundle(TABLES)})
    assert read_instance(folder) == halt
    later = (folder / "inputData.csv").stat().st_mtime + 3600
    os.utime(folder / "inputData.csv", (later, later))
    with pytest.warns(InputWarning, match='not the newer file.*"inputData.csv"'):
        assert read_instance(folder) == halt


@pytest.mark.parametrize("name", ["#5", "# 5", "#In one"])
def test_a_name_that_nothing_refers_to_may_begin_with_a_hash(halt, tmp_path, name):
    texts = {table: text.replace("Spare1", name) for table, text in files().items()}
    with pytest.warns(InputWarning, match="read like the others.*initialTrains.csv line 3"):
        assert list(read_instance(put(tmp_path / "halt", texts)).initial_trains) == ["Spare2", name]


def test_a_remark_beside_the_rows_is_skipped(halt, read_edited):
    with pytest.warns(InputWarning, match="skipped.*platforms.csv line 4"):
        assert read_edited(platforms="# shut;see the notice;") == halt


def test_a_workbook_whose_durations_show_no_seconds(halt, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(TABLES)))
    for cell in (cell for sheet in book for row in sheet for cell in row if cell.is_date):
        cell.number_format = "[h]:mm"
    with pytest.warns(InputWarning, match="read as hours and minutes"):
        assert read_instance(put(tmp_path / "halt.xlsx", saved(book))) == halt


def test_coupling_groups_that_look_alike_are_named(read_edited):
    with pytest.warns(InputWarning, match='line 3: "light" is not "Light"'):
        read_edited(trainCategories=("Heavy", "light"))


def test_durations_may_have_units(halt, read_edited):
    assert read_edited(parameters=("00:05:00", "5m"), trackGroups=("00:00:40", "40 s")) == halt


def test_the_generator_takes_numpy_numbers():
    assert generate(Shape(*np.array([1, 10, 2, 0])), seed=np.int64(3)) == generate(Shape(1, 10, 2, 0), seed=3)
