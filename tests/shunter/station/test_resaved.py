"""A plan that a spreadsheet has saved is the same plan, and an option takes what a timetable does."""

import datetime as dt
import re

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter import InputWarning, site
from shunter.site.wording import Wording
from shunter.station import read_plan, translate, write_plan
from tests.shunter.station.stations import terminus
from tests.shunter.tables.saving import as_text, put, rows_of, saved

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")

TYPED = """time;action;train;units;from;to;via;at;until;with;
2026-03-02 00:00;stand;;EMU 1;;;;Siding;;;
2026-03-02 06:04:45;shunt;;EMU 1;Siding;Platform 1;Throat;;;;
2026-03-02 06:10;depart;0042;EMU 1;Platform 1;Out;Throat;;;;
2026-03-02 07:00:30;arrive;A;A/2 + A/1;In;Platform 2;Throat;;;;
2026-03-02 07:00:30;uncouple;;A/2;;;;Platform 2;2026-03-02 07:02:30;A/1;
2026-03-02 07:30;depart;1E05;A/2;Platform 2;Out;Throat;;;;
2026-03-03 00:10;depart;C;A/1;Platform 2;Out;Throat;;;;
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """An instance, a feasible plan, and its rows as shunter writes them."""
    station = terminus(first_day=dt.date(2026, 3, 2))
    station.add_standing("Siding", "EMU")
    station.add_train("A", arrives="07:00:30", stock="2 x EMU")
    for name, time in (("0042", "06:10"), ("1E05", "07:30"), ("C", "24:10")):
        station.add_train(name, departs=time)
    instance, path = translate(station), put(tmp_path_factory.mktemp("plan") / "plan.csv", TYPED)
    plan = read_plan(path, instance)
    assert site.check(instance, plan).violations == ()
    write_plan(plan, path, instance)
    return instance, plan, rows_of(path.read_text())


def with_times(rows, show):
    return [
        [show(dt.datetime.fromisoformat(it)) if it.startswith("2026") else it for it in row] for row in rows
    ]


def serial(moment):
    return f"{(moment - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1):.15g}"


FORMS = ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M:%S", "%d-%b-%y %H:%M", "%Y-%m-%dT%H:%M:%S"]


@settings(max_examples=25)
@given(st.data())
def test_a_plan_may_be_sorted_rearranged_and_given_other_dates(written, tmp_path_factory, data):
    instance, plan, (header, *rows) = written
    form = data.draw(st.sampled_from([None, *FORMS]))
    rows = with_times(data.draw(st.permutations(rows)), lambda it: it.strftime(form) if form else serial(it))
    rows = [["No.", "remarks", *header], *([str(number), "", *row] for number, row in enumerate(rows))]
    order = data.draw(st.permutations(range(len(rows[0]))))
    text = as_text([[row[at] for at in order] for row in rows], ",", trailing=False)
    assert read_plan(put(tmp_path_factory.mktemp("saved") / "plan.csv", text), instance) == plan


def test_a_plan_may_be_a_workbook(written, tmp_path):
    instance, plan, rows = written
    book = openpyxl.Workbook()
    for row in with_times(rows, lambda moment: moment):
        book.active.append([{"0042": 42, "1E05": 1e05}.get(cell, cell) for cell in row])
    assert read_plan(put(tmp_path / "plan.xlsx", saved(book)), instance) == plan


def test_a_plan_may_be_typed_in_another_case_and_with_dashes(written, tmp_path):
    instance, plan, _ = written
    text = TYPED.lower().replace(";;;;\n", ";-;-;-;\n").replace("2026-03-02 06:10", "Mon 0610")
    assert read_plan(put(tmp_path / "plan.csv", text), instance) == plan


def test_lost_seconds_are_restored_or_else_named(written, tmp_path):
    instance, plan, rows = written
    rows = with_times(rows, lambda moment: moment.strftime(FORMS[0]))
    with pytest.warns(InputWarning, match='taken from the column "seconds".*3 rows'):
        assert read_plan(put(tmp_path / "plan.csv", as_text(rows)), instance) == plan
    with pytest.warns(InputWarning, match="a spreadsheet dropped its seconds"):
        read_plan(put(tmp_path / "plan.csv", as_text(row[:-1] for row in rows)), instance)


def test_a_time_that_was_edited_to_a_whole_minute_stays_so(written, tmp_path):
    instance, _, rows = written
    plan = read_plan(put(tmp_path / "plan.csv", as_text(rows).replace("06:04:45", "06:04")), instance)
    assert plan.schedules["EMU 1"][2].time == 6 * 3600 + 240


TWO_DAYS = Wording(station=True, first_day=dt.date(2026, 3, 2), days=2, midnight=86_400)


@pytest.mark.parametrize(
    "text",
    [
        "3 Mar 0930",
        "03/03/2026 9.30",
        "Tue 9:30 am",
        "Tuesday, 3 March 2026 at 09h30",
        "d2 0930",
        "2/3/26 33:30",
    ],
)
def test_an_option_takes_the_timetables_dates_and_times(text):
    assert TWO_DAYS.parse_time(text) == 2 * 86_400 + 34_200


def test_an_option_needs_no_date_for_one_day():
    assert [Wording(station=True).parse_time(it) for it in ("0930", "9.30", "0930½")] == [
        34_200,
        34_200,
        34_230,
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0930", "which of the 2 days"), ("2 March 2026", "is not a time"), ("90m", "is a duration")],
)
def test_an_option_is_not_guessed(text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        TWO_DAYS.parse_time(text)
