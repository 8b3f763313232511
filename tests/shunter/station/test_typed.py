"""A station as planners type it and spreadsheets save it."""

import datetime as dt

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter import InputError, InputWarning
from shunter.site.wording import format_clock
from shunter.station import read_station, write_station
from tests.shunter.station.stations import terminus
from tests.shunter.tables.saving import as_zip, put, saved

pytestmark = pytest.mark.filterwarnings("error")

STATION = "first_day = 2026-03-02\n[platforms]\n1 = 220\n2 = 220\n3 = 220\n4a = 220\n[stock]\nEMU = 100\n"
MONDAY = dt.date(2026, 3, 2)


@pytest.fixture
def read(tmp_path):
    def read(timetable, station=STATION):
        name = "timetable.csv" if isinstance(timetable, str) else "timetable.xlsx"
        return read_station(put(tmp_path, {"station.toml": station, name: timetable}))

    return read


def times(station):
    return " ".join(
        format_clock(t) for it in station.trains for t in (it.arrives, it.departs) if t is not None
    )


def arrivals(texts):
    return "train;arrives\n" + "".join(f"T{row};{text}\n" for row, text in enumerate(texts.split("|")))


@pytest.mark.parametrize(
    "header",
    [
        "Headcode,Days run,Origin,Arr.,Dep.,Dest,Formation,Plat",
        "Rep. No.,Day,From,Time in,Time out,To,Stock,Pfm",
        "Train No.,Day,From,Arrival time,Departure time,To,Rolling stock,Platform No",
        "Reporting number,Runs on,Origin,Booked arr,Depart (hh:mm),Destination,Units,Track",
    ],
)
def test_the_headings_of_a_platform_book(read, header):
    row = "\n2A10,SX,Here,0745,0755½,There,2 x EMU,2\n"
    assert read(header + row).trains == read("train,days,from,arrives,departs,to,stock,platform" + row).trains


def test_a_pasted_table_with_a_wrapped_cell(read):
    [train] = read('```csv\ntrain,from,arrives\nA,"Como\nvia Bovisa",07:45\n```\n').trains
    assert train.origin == "Como via Bovisa"
    with pytest.raises(InputError):
        read('train,from,arrives\nA,"Como,07:45\nB,Como",07:50\n')


def test_a_loose_or_second_heading_does_not_displace_what_was_read_without_it(read):
    with pytest.warns(InputWarning, match='"Headcode".*"Track".*"Formation"'):
        [train] = read("Headcode,train,arrives,Track,Formation\n2A10,Flyer,07:00,Up Main,8 cars\n").trains
    assert (train.name, train.platforms, train.stock) == ("Flyer", (), ())


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("5|45|745|2420", "00:05 00:45 07:45 24:20"),
        ("0.1|7|7.5|8.05", "00:10 07:00 07:50 08:05"),
        ("0,25|0,322916666666667|0,5|1", "06:00 07:45 12:00 24:00"),
        ("1899-12-30 07:45:00|\uff11\uff10\uff1a45|00:10+1|0020 (+1)", "07:45 10:45 24:10 24:20"),
        ("0045H|0745H", "00:45 07:45"),
        ("0045H|0745", "00:45:30 07:45"),
        ("07:45:00|01/01/1900 00:20:00", "07:45 24:20"),
    ],
)
def test_the_times_of_a_timetable_explain_each_other(read, typed, meant):
    assert times(read(arrivals(typed))) == meant


def test_a_time_that_could_have_decimals_is_named(read):
    with pytest.warns(InputWarning, match='line 2: "7.5"'):
        assert times(read(arrivals("7.5|8"))) == "07:50 08:00"
    with pytest.raises(InputError, match=r'line 3: arrives "7\.75"'):
        read(arrivals("7.25|7.75"))


@pytest.mark.parametrize(
    ("typed", "meant", "said"),
    [
        ("06:10|23:50|00:10|00:40", "06:10 23:50 24:10 24:40", "on the next day"),
        ("00:05|12:00|23:50|00:10", "00:05 12:00 23:50 24:10", "on the next day"),
        ("22:00|23:50|02:00|06:30", "22:00 23:50 26:00 30:30", "on the next day"),
        ("06:10|23:50|00:10|05:00|12:00", "06:10 23:50 00:10 05:00 12:00", "at the start of their day"),
        ("12:00|06:10|23:50|00:10", "12:00 06:10 23:50 00:10", "at the start of their day"),
    ],
)
def test_times_that_follow_midnight(read, typed, meant, said):
    with pytest.warns(InputWarning, match=said):
        assert times(read(arrivals(typed))) == meant


def test_each_list_ends_in_its_own_night(read):
    rows = "A,MO,06:00,\nB,MO,23:50,\nC,MO,00:10,00:15\nD,TO,05:00,\nE,TO,23:00,\nF,TO,12:00,\n"
    with pytest.warns(InputWarning, match='next day.*line 4: "C" at 00:10$'):
        assert times(read("train,days,arr,dep\n" + rows)) == "06:00 23:50 24:10 24:15 05:00 23:00 12:00"


def test_a_time_that_names_its_day_stays_on_it(read):
    assert times(read(arrivals("23:50|d1 00:10"))) == "23:50 00:10"
    assert times(read("train,date,arr\nA,2026-03-02,23:50\nB,2026-03-03,00:10\n")) == "23:50 00:10"


@settings(max_examples=30)
@given(st.lists(st.sampled_from([0, 600, 18_000, 43_200, 84_000, 87_000]), min_size=1, max_size=7))
def test_trains_in_any_order_are_written_so_that_they_keep_their_times(tmp_path_factory, seconds):
    station = terminus()
    for time in seconds:
        station.add_train("T", arrives=time)
    write_station(station, folder := tmp_path_factory.mktemp("order"))
    assert read_station(folder).trains == station.trains


@pytest.mark.parametrize(
    "timetable",
    [
        "train;date;day;arr;dep\nA;2 Mar 2026;Mon;23:58;24:00\n",
        "train;date;arr;dep\nA;46083;0.998611111111111;1\n",
        "train;arr;dep\nA;02/03/2026 23:58;03/03/2026 00:00\n",
        "train;arr;dep\nA;46083.9986111111;46084\n",
        "train;arr;dep\nA;2026-03-02 23:58:00;2026-03-03\n",
    ],
)
def test_a_date_beside_or_within_the_times(read, timetable):
    [train] = read(timetable).trains
    assert (train.date, train.weekdays, train.arrives, train.departs) == (MONDAY, (), 86_280, 86_400)


def test_a_date_must_fall_on_its_day(read):
    with pytest.raises(InputError, match="line 2: its date and its days do not agree"):
        read("train,date,day,arr\nA,2026-03-02,Tue,07:00\n")


def test_dashes_are_nothing_and_dittos_the_cell_above(read):
    header = "train,days,from,arrives,departs,to,stock,platform,forms,service\n"
    typed = read(header + "A,-,Here,07:00,--:--,\u2014,-,n/a,-,-\nB,SO,'',08:00,...,,\u3003,,,\n")
    assert typed.trains == read(header + "A,,Here,07:00,,,,,,\nB,Sat,Here,08:00,,,,,,\n").trains


def test_stock_and_platforms_as_they_are_jotted_down(read):
    rows = "A,07:00,2 emu,P1 & 02\nB,08:00,EMU x2,1-3\nC,09:00,2xEMU,Plat 4A\n"
    trains = read("train,arr,stock,plat\n" + rows).trains
    assert {it.stock for it in trains} == {("EMU", "EMU")}
    assert [it.platforms for it in trains] == [("1", "2"), ("1", "2", "3"), ("4a",)]


def test_a_headcode_that_was_taken_for_a_number(read):
    book = openpyxl.Workbook()
    for row in (["train", "arrives"], [1e05, "07:00"], [100000, "08:00"]):
        book.active.append(row)
    book.active["A2"].number_format = "0.00E+00"
    assert [it.name for it in read(saved(book)).trains] == ["1E05", "100000"]


ROWS = [
    ["Spring"],
    ["days", "train", "arr", "dep"],
    ["Sat", "A", "07:00"],
    [None, "B", "08:00"],
    [None, "C", "09:00"],
]
MERGES = [(0, 0, 0, 3), (2, 3, 0, 0), (4, 4, 2, 3)]
"""First and last row, first and last column."""


def merged_xlsx():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for top, bottom, left, right in MERGES:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book)


def merged_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet", cell_overwrite_ok=True)
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    for top, bottom, left, right in MERGES:
        sheet.write_merge(top, bottom, left, right, ROWS[top][left])
    return saved(book)


def merged_ods():
    span = 'table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format
    spans = {(top, left): span(bottom - top + 1, right - left + 1) for top, bottom, left, right in MERGES}
    cell = '<table:table-cell office:value-type="string" {}><text:p>{}</text:p></table:table-cell>'.format
    rows = (
        "".join(
            cell(spans.get((r, c), ""), it) if it else "<table:covered-table-cell/>"
            for c, it in enumerate(row)
        )
        for r, row in enumerate(ROWS)
    )
    spaces = " ".join(
        f'xmlns:{it}="urn:oasis:names:tc:opendocument:xmlns:{it}:1.0"' for it in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table {spaces} table:name="Sheet">{table}</table:table>',
    }
    return as_zip(parts)


@pytest.mark.parametrize("workbook", [merged_xlsx, merged_xls, merged_ods])
def test_a_merged_cell_holds_for_all_that_it_covers(read, workbook):
    station = read(workbook())
    assert [it.weekdays for it in station.trains] == [(5,), (5,), ()]
    assert times(station) == "07:00 08:00 09:00 09:00"


def test_days_that_only_head_their_rows_are_named(read):
    with pytest.warns(InputWarning, match='merged cells.*line 3: "B"'):
        read("days,train,arr\nSat,A,07:00\n,B,08:00\nSun,C,07:00\n,D,08:00\n")


def test_lengths_with_decimals_are_rounded_so_that_nothing_too_long_fits(read):
    station = read(arrivals("07:00"), '[platforms]\n1 = "161,9 m"\n[stock]\nEMU = { length = 80.2 }\n')
    assert (station.platforms["1"].length, station.stock["EMU"].length) == (161, 81)
    assert "EMU (80.2 m) as 81 m, 1 (161.9 m) as 161 m" in station.assumptions[0].text


def test_the_description_takes_the_timetables_forms(read):
    closure = '[[closures]]\ntrack = 1\ndate = "SO"\nbegin = 23.30\nend = "0500½"\n'
    station = read(arrivals("07:00"), STATION.replace(" 2026-03-02", '\xa0"2 March 2026"') + closure)
    [closure] = station.closures
    assert (station.first_day, closure.weekdays, closure.begin, closure.end) == (MONDAY, (5,), 84_600, 18_030)


def test_an_empty_file_is_named(read):
    with pytest.raises(InputError) as refusal:
        read("", "")
    assert [it.split(";")[0] for it in refusal.value.problems] == [
        "station.toml: the file is empty",
        "timetable.csv: empty",
    ]
    with pytest.warns(InputWarning, match="has no trains"):
        read("train,arrives\n")
