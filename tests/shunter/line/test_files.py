from datetime import time

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.clock import format_duration, parse_time
from shunter.errors import InputError, InputWarning
from shunter.line import Call, Instance, Line, Location, Timetable, Train, read_line, read_plan, write_plan
from shunter.line.ranges import parse_periods, parse_seconds, parse_window

HEADER = "location;tracks;stop;tracks_to_next;run_down;run_up\n"


@pytest.mark.parametrize("text", ["5400", "5400s", "90m", "90 min", "1h30m", "1.5H", "01:30:00", "5 400"])
def test_a_duration_may_be_typed_in_many_ways(text):
    assert parse_seconds(text) == 5400


@pytest.mark.parametrize("text", ["", "soon", "1:30", "-5", "0.5", "1.200", "nan", "1e999", "9999h"])
def test_a_doubtful_duration_is_refused(text):
    with pytest.raises(ValueError):
        parse_seconds(text)


def test_periods_and_windows():
    assert parse_periods("1h,30m,1800") == (1800, 3600)
    assert parse_periods("600,900,1200") == (600, 900, 1200)
    assert parse_periods("50m..70m/10m") == (3000, 3600, 4200)
    assert parse_periods("100-102") == (100, 101, 102)
    assert parse_window("06:00..6:30") == (21_600, 23_400)
    assert parse_window("d2 00:10") == (87_000, 87_000)


@pytest.mark.parametrize("text", ["0", "2h..1h", "1h..2h/0", "1..7h", "3,600", "1h,"])
def test_doubtful_periods_are_refused(text):
    with pytest.raises(ValueError):
        parse_periods(text)


@given(st.integers(0, 10**9))
def test_a_time_reads_back(seconds):
    assert parse_time(format_duration(seconds)) == seconds


def test_a_line_is_read(tmp_path):
    (tmp_path / "branch.csv").write_text(HEADER + "A;2;;1;2m;100\nB;1;30;2;00:01:00;50\nC;2;0;;;\n")
    line = read_line(tmp_path / "branch.csv")
    assert line.name == "branch"
    assert [tuple(dict(it).values()) for it in line.locations[:2]] == [
        ("A", 2, 0, 1, 120, 100),
        ("B", 1, 30, 2, 60, 50),
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A;2;0;1;60;60\n", "at least two locations"),
        ("A;2;0;1;60;\nB;2;0;;;\n", "line 2: run_up must be at least 1"),
        ("A;2;0;1;60;60\nB;2;0;1;60;60\n", 'line 3: "B" is the last location'),
        ("A;2;0;1;60;60\nA;2;0;;;\n", 'line 3: location "A" is already used'),
        ("A;0;0;1;60;60\nB;2;0;;;\n", 'line 2: tracks "0" must be at least 1'),
        ("A;2;0;1;fast;60\nB;2;0;;;\n", 'line 2: run_down "fast" is not a duration'),
    ],
)
def test_a_faulty_line_is_refused(tmp_path, rows, message):
    (tmp_path / "l.csv").write_text(HEADER + rows)
    with pytest.raises(InputError, match=message):
        read_line(tmp_path / "l.csv")


def test_a_timetable_reads_back_and_names_stay_text(tmp_path):
    calls = (Call("=1+1", 0, 0), Call("B;é", 86_000, 90_000), Call("C", 99_000, 99_000))
    plan = Timetable((Train("D1", "down", calls),))
    write_plan(plan, tmp_path / "t.csv")
    assert ";'=1+1;" in (tmp_path / "t.csv").read_text(encoding="utf-8")
    assert read_plan(tmp_path / "t.csv") == plan


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["06.00..14.30", "0600..1430", "6h-14h30", "6 am..2:30 pm", "21600..52200"])
def test_a_window_as_people_write_it(text):
    assert parse_window(text) == (21_600, 52_200)


@pytest.mark.parametrize(("text", "clock"), [("1430", "14:30"), ("6", "6:00")])
def test_seconds_that_look_like_a_time_of_day_are_named(text, clock):
    with pytest.warns(InputWarning, match=f'taken as seconds .* write "{clock}"'):
        assert parse_window(text) == (int(text), int(text))


def test_a_location_that_is_commented_out_is_not_planned(tmp_path):
    (tmp_path / "l.csv").write_text(HEADER + "A;2;0;1;60;60\n#Old Halt;1;30;1;60;60\nB;2;0;;;\n")
    with pytest.warns(InputWarning, match="line 3: .#Old Halt"):
        assert [it.name for it in read_line(tmp_path / "l.csv").locations] == ["A", "B"]


def test_a_location_may_be_called_by_a_hash_and_a_number(tmp_path):
    (tmp_path / "l.csv").write_text(HEADER + "A;2;0;1;60;60\n#5;1;30;1;60;60\nB;2;0;;;\n")
    with pytest.warns(InputWarning, match="read like the others.*line 3: .#5"):
        assert [it.name for it in read_line(tmp_path / "l.csv").locations] == ["A", "#5", "B"]


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("1,5h", (1, 18_000)),
        ("30,45m", (30, 2700)),
        ("50..70m", tuple(range(50, 4201))),
        ("90-2m/30", (90, 120)),
    ],
)
def test_a_period_without_its_unit_is_seconds_and_is_named(text, periods):
    with pytest.warns(InputWarning, match="has no unit and is taken as seconds"):
        assert parse_periods(text) == periods


def test_a_running_time_typed_into_a_workbook_is_not_taken_for_hours(tmp_path):
    book = openpyxl.Workbook()
    for row in (HEADER.strip().split(";"), ["A", 2, 0, 1, time(4, 20), 260], ["B", 2]):
        book.active.append(row)
    book.active["E2"].number_format = "h:mm"
    book.save(tmp_path / "l.xlsx")
    with pytest.raises(InputError, match='row 2: run_down "4:20" could be hours and minutes or') as error:
        read_line(tmp_path / "l.xlsx")
    assert len(error.value.problems) == 1


def test_a_running_time_of_hours_is_named(tmp_path):
    (tmp_path / "l.csv").write_text(HEADER + "A;2;0;1;04:20:00;260.0\nB;2;0;;;\n")
    with pytest.warns(InputWarning, match="line 2: run_down is 04:20:00$"):
        assert read_line(tmp_path / "l.csv").locations[0].run_up == 260


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("D1;down;A;;0;2\n", "from a later shunter"),
        ("D1;down;A;;1e11;1\n", "above the limit"),
        ("".join(f"D{n};down;A;;0;1\n" for n in range(501)), "501 down trains; the limit is 500"),
    ],
    ids=range(3),
)
def test_a_timetable_past_a_limit_is_refused(tmp_path, rows, message):
    (tmp_path / "t.csv").write_text("train;direction;location;arrival;departure;version\n" + rows)
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / "t.csv")


def test_the_models_take_numpy_numbers_but_no_truth_values():
    ends = Location(name="A", run_down=np.int64(60), run_up=np.float32(60)), Location(name="B")
    instance = Instance(line=Line(name="l", locations=ends), periods=np.array([600, 900]), trains=np.int8(2))
    assert (instance.periods, instance.trains) == ((600, 900), 2)
    with pytest.raises(ValueError, match="not true or false"):
        Location(name="A", tracks=True)
