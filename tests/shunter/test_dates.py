import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.dates import DateReader, parse_weekdays

MONDAY = dt.date(2026, 3, 2)
WEEK = DateReader(MONDAY, dt.date(2026, 3, 8))


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-02", "2026/3/2", "20260302", "02.03.2026", "2.3.26", "2026-03-02 00:00:00", "46083"),
        *("2 March 2026", "02-Mar-26", "2MAR2026", "Mar. 2, 2026", "Monday, 2nd of March 2026"),
    ],
)
def test_a_date_with_one_meaning(text):
    assert DateReader().parse(text) == MONDAY


@pytest.mark.parametrize("text", ["02/03/2026", "3/2/26", "02-Mar", "March 2", "Mon 2 Mar", "2.3.", "2/3"])
def test_a_date_that_the_days_planned_settle(text):
    assert WEEK.parse(text) == MONDAY
    with pytest.raises(ValueError, match='"2026-03-02"'):
        DateReader().parse(text)


@pytest.mark.parametrize("text", ["30 Feb 2026", "Tue 2 Mar 2026", "March 2026", "2 Ma 2026", "2026", ""])
def test_what_is_not_a_date(text):
    with pytest.raises(ValueError, match="is not a date"):
        WEEK.parse(text)


def test_a_date_without_its_year_may_lie_beyond_the_new_year():
    reader = DateReader(dt.date(2026, 12, 30), dt.date(2027, 1, 2))
    assert [reader.parse(it).year for it in ("31 Dec", "1 Jan")] == [2026, 2027]


def test_one_file_has_one_order():
    assert WEEK.fitted_to(["03/02/2026", "13/02/2026"]).parse("03/02/2026") == dt.date(2026, 2, 3)
    assert DateReader().fitted_to(["03/02/2026", "03/13/2026"]).parse("03/02/2026") == MONDAY


@given(
    st.dates(dt.date(2001, 1, 1), dt.date(2090, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%a %d %b %Y", "%B %d, %Y", "%d-%b"]),
    st.sampled_from([" %H:%M:%S", "T%H:%M:%S", " %I:%M:%S %p"]),
    st.times(),
)
def test_what_strftime_writes_is_read_back(date, date_form, time_form, time):
    reader = DateReader(date)
    time_form = time_form if date_form[-1] == "d" else time_form.replace("T", " ")
    day, seconds = reader.split(dt.datetime.combine(date, time).strftime(date_form + time_form))
    assert (reader.parse(day), seconds) == (date, time.hour * 3600 + time.minute * 60 + time.second)


DAYS = {
    "01234": [
        "SX",
        "M-F",
        "Mo\u2013Fr",
        "Monday to Friday",
        "weekdays",
        "1111100",
        "12345",
        "1-5",
        "MTWTF--",
    ],
    "012345": ["SuX", "daily except Sun", "not Sundays", "Weekdays, Sat"],
    "4": ["FO", "F", "Fridays only", "100"],
    "5": ["SO", "Sa", "-----S-"],
    "6": ["SuO", "SUN"],
    "13": ["TThO", "Tue and Thu", "Tues/Thurs", "NYNYNNN"],
    "024": ["MWFO", "MWF", "MO, WO, FO"],
    "0123": ["FSX", "M-Th"],
    "12345": ["MX"],
    "0456": ["Fri-Mon"],
}


@pytest.mark.parametrize(("text", "days"), [(text, days) for days, texts in DAYS.items() for text in texts])
def test_days_of_the_week(text, days):
    assert parse_weekdays(text) == set(map(int, days))


@pytest.mark.parametrize("text", ["So", "X", "1", "Mon-", "holidays"])
def test_what_are_not_days_of_the_week(text):
    with pytest.raises(ValueError, match="days of the week"):
        parse_weekdays(text)
