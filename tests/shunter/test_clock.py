import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.clock import (
    format_duration,
    format_instant,
    parse_duration,
    parse_instant,
    parse_seconds,
    parse_time,
)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("00:05:00", 300),
        ("5:05:00", 18_300),
        ("72:00:01", 259_201),
        ("0:00:40,00", 40),
        ("12:05:00 AM", 300),
        ("12:05:00 PM", 43_500),
        ("2:30 pm", 52_200),
        ("3m", 180),
        ("30s", 30),
        ("1h30m", 5400),
        ("1h30", 5400),
        ("1,5 h", 5400),
        ("2 Minutes", 120),
        ("1d 2h", 93_600),
        ("0", 0),
    ],
)
def test_durations(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("d1 00:00:00", 0), ("D2  1:10", 90_600), ("d0 23:58:00", -120), ("d-1 00:00:00", -172_800)],
)
def test_instants(text, seconds):
    assert parse_instant(text) == seconds


@pytest.mark.parametrize("text", ["", "300", "00:60:00", "3x", "1h 1h", "13:00:00 PM"])
def test_what_is_not_a_duration(text):
    with pytest.raises(ValueError, match="is not a duration"):
        parse_duration(text)


def test_a_duration_of_two_parts_is_ambiguous():
    with pytest.raises(ValueError, match='write "05:30:00" or "00:05:30"'):
        parse_duration("5:30")


@pytest.mark.parametrize("text", ["d1 25:10", "07:45:00", "d1", "d1 07:61:00", "2014-03-01 07:45:00"])
def test_what_is_not_an_instant(text):
    with pytest.raises(ValueError, match="is not a time"):
        parse_instant(text)


@given(st.integers(-(10**8), 10**8))
def test_round_trips(seconds):
    assert parse_instant(format_instant(seconds)) == seconds
    assert parse_duration(format_duration(abs(seconds))) == abs(seconds)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0600", "could be"), ("06.00", "could be"), ("4.20", "whole"), ("-3m", "negative"), ("1e999", "large")],
)
def test_a_number_of_seconds_is_not_guessed(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_duration(text, bare=True)


def test_numbers_of_seconds():
    assert [parse_duration(text, bare=True) for text in ("300", "300.0", "1 200")] == [300, 300, 1200]
    assert [parse_seconds(text) for text in ("0.25", "0.5s", "0:00:01.5")] == [0.25, 0.5, 1.5]


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("text", ["06:00", "6:00:00", "06.00", "6.00", "0600", "6 am", "6h", "d1 06:00"])
def test_six_in_the_morning(text, bare):
    assert parse_time(text, bare=bare) == 6 * 3600


def test_a_plain_number_is_seconds_only_where_asked():
    assert (parse_time("1430"), parse_time("1430", bare=True)) == (52_200, 1430)


TYPED_TIMES = {
    "07:45:00": [
        "745",
        "07 45",
        "07+45",
        "7h45",
        "0745 hrs",
        "0745h",
        "7.45h",
        "7:45 Uhr",
        "7.45am",
        "0.3229",
    ],
    "07:45:30": [
        "07:45½",
        "0745½",
        "07.45 ½",
        "07:45 1/2",
        "0745H",
        "07:45.5",
        "07.45.30",
        "0,323263888888889",
    ],
    "07:45:15": ["07:45¼"],
    "00:45:30": ["0045H"],
    "19:45:00": ["7:45 p.m.", "745pm"],
    "24:20:00": ["2420", "24.20", "d2 0020", "1.01388888888889"],
}


@pytest.mark.parametrize(
    ("text", "time"), [(it, time) for time, texts in TYPED_TIMES.items() for it in texts]
)
def test_times_as_in_a_working_timetable(text, time):
    assert format_duration(parse_time(text)) == time


@pytest.mark.parametrize("text", ["0745s", "1745d", "07/45", "7.5", "45", "0.323", "0760", "13:00 pm"])
def test_a_time_is_not_guessed(text):
    with pytest.raises(ValueError, match="write it like"):
        parse_time(text)


def test_hours_stay_hours_where_a_time_may_be_a_duration():
    times = [parse_time(text, bare=True) for text in ("100h", "1.25h", "300.00", "0045H")]
    assert times == [360_000, 4500, 300, 2730]


def test_a_duration_may_have_half_minutes():
    assert [parse_duration(text) for text in ("2½m", "½ min", "12½m")] == [150, 30, 750]
