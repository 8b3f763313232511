"""`report`, `export`, `explain` and `compare`, as far as they can be tested without a browser."""

import io
import re
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.run import CheckedPlan, Source
from pipeline.site.report.calls import format_calls
from pipeline.site.report.rosters import RosterJob, rosters
from pipeline.site.report.sheets import format_sheets
from pipeline.site.report.study import study_plan
from shunter.site import Plan, check, write_instance, write_plan
from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Closure, Task, Team
from tests.pipeline.site.depot_day import FORMULA, MARKUP, SCRIPT, depot_day
from tests.pipeline.site.night_shift import night_shift
from tests.shunter.site.checker.scene import Scene


@pytest.fixture
def day(shunter):
    instance, plan = depot_day()
    write_instance(instance, Path("site"))
    write_plan(plan, Path("plan.csv"))
    return plan


def sheets(path):
    book = openpyxl.load_workbook(path)
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    return {sheet.title: [tuple(map(shown, row)) for row in sheet.iter_rows(min_row=2)] for sheet in book}


def shown(cell):
    """A time without a date is a time cell whose format holds its day. No time is text."""
    assert not re.match(r"(d\d )?\d\d:\d\d:\d\d$", cell.value if cell.data_type == "s" else "")
    day = re.fullmatch(r'"(d\d )"hh:mm:ss', cell.number_format)
    return f"{day[1]}{cell.value:%H:%M:%S}" if day else cell.value


def test_the_workbook_of_a_worked_example(shunter, day):
    assert shunter("export", "site", "plan.csv").code == 0
    assert "name it with -o to replace it" in shunter("export", "site", "plan.csv").err
    book = sheets("plan.xlsx")
    assert book["Assignments"][0] == (
        *(1, "d1 08:00:00", SCRIPT, "Short", f"in-{SCRIPT}", f"out-{SCRIPT}", "d1 12:00:00"),
        *("P1, ShedD, P2", "D"),
    )
    assert [row[1:5] for row in book["Platforming"]][:2] == [
        ("d1 08:00:00", "d1 08:05:00", "P1", SCRIPT),
        ("d1 09:00:00", "d1 09:20:00", "P1", FORMULA),
    ]
    assert book["Shunting moves"] == [
        (1, "d1 08:05:00", "d1 08:05:40", SCRIPT, "P1", "ShedD", "East A1 to B3"),
        (1, "d1 11:50:00", "d1 11:50:40", SCRIPT, "ShedD", "P2", "East B3 to A2"),
        (1, "d1 14:05:00", "d1 14:05:40", "a+b", "P1", "Sidings", "East A1 to B5"),
    ]
    assert [row[1:6] for row in book["Maintenance"]] == [("d1 08:30:00", "d1 09:00:00", "ShedD", "D", SCRIPT)]
    assert book["Coupling"] == [(1, "d1 15:00:00", "d1 15:02:30", "Sidings", "split", "a+b", "a and b")]
    assert [row[2] for row in book["Uncovered"]] == ["in-late", "out-late"]
    assert MARKUP in [row[2] for row in book["Assignments"]]
    assert book["Platforming"][0][10] == timedelta(minutes=5)
    assert [row[3] for row in book["Shunters' list"]] == [
        "shunt",
        "type D maintenance",
        "shunt",
        "shunt",
        "split",
    ]
    assert book["Calls"][0] == (
        *(1, "d1 08:00:00", "d1 08:00:00", f"in-{SCRIPT}", "arrival", None, "on time", None, "P1", "yes"),
        *(f"out-{SCRIPT}", None, SCRIPT, None, None),
    )
    assert [row[3] for row in book["Calls"] if row[6] == "lost"] == ["in-late", "out-late"]
    assert [row[10] for row in book["Calls"] if row[3] == "in-a"] == ["stays at Sidings"]


def test_each_team_has_a_job_sheet_in_order_of_time(tmp_path):
    instance, plan = night_shift(tmp_path)
    study = study_plan(CheckedPlan(instance, Source(), plan, check(instance, plan)))
    book = sheets(io.BytesIO(format_sheets(study)))
    assert [row[1:] for row in book["Wash clean  night"]] == [
        ("d1 20:20:00", "d1 21:20:00", 1, "cleaning", "A", "EMU", "S1"),
        ("d1 20:40:00", "d1 21:40:00", 2, "cleaning", "B", "EMU", "S2"),
        ("d1 22:20:00", "d1 23:20:00", 1, "cleaning", "C", "EMU", "S1"),
    ]
    assert [(row[1], row[5], row[8]) for row in book["Calls 2"]] == [
        ("d1 20:10:00", "A", "S1"),
        ("d1 20:30:00", "B", "S2"),
        ("d1 22:10:00", "C", "S1"),
    ]
    [(unit, task, reason)] = book["Undone tasks"]
    assert (unit, task) == ("C", "polish") and "could be done on S1" in reason
    assert [row[3] for row in book["Shunters' list"]] == ["shunt", "cleaning"] * 3


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 9), st.booleans()), max_size=12))
@settings(max_examples=60, derandomize=True, deadline=None)
def test_no_member_has_two_jobs_at_once_or_a_job_while_away(periods):
    """The team is as small as it can be for these jobs and absences."""
    size = max(1, *(sum(begin <= now < begin + length for begin, length, _ in periods) for now in range(31)))
    away = [
        Closure(resource="Team", begin=at, end=at + length, places=1) for at, length, off in periods if off
    ]
    work = [RosterJob(at, at + length, "job", ("A",), None) for at, length, off in periods if not off]
    tasks = {"job": Task(tracks=(), takes={}, team="Team")}
    site = SimpleNamespace(teams={"Team": Team(size=size)}, tasks=tasks, closures=away)
    [roster] = rosters(site, work)
    assert len(roster.members) <= size and sum(len(it.jobs) for it in roster.members) == len(work)
    for member in roster.members:
        times = sorted([*member.away, *((it.begin, it.end) for it in member.jobs)])
        assert all(earlier[1] <= later[0] for earlier, later in pairwise(times))


def test_explain_prints_names_as_they_are(shunter, day):
    outcome = shunter("explain", "site", "plan.csv")
    assert outcome.code == 0
    assert f"no path across West because of {FORMULA}" in outcome.out and "no path: West" in outcome.out
    facts = shunter("explain", "site", "plan.csv", "--json").json
    assert facts["feasible"] and facts["uncovered"][0]["trains"] == [FORMULA]
    assert facts["bottlenecks"][0] == {"cause": "no path", "place": "West", "items": 1, "trains": [FORMULA]}


def test_a_name_is_not_markup_in_the_terminal(shunter):
    scene = Scene()
    scene.start("[red]x[/red]", "Yard")
    write_instance(scene.build()[0], Path("site"))
    write_plan(Plan(), Path("empty.csv"))
    assert "[red]x[/red] could stay on Yard" in shunter("explain", "site", "empty.csv").out


def test_compare_by_term_and_by_train(shunter, day):
    write_plan(Plan(schedules={k: v for k, v in day.schedules.items() if k != FORMULA}), Path("less.csv"))
    facts = shunter("compare", "site", "plan.csv", "less.csv", "--json").json
    # Two calls at 1,000 each are lost; 300 s of dwell beyond the ideal, at 0.5, are saved.
    assert facts["cost"] - facts["before"]["cost"] == 1850
    assert (facts["change"]["uncovered"], facts["change"]["dwell"]) == (2000, -150)
    assert [(it["train"], it["cost"], it["since"]) for it in facts["trains"]] == [
        (FORMULA, 1850, "d1 08:59:20")
    ]
    assert (
        f"{FORMULA}    +1,850.00  status: runs -> cancelled"
        in shunter("compare", "site", "plan.csv", "less.csv").out
    )
    assert "No train differs" in shunter("compare", "site", "plan.csv", "plan.csv").out


@pytest.mark.parametrize("command", ["report", "export", "explain"])
def test_an_infeasible_plan_is_still_shown(shunter, day, command):
    write_plan(Plan(schedules=day.schedules | {SCRIPT: day.schedules[SCRIPT][:-3]}), Path("broken.csv"))
    outcome = shunter(command, "site", "broken.csv", "--json")
    assert outcome.code == 1 and outcome.json["violations"]
    assert len(list(Path().glob("broken.*"))) == 1 + (command != "explain")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("report", "site", "plan.csv", "-o", "plan.csv"), "one of the inputs"),
        (("report", "site", "plan.csv", "-o", "site"), "is a folder"),
        (("export", "site", "plan.csv", "-o", "plan.ods"), "end its name with .xlsx"),
        (("export", "site"), "either a plan or --latest"),
        (("explain", "site", "--latest"), "solve it first"),
        (("compare", "site", "plan.csv", "none.csv"), "none.csv"),
    ],
)
def test_refusals(shunter, day, arguments, message):
    before = Path("plan.csv").read_bytes()
    outcome = shunter(*arguments)
    assert outcome.code == 2 and message in outcome.err
    assert Path("plan.csv").read_bytes() == before


def test_solve_leaves_a_report_that_can_be_made_again(shunter, small):
    page = Path(shunter("solve", small, "--iterations", 50, "-j", 1, "--json").json["report"])
    written = page.read_text()
    assert '"stage":"improve"' in written and "generated data" in written and "not probed" not in written
    calls = page.with_name("calls.csv").read_text().splitlines()
    facts = shunter("check", small, "--json").json
    assert calls[0].startswith("Timetabled;Planned;Call;")
    assert len(calls) == 1 + facts["arrivals"] + facts["departures"]
    page.unlink()
    assert shunter("report", small, "--latest").code == 0
    assert page.read_text() == written


def test_a_station_is_reported_in_its_own_dates_and_names(shunter):
    shunter("init", "town")
    run = Path(shunter("solve", "town", "--iterations", 300, "-j", 1, "--json").json["run_dir"])
    assert (
        "2026-03-03 00:20;2026-03-03 00:20;2A10;arrival;Kingsferry;on time" in (run / "calls.csv").read_text()
    )
    assert "Preferred platform kept" in (run / "report.html").read_text()
    assert shunter("export", "town", run / "plan.csv", "-o", "book.xlsx").code == 0
    book = sheets("book.xlsx")
    due = datetime(2026, 3, 2, 7, 20)
    assert [(row[1], row[10]) for row in book["Calls"] if row[3] == "2A02"] == [(due, "2K05")]
    jobs = book["Shunters' list"]
    assert {"shunt", "empty run", "wash"} <= {row[3] for row in jobs}
    assert any(row[7].startswith("Moor Depot > Down Main > West > ") for row in jobs if row[3] == "empty run")
    assert not any(re.search(r"approach|\b[AB]\d", row[7] or "") for row in jobs)


def test_a_moved_call_shows_both_times():
    instance, plan = depot_day()
    call = instance.arrivals[f"in-{FORMULA}"]
    sooner = instance.arrivals | {call.id: call.model_copy(update={"time": call.time - 90})}
    table = format_calls(trace_plan(instance.model_copy(update={"arrivals": sooner}), plan))
    assert f"d1 08:58:30;d1 09:00:00;in-{FORMULA};arrival;;moved;90;P1;" in table
