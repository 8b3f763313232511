"""Whatever the reader skips, empties or guesses is named, unless it is plainly blank or a title."""

import io
from datetime import time

import openpyxl
import pytest
import xlwt

from shunter.clock import parse_time
from shunter.errors import InputError, InputWarning
from shunter.tables import Column, InputLog, Schema, format_table, read_table, read_tables
from shunter.tables.cells import DURATION, WHOLE, Cell
from tests.shunter.tables.saving import as_xlsx, as_zip, put, saved

pytestmark = pytest.mark.filterwarnings("error")

COLUMNS = (
    Column("name", "name"),
    Column("tracks", "tracks", WHOLE, aliases=("platforms",)),
    Column("run", "run", DURATION, optional=True, brief=True),
)
STOPS = Schema("stops", *COLUMNS)
HEADER = "name;tracks;run\n"
A, B = ("A", 1, 60), ("B", 2, 120)


@pytest.fixture
def read(tmp_path):
    def read(content, schema=STOPS):
        log = InputLog()
        table = read_table(put(tmp_path / "stops.csv", content), schema, log)
        log.raise_refusals()
        log.warn()
        return list(table.values(*table.columns))

    return read


WARNINGS = [
    ("Stops\nA;1;1m\n" + HEADER + "B;2;2m\n", "line 3: the header stands below 1 of its rows"),
    ("Printed;Monday\n" + HEADER + "A;1;1m\nB;2;2m\n", 'ignored. stops.csv line 1: "Printed;Monday"'),
    (HEADER + "A;1;1m\n#Old Halt;1;1m\nB;2;2m\n", 'skipped.* line 3: "#Old Halt;1;1m"'),
    (HEADER + "A;1;1m\nB;2;2m\n;#REF!;#FORMULA!\n", "blank but for errors.* line 4"),
    ("name;tracks;run;note\nA;1;1m;#REF!\nB;2;2m;\n;;;#N/A\n", 'line 4|Unknown columns .* "note"'),
    (HEADER + "A;1;1m\n # closed;;for now\nB;2;2m\n", "skipped.* line 3"),
    ("name;tracks;run;note\nA;1;1m;\nB;2;2m;new\n", 'Unknown columns .* "note"'),
    (";name;tracks;run\n0;A;1;1m\n1;B;2;2m\n", "column 1, which has no name"),
    (HEADER + "A;1;1m\nB;\uff12;2m\nTotal;3;\n", 'adds up the others.* line 4: "Total;3"'),
    (HEADER + ";-;[s]\nA;1;1m\nB;2;2m\n", "row of units is skipped.* line 2"),
    ("ame;tracks;run\nA;1;1m\nB;2;2m\n", '"ame" as name'),
    ("name;trakcs;runs\nA;1;1m\nB;2;2m\n", '"trakcs" as tracks; .*"runs" as run'),
    (
        as_xlsx({"Old": [["x", "y"]], "New": [HEADER.split(";"), ["A", "1", "1m"], ["B", "2", "2m"]]}),
        'none of the tables are ignored. .* "Old"',
    ),
]


@pytest.mark.parametrize(("content", "message"), WARNINGS, ids=[message for _, message in WARNINGS])
def test_the_right_rows_are_read_and_the_rest_is_named(read, content, message):
    with pytest.warns(InputWarning, match=message):
        assert read(content) == [A, B]


def test_titles_notes_blanks_and_other_names_need_no_warning(read):
    assert read("Stops;;\n\nPlatforms;name;note\n1;A;\n# checked\n;;\n") == [("A", 1, None)]


def test_a_title_that_fits_a_narrow_table_is_a_row_only_if_sorting_explains_it(read):
    narrow = Schema("stops", *COLUMNS[:2])
    with pytest.warns(InputWarning, match='ignored.* "Year;2024"'):
        assert read("Year;2024\nname;tracks\nYard;1\n", narrow) == [("Yard", 1)]
    with pytest.warns(InputWarning, match="as after sorting"):
        assert read("Depot;2\nname;tracks\nYard;1\n", narrow) == [("Depot", 2), ("Yard", 1)]


def test_a_place_may_be_called_total(read):
    assert read(HEADER + "A;1;1m\nTotal;2;\n") == [A, ("Total", 2, None)]


@pytest.mark.parametrize("name", ["Somme 2", "Total 1"])
def test_a_numbered_name_is_no_total(read, name):
    assert read(HEADER + f"A;1;1m\n{name};1;\n") == [A, (name, 1, None)]


def test_a_name_that_another_table_uses_is_no_total(tmp_path):
    links = Schema("links", Column("origin", "origin"), Column("destination", "destination"))
    files = {"stops.csv": HEADER + "A;1;\nTotal;1;\n", "links.csv": "origin;destination\nA;Total\n"}
    assert read_tables(put(tmp_path, files), [STOPS, links], "all", InputLog())[STOPS]["name"] == [
        "A",
        "Total",
    ]


def test_an_empty_optional_table_is_named_as_an_absent_one_is(read):
    with pytest.warns(InputWarning, match="absent.*stops.csv: table stops is empty"):
        assert read("", Schema("stops", *COLUMNS, optional=True)) == []


def test_a_comment_may_stand_in_any_column(read):
    assert read("note;" + HEADER + ";A;1;1m\n;# checked;;\n") == [A]


def test_a_header_is_found_far_down_a_sorted_table(read):
    with pytest.warns(InputWarning, match="below 500 of its rows"):
        assert read("A;1;1m\n" * 500 + HEADER) == [A] * 500


def test_a_slip_among_the_rows_above_a_header_is_refused_like_any_other(read):
    with pytest.raises(InputError, match='line 2: tracks "x"'):
        read("A;1;1m\nB;x;2m\n" + HEADER)


def test_a_sorted_table_is_refused_if_its_order_matters(read):
    with pytest.raises(InputError, match=r"line 2: .*their order matters"):
        read("A;1;1m\n" + HEADER + "B;2;2m\n", Schema("stops", *COLUMNS, ordered=True))


def test_names_may_begin_with_a_hash(read):
    rows = [("#1", 1, 60), B]
    assert read(format_table(STOPS.format(rows))) == rows
    assert read(HEADER + "#1;1;1m\n") == rows[:1]
    with pytest.warns(InputWarning, match="read like the others"):
        assert read(HEADER + "#1;1;1m\nB;2;2m\n") == rows
    with pytest.warns(InputWarning, match="skipped"):
        assert read(HEADER + "#1;1;1m\n2;2;2m\n") == [("2", 2, 120)]
    plan = Schema("stops", *COLUMNS, comments=False, ordered=True)
    assert read(HEADER + "# x;1;1m\n# x;1;1m\nB;2;2m\n", plan) == [("# x", 1, 60), ("# x", 1, 60), B]


def test_a_row_of_errors_in_every_needed_cell_is_a_lost_row(read):
    with pytest.raises(InputError, match='line 3: name "#REF!"'):
        read(HEADER + "A;1;1m\n#REF!;#REF!;\n")


def xlsx(value, number_format="General"):
    book = openpyxl.Workbook()
    book.active.append(STOPS.header)
    book.active.append(["A", 1, value])
    book.active["C2"].number_format = number_format
    return saved(book)


def xls(value, number_format="General"):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for column, cells in enumerate(zip(STOPS.header, ["A", 1, None], strict=True)):
        for row, cell in enumerate(filter(None, cells), 1):
            sheet.write(row, column + 1, cell)
    if value == "#REF!":
        sheet.row(2).set_cell_error(3, value)
    else:
        sheet.write(2, 3, value, xlwt.easyxf(num_format_str=number_format))
    return saved(book)


def ods(attributes, shown):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    cell = f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
    rows = ["".join(map(text, STOPS.header)), text("A") + text("1") + cell]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="Sheet">{table}</table:table>',
    }
    return as_zip(parts)


ODS_TIME = 'office:value-type="time" office:time-value="PT04H20M00S"'
ODS_ERROR = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
DOUBTS = {
    "xlsx time": (xlsx(time(4, 20), "h:mm"), '"4:20" could be'),
    "xlsx own format": (xlsx(time(4, 20), "[$-F400]hh:mm;@"), '"4:20" could be'),
    "xls time": (xls(260 / 1440, "h:mm"), '"4:20" could be'),
    "ods time": (ods(ODS_TIME, "04:20"), '"4:20" could be'),
    "xlsx formula": (xlsx("=B2*60"), "saved without its value"),
    "xls error": (xls("#REF!"), '"#REF!" is a spreadsheet'),
    "ods error": (ods(ODS_ERROR, "#REF!"), '"#REF!" is a spreadsheet'),
}


@pytest.mark.parametrize(("content", "message"), DOUBTS.values(), ids=DOUBTS)
def test_a_doubtful_cell_of_a_workbook_is_refused_as_in_a_text_file(read, content, message):
    with pytest.raises(InputError, match=f"row .: run .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "seconds"),
    [
        (xlsx(time(4, 20), "h:mm:ss"), 15_600),
        (xlsx(time(0, 4), "mm:ss"), 240),
        (xlsx(time(0, 4, 20), "h:mm"), 260),
        (ods(ODS_TIME, "04:20:00"), 15_600),
    ],
    ids=range(4),
)
def test_a_time_cell_with_seconds_is_beyond_doubt(read, content, seconds):
    assert read(content) == [("A", 1, seconds)]


@pytest.mark.parametrize("kind", ["xlsx time", "xls time", "ods time"])
def test_a_time_cell_is_hours_and_minutes_where_hours_are_usual(read, kind):
    schema = Schema("stops", *COLUMNS[:2], Column("run", "run", DURATION))
    with pytest.warns(InputWarning, match='hours and minutes.*row .: run "4:20"'):
        assert read(DOUBTS[kind][0], schema) == [("A", 1, 15_600)]


def test_a_time_cell_under_an_hour_is_read_and_a_time_of_day_needs_no_warning(read):
    with pytest.warns(InputWarning, match='run "0:04"'):
        assert read(xlsx(time(0, 4), "h:mm")) == [("A", 1, 240)]
    schema = Schema("stops", *COLUMNS[:2], Column("run", "run", Cell(parse_time)))
    assert read(DOUBTS["xlsx time"][0], schema) == [("A", 1, 15_600)]


@pytest.mark.parametrize("cell", ["E2", "E9", "B9", "A9"])
def test_an_unsaved_formula_outside_the_table_does_no_harm(read, cell):
    book = openpyxl.load_workbook(io.BytesIO(xlsx("1m")))
    book.active[cell] = "=SUM(B2:B3)"
    with pytest.warns(InputWarning, match="#FORMULA!"):
        assert read(saved(book)) == [A]
