"""The reader on a table that has nothing to do with the site problem."""

import csv
import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.errors import InputError, InputWarning
from shunter.tables import Column, InputLog, Schema, read_table
from shunter.tables.cells import DURATION, WHOLE
from tests.shunter.tables.saving import as_text, as_xls, as_xlsx, as_zip, put

pytestmark = pytest.mark.filterwarnings("error", "ignore:Unknown columns", "ignore:Text that is not Unicode")

STOPS = Schema(
    "stops", Column("name", "name"), Column("tracks", "tracks", WHOLE), Column("runTime", "run", DURATION)
)
ROWS = [
    ["name", "tracks", "runTime"],
    ["Côte d'Or; nord, bas", "2", "00:05:01"],
    ["12", "1", "49:10:00"],
    ["Pré", "0", "72:00:00"],
]
VALUES = [("Côte d'Or; nord, bas", 2, 301), ("12", 1, 177_000), ("Pré", 0, 259_200)]
HEADER = "name;tracks;runTime\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stops")

    def read(content):
        log = InputLog()
        table = read_table(put(folder / "stops.csv", content), STOPS, log)
        log.raise_refusals()
        log.warn()
        return list(table.values("name", "tracks", "run"))

    return read


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from(";,\t|"),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    trailing=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations([0, 1, 2, 3]),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], [["Stops, tracks; times"], []], [["name"], ["", "", ""]]]),
    pad=st.sampled_from(["", " ", "\xa0 "]),
)
def test_any_way_of_saving_gives_the_same_values(
    read, encoding, separator, end, trailing, quoting, order, case, title, pad
):
    rows = [[*map(case, ROWS[0]), "remark"], *([*row, 'a "wide" one'] for row in ROWS[1:])]
    rows = [[pad + row[n] + pad for n in order] for row in rows]
    rows = [*title, *rows[:2], [], [" "] * 4, *rows[2:], []]
    assert read(as_text(rows, separator, end, trailing, quoting).encode(encoding)) == VALUES


@pytest.mark.parametrize(
    "save",
    [
        lambda: as_xlsx({"Notes": [["Read me"]], "Empty": [], "Sheet1": [[], ["Title"], *ROWS]}),
        lambda: as_xls({"Sheet1": ROWS}),
        lambda: as_xls({"Sheet1": ROWS}, "hh:mm:ss"),
        lambda: as_xls({"Sheet1": ROWS}, "hh:mm:ss", dates_1904=True),
        lambda: as_zip({"some/where.csv": as_text(ROWS), "__MACOSX/some/._where.csv": "\0"}),
        lambda: unicodedata.normalize("NFD", as_text(ROWS)),
        lambda: "sep=;\n" + as_text([*ROWS[:2], ["# checked"], ROWS[0], *ROWS[2:]]) + "\x1a",
    ],
    ids=["xlsx", "xls", "xls time of day", "xls from 1904", "zip", "split accents", "asides"],
)
def test_other_forms_give_the_same_values(read, save):
    assert read(save()) == VALUES


def test_a_note_may_have_several_lines_and_later_lines_keep_their_numbers(read):
    with pytest.raises(InputError, match=r'^stops.csv line 4: tracks "x" is not a number\nUnknown col'):
        read('name;tracks;runTime;note\nA;1;0:01:00;"one\ntwo"\nB;x;0:01:00;\n')


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "A;1;0:00:01;B;2;0:00:02;\n",
        HEADER + "A;1;0:00:01;;B;2;0:00:02\n",
        "name;tracks;runTime;A;1;0:00:01;\nB;2;0:00:02;\n",
    ],
)
def test_a_row_on_the_end_of_another_line_is_read(read, text):
    with pytest.warns(InputWarning, match="on the end of another line"):
        assert read(text) == [("A", 1, 1), ("B", 2, 2)]


def test_words_beyond_the_last_column_are_ignored(read):
    with pytest.warns(InputWarning, match='line 2: "ask Monday"'):
        assert read(HEADER + "A;1;0:00:01;ask Monday\n") == [("A", 1, 1)]


REFUSALS = [
    (b"", "stops.csv: empty; the table stops begins with name;tracks;runTime"),
    ("A;1;0:00:01\n", "line 1: no header"),
    ("name;traks;track;runTime\n", 'line 1: column tracks is missing (is "traks" meant to be it?)'),
    ("name;tracks;runTime (min)\n", "column runTime is missing"),
    (HEADER + "#N/A;1;0:00:01\n", 'name "#N/A" is a spreadsheet\'s error'),
    ("name;tracks;runTime;Tracks\n", "2 columns are called tracks"),
    (HEADER + "A;1\n", "line 2: runTime is empty"),
    (HEADER + "A;1.5;0:00:01\n", "is not a whole number"),
    (HEADER + "A;1.000;0:00:01\n", "is ambiguous"),
    (HEADER + "A;-1;0:00:01\n", "must be at least 0"),
    (HEADER + "A;1e999;0:00:01\n", "above the limit"),
    (HEADER + "\x1b[2J;1;0:00:01\n", r'"\x1b[2J" holds a line break or another control character'),
    ("runTime,name,tracks\n0:00:01,A,1,5\n", 'line 2: "5" stands beyond the last column'),
    ('name;tracks;runTime;note\nA;1;0:00:01;"oh\nB;1;0:00:01;\n', "line 2: a quotation mark is opened"),
    ('name;tracks;runTime;note\nA;1;0:00:01;"\nB;1;0:00:01;"\n', "line 2: a quotation mark is opened"),
    ((HEADER + "Pré;1;0:00:01\n").encode() + b"C\xf4te;1;0:00:01\n", "line 3: byte 0xF4 does not fit"),
    (HEADER.encode("utf-16")[:-1], "does not fit the file's encoding, UTF-16"),
    (HEADER + "\0\0\0", "line 2: not text"),
    (as_zip({"a.csv": HEADER})[:-10], "the archive is damaged"),
    (as_zip({"a.csv": HEADER}, zipfile.ZIP_BZIP2), "not packed with Deflate"),
    (as_zip({"a.csv": HEADER, "b.csv": HEADER}), "name the one file"),
    (as_xls({"a": ROWS})[:700], "the workbook is damaged"),
    (as_xlsx({"a": [ROWS[0], ["A", "#REF!", "0:00:01"]]}), 'tracks "#REF!" is a spreadsheet'),
    (as_xls({"a": [ROWS[0], ["A", "1", "1440:00:00"]]}, "hh:mm:ss"), 'row 2: runTime "1900-02-28'),
    (as_xlsx({"a": ROWS, "b": ROWS}), 'sheets "a" and "b" both hold the table'),
    (as_xlsx({"a": [[], ROWS[0], ["A", "x", "0:00:01"]]}), 'sheet "a" row 3: tracks "x"'),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_refusals_name_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_a_flood_of_problems_is_counted_once_it_is_too_long_to_list(read):
    with pytest.raises(InputError) as refusal:
        read(HEADER + "A;x;0:00:01\n" * 2_500)
    assert refusal.value.problems[-1] == "and 500 more problems"


def test_a_libreoffice_workbook(read):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    time = '<table:table-cell office:value-type="time" office:time-value="PT49H10M00S"/>'
    rows = ["".join(map(text, ROWS[0])), text("12") + text("1") + time]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="Sheet1">{table}</table:table>',
    }
    assert read(as_zip(parts)) == [("12", 1, 177_000)]
