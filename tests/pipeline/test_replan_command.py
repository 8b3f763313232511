"""`shunter replan` on a station, in its own names and clock times."""

import re
import shlex
import signal
from pathlib import Path

import pytest

from pipeline.outputs import OutputFile

PLAN = """time;action;train;units;from;to;via;at;until;with
07:00;arrive;1S10;1S10;Main;Platform 1;West;;;
07:02;depart;1S10;1S10;Platform 1;Coast;East;;;
07:20;arrive;2A10;2A10/2 + 2A10/1;Main;Platform 2;West;;;
07:20;uncouple;;2A10/2;;;;Platform 2;07:22;2A10/1
07:40;depart;2K11;2A10/2;Platform 2;Main;West;;;
08:30;arrive;2A12;2A12;Main;Platform 1;West;;;
08:50;depart;2K13;2A12;Platform 1;Main;West;;;
09:30;depart;2K15;2A10/1;Platform 2;Main;West;;;
"""
STATION = """version = 1
name = "Halt"
[platforms]
1 = 200
2 = 200
3 = 200
[sidings]
Siding = 200
[lines]
Main = { direction = "both", leads_to = ["Town"] }
Coast = { direction = "both", leads_to = ["Sea"] }
[throats.West]
inner = ["1", "2", "3"]
outer = ["Siding", "Main"]
[throats.East]
inner = ["1", "2", "3"]
outer = ["Coast"]
[stock]
EMU = 80
"""
TIMETABLE = """train,from,arrives,departs,to,stock
1S10,Town,07:00,07:02,Sea,EMU
2A10,Town,07:20,,,2 x EMU
2K11,,,07:40,Town,EMU
2A12,Town,08:30,,,EMU
2K13,,,08:50,Town,EMU
2K15,,,09:30,Town,EMU
"""


@pytest.fixture
def replan(shunter):
    Path("halt").mkdir()
    for name, text in {
        "halt/station.toml": STATION,
        "halt/timetable.csv": TIMETABLE,
        "plan.csv": PLAN,
    }.items():
        Path(name).write_text(text)
    assert shunter("check", "halt", "plan.csv").code == 0
    return lambda words, plan="plan.csv": shunter("replan", "halt", plan, *shlex.split(words))


@pytest.mark.parametrize(
    ("news", "changes"),
    [
        ("", []),
        ("--pin 2A12=3", ["2A12 to platform 3, not 1", "2K13 from platform 3, not 1"]),
        (
            "--delay 1S10=5m --now 06:50",
            ["1S10 arrives at 07:05, not 07:00", "1S10 departs at 07:07, not 07:02"],
        ),
        ("--delay 2A12=8m --now 08:35", ["2A12 arrives at 08:38, not 08:30"]),
        ("--delay 2A12=8m --now 08:45", ["2A12 arrives at 08:38, not 08:30"]),
        ("--delay 2K13=8m --now 08:55", ["2K13 departs at 08:58, not 08:50"]),
        ("--cancel 1S10 --now 07:01", ["1S10 is cancelled"]),
        ("--delay 2K15=10m --now 09:00", ["2K15 departs at 09:40, not 09:30"]),
        (
            "--delay 2A10=6m --now 07:10",
            [
                "2A10 arrives at 07:26, not 07:20",
                "2A10/2 is uncoupled from 2A10/1 at platform 2 at 07:26, not 07:20",
            ],
        ),
    ],
)
def test_the_changes_are_told_as_a_controller_would(replan, news, changes):
    result = replan(f"{news} --json").json
    assert result["feasible"] and result["lost_calls"] == [] and result["changes"] == changes


def test_a_unit_whose_departure_is_cancelled_stays_although_its_companion_has_gone(replan):
    result = replan("--cancel 2K15 --now 08:00 --json").json
    assert result["changed_trains"] == ["2A10/1"] and "2K15 is cancelled" in result["changes"]
    assert any(it.startswith("2A10/1 stays at") for it in result["changes"])


def test_the_command_that_is_given_for_checking_accepts_the_plan(shunter, replan):
    lines = replan("--close '1=08:00..10:00' --set slack=10s --now 07:30 -o new.csv").out.splitlines()
    command = shlex.split(next(it for it in lines if it.startswith("Check it with")))[4:]
    assert shunter(*command).code == 0 and "close 1=08:00..10:00" in shunter(*command).out
    assert shunter("check", "halt", "plan.csv", "--close", "1=08:00..10:00").code == 1


@pytest.mark.parametrize("again", ["", "--cancel 2A10/1 --close 3=06:00..07:30"])
def test_each_replan_needs_only_its_own_news_and_may_repeat_the_earlier(replan, shunter, again):
    assert replan("--cancel 2A10/1 --close 3=06:00..07:30 --set maxLate=1m --now 07:10 -o one.xlsx").code == 0
    second = replan(f"{again} --delay 2A12=5m --now 08:00 -o two.csv --json", "one.xlsx").json
    assert second["changes"] == ["2A12 arrives at 08:35, not 08:30"]
    third = replan("--delay 2A12=9m -o three.csv --json", "two.csv").json
    assert (third["changes"], third["now"]) == (["2A12 arrives at 08:39, not 08:35"], "08:00")
    header, *rows = Path("three.csv").read_text().splitlines()
    Path("three.csv").write_text("\n".join([header, *sorted(rows, reverse=True)]))
    checked = shunter("check", "halt", "three.csv", "--json").json
    assert checked["feasible"] and checked["parameters"] == {"maxLate": "00:01:00"}
    assert sorted(checked["news"]) == ["cancel 2A10/1", "close 3=06:00..07:30", "delay 2A12=9m"]
    assert shunter("compare", "halt", "plan.csv", "three.csv").code == 0
    assert shunter("convert", "halt", "three.csv", "-o", "tables").code == 0
    assert shunter("check", "tables", "tables/plan.csv", "--json").json["news"] == []


@pytest.mark.parametrize(
    ("news", "later", "in_force"),
    [
        ("--cancel 2A12", "--withdraw 2A12", []),
        ("--cancel 2A12", "--delay 2A12=2m", ["delay 2A12=2m"]),
        ("--close Coast --pin 2A12=3", "--withdraw Coast", ["pin 2A12=3"]),
        ("--close Coast=06:00..09:00", "--close Coast=06:00..06:30", ["close Coast=06:00..06:30"]),
        ("--delay 2A12=1m --pin 2A12=3", "--withdraw 'pin 2A12=3'", ["delay 2A12=1m"]),
        ("--close West --cancel 2K15", "--withdraw all", []),
    ],
)
def test_the_trains_come_back_when_news_is_withdrawn_or_replaced(replan, news, later, in_force):
    assert replan(f"{news} -o new.csv").code == 0
    result = replan(f"{later} --json", "new.csv").json
    assert result["news"] == in_force and result["unserved_trains"] == []


def test_carried_news_that_no_longer_fits_is_named_and_can_be_withdrawn(replan):
    assert replan("--cancel 1S10 -o new.csv").code == 0
    Path("halt/timetable.csv").write_text(TIMETABLE.replace("1S10,Town,07:00,07:02,Sea,EMU\n", ""))
    assert "give --withdraw 'cancel 1S10'" in replan("", "new.csv").err
    assert replan("--withdraw 'cancel 1S10'", "new.csv").code == 0
    assert "no such news" in replan("--withdraw all --withdraw 2A12", "new.csv").err


def test_a_through_train_that_cannot_leave_loses_its_departure(replan, shunter):
    result = replan("--close East --now 07:01 -o new.csv --json").json
    assert [it.startswith("1S10") for it in result["lost_calls"]] == [True]
    assert "1S10 cannot run" in result["changes"] and shunter("check", "halt", "new.csv").code == 0


def test_the_summary_stays_short_however_much_news_there_is(replan):
    closures = [f"--close 3={hour}:00..{hour}:10" for hour in range(10, 24)]
    assert "3=10:00..10:10" in (first := replan(" ".join(closures)).out.splitlines()[2])
    assert len(first) < 200 and "and 9 more" in first


def test_a_call_that_is_lost_is_named_and_can_be_saved_by_holding_it(replan):
    news = "--delay 2A12=18m --cancel 2K15 --pin 2A12=2K13"
    assert replan(f"{news} --json").json["lost_calls"] == ["2A12", "2K13"]
    assert re.search("Newly lost +2A12, 2K13\n.*--set maxLate", replan(news).out)
    held = replan(f"{news} --set maxLate=10m --json").json
    assert held["lost_calls"] == [] and "2K13" in held["moved_calls"]


def test_refusals(replan):
    assert "is one of the inputs" in replan("-o plan.csv").err and Path("plan.csv").read_text() == PLAN
    assert '--now, "noon", is not a time' in replan("--now noon").err
    Path("other.csv").write_text(PLAN.replace("2A12;Main", "9Z99;Main"))
    refused = replan("", "other.csv")
    assert refused.code == 2 and 'other.csv: "9Z99" is not a train of Halt' in refused.err


def test_a_late_signal_does_not_cost_the_mended_plan(replan, monkeypatch):
    def write_by(*arguments, real=OutputFile.write_by):
        signal.raise_signal(signal.SIGTERM)
        return real(*arguments)

    monkeypatch.setattr(OutputFile, "write_by", write_by)
    before = signal.signal(signal.SIGTERM, lambda *_: pytest.fail("the command would have died"))
    try:
        assert replan("--delay 2K15=10m -o new.csv").code == 0
    finally:
        signal.signal(signal.SIGTERM, before)
    assert "09:40" in Path("new.csv").read_text()


def test_a_call_that_is_lost_to_a_closed_line_is_told_so(replan, shunter):
    assert replan("--close Coast=06:30..08:00 -o new.csv").code == 0
    lost = shunter("explain", "halt", "new.csv", "--json").json["uncovered"]
    assert any(it["impossible"] and "Coast" in it["reason"] and "mposed" not in it["reason"] for it in lost)


def test_explain_lists_what_it_had_no_time_for(replan, shunter):
    assert replan("--cancel 2A12 --cancel 2A10/1 -o new.csv").code == 0
    said = shunter("explain", "halt", "new.csv", "-t", 0)
    assert said.code == 0 and "Not probed: 2" in said.out and "give more with -t" in said.err
