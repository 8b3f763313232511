"""`--set`, `--start-from` and `--freeze-until`: what reaches the stages, and what is stored."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import pipeline
from pipeline.run import REPLAN, Method, Source
from pipeline.site.lookup import set_parameters
from pipeline.site.problem import SITE
from shunter.clock import parse_instant
from shunter.site import (
    InputError,
    Instance,
    Plan,
    check,
    read_plan,
    with_parameters,
    write_instance,
    write_plan,
)
from tests.pipeline.toy import edit, stored

STORED = Path(__file__).parents[1] / "version1"
SITE_OF_A_DAY = Instance.model_validate(stored(STORED / "parse.json")["data"])
PLAN_FILE = STORED / "plan.csv"
PLAN = read_plan(PLAN_FILE)
QUICK = ("--iterations", 100, "-j", 1)
NOON = parse_instant("d1 12:00")


@pytest.fixture
def site(shunter):
    write_instance(SITE_OF_A_DAY, "site")
    return "site"


@pytest.fixture
def replanning_by(monkeypatch):
    """Puts a function in the place of the replan stage, and returns the list of what it is given."""

    def install(run):
        calls = []

        def stage(instance, plan, frozen_until, budget):
            calls.append((plan, frozen_until))
            return run(plan, budget)

        [real] = SITE.methods[REPLAN]().stages
        monkeypatch.setitem(SITE.methods, REPLAN, lambda: Method((replace(real, run=stage),)))
        return calls

    return install


def before(plan, instant):
    return [
        (train, event)
        for train, events in sorted(plan.schedules.items())
        for event in events
        if event.time < instant
    ]


def test_parameters_are_read_as_in_the_table():
    given = {" max maint": "40", "DWELLCOST": "0,5", "revTime": "00:03:00", "junTime": 90, "uncovCost": 1.125}
    expected = {
        "max_maintenance": 40,
        "dwell_cost": 0.5,
        "reversal_time": 180,
        "junction_time": 90,
        "uncovered_cost": 1.125,
    }
    changed = with_parameters(SITE_OF_A_DAY, given)
    assert changed.parameters.model_dump() == SITE_OF_A_DAY.parameters.model_dump() | expected


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("maxMiant=4", '"maxMiant" is not a parameter (did you mean "maxMaint"?)'),
        ("speed=4", "choose from nbDays, "),
        ("maxMaint", "write it like --set maxMaint=40"),
        ("maxMaint=", 'maxMaint "" is empty'),
        ("maxMaint=-1", "must be at least 0"),
        ("maxMaint=1.5", "is not a whole number"),
        ("revTime=3", "is not a duration"),
        ("uncovCost=1,000", "is ambiguous"),
    ],
)
def test_a_slip_in_a_setting_is_refused_before_the_run(shunter, site, setting, message):
    outcome = shunter("solve", site, "--set", setting)
    assert outcome.code == 2 and message in outcome.err
    assert not Path("runs").exists()


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -1, None, True])
def test_python_values_are_held_to_the_same_limits(value):
    with pytest.raises(InputError, match="revTime"):
        pipeline.solve(SITE_OF_A_DAY, parameters={"revTime": value})


def test_a_changed_official_instance_has_no_published_scores():
    quota = SITE_OF_A_DAY.parameters.max_maintenance
    kinds = [
        set_parameters(SITE_OF_A_DAY, Source(kind="official"), {"maxMaint": n})[1].kind
        for n in (quota, quota + 1)
    ]
    assert kinds == ["official", "own"]


def test_check_prices_with_the_parameters_set(shunter, site):
    plain = shunter("check", site, PLAN_FILE, "--json").json
    dearer = shunter("check", site, PLAN_FILE, "--set", "uncovCost=1", "--set", "uncovCost=7", "--json").json
    left = sum(
        len(plain[key]) for key in ("cancelled_arrivals", "unused_initial_trains", "uncovered_departures")
    )
    assert left and dearer["parameters"] == {"uncovCost": "7"}
    assert plain["cost"] - dearer["cost"] == pytest.approx(
        left * (SITE_OF_A_DAY.parameters.uncovered_cost - 7)
    )


def test_a_run_keeps_its_parameters(shunter, site):
    settings = ("--set", "maxMaint=0", "--set", "uncovCost=5000")
    solved = shunter("solve", site, *QUICK, *settings, "--json").json
    assert (
        "BegMaintenance" in PLAN_FILE.read_text() and "BegMaintenance" not in Path(solved["plan"]).read_text()
    )
    assert shunter("check", site, solved["plan"], "--json").json["cost"] < solved["cost"]
    assert shunter("check", site, solved["plan"], *settings, "--json").json["cost"] == solved["cost"]
    assert shunter("check", site, "--latest", "--json").json["cost"] == solved["cost"]
    assert "site with maxMaint=0, uncovCost=5000" in shunter("resume", site, "--latest").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--freeze-until", "d1 12:00"), "also give the plan to start from"),
        (("--start-from", PLAN_FILE, "--freeze-until", "noon"), '"noon", is not a time'),
        (("--start-from", PLAN_FILE, "--method", "paper"), "cannot start from a plan"),
        (("--start-from", "nowhere.csv"), "nowhere.csv"),
        (("--method", "replan"), "choose best or paper"),
    ],
)
def test_a_replan_that_makes_no_sense_is_refused_before_the_run(shunter, site, arguments, message):
    outcome = shunter("solve", site, *arguments)
    assert outcome.code == 2 and message in outcome.err
    assert not Path("runs").exists()


def test_a_replan_resumes_from_its_start_then_from_its_best_and_always_frozen(shunter, site, replanning_by):
    train = next(iter(PLAN.schedules))
    broken = Plan(schedules={**PLAN.schedules, train: PLAN.schedules[train][:3]})
    write_plan(broken, "broken.csv")

    replanning_by(lambda plan, budget: 1 / 0)
    outcome = shunter(
        "solve", site, "--start-from", "broken.csv", "--freeze-until", "d1 12:00", "--run-dir", "run"
    )
    assert outcome.code == 2 and "can be resumed" in outcome.err
    Path("broken.csv").unlink()

    calls = replanning_by(lambda plan, budget: [budget.on_best(1, lambda: PLAN), 1 / 0])
    assert shunter("resume", "run").code == 2 and calls == [(broken, NOON)]

    calls = replanning_by(lambda plan, budget: PLAN)
    assert shunter("resume", "run", "--json").json["frozen_until"] == "d1 12:00:00"
    assert shunter("resume", "run", "-t", 5, "--json").json["frozen_until"] == "d1 12:00:00"
    data = stored(Path("run/parse.json"))["data"]
    edit(Path("run/parse.json"), data={**data, "name": "edited"})
    assert shunter("resume", "run", "--from", "replan").code == 0
    assert calls == [(PLAN, NOON), (PLAN, NOON), (broken, NOON)]


def test_no_other_plan_stands_in_for_a_failed_replan(shunter, site, replanning_by):
    replanning_by(lambda plan, budget: plan)
    outcome = shunter("solve", site, "--start-from", PLAN_FILE, "--set", "maxMaint=0", "--run-dir", "run")
    assert outcome.code == 1 and not Path("run/plan.csv").exists()


def test_a_damaged_starting_plan_is_named_and_nothing_is_moved(shunter, site, replanning_by):
    replanning_by(lambda plan, budget: plan)
    shunter("solve", site, "--start-from", PLAN_FILE, "--run-dir", "run")
    Path("run/start.json").write_text("{")
    outcome = shunter("resume", "run", "--from", "replan")
    assert outcome.code == 2 and "start.json line 1" in outcome.err
    assert Path("run/plan.csv").exists() and shunter("resume", "run", "-t", 1).code == 0


def test_the_real_stage_replans_round_a_frozen_morning(shunter, site):
    outcome = shunter(
        "solve", site, *QUICK, "--start-from", PLAN_FILE, "--freeze-until", "d1 12:00", "--run-dir", "run"
    )
    assert outcome.code == 0
    assert re.findall(r"^(\w+) +[\d.]+ s", outcome.err, re.MULTILINE)[-2:] == ["replan", "check"]
    resumed = pipeline.resume("run", time_limit=1)
    assert before(resumed.plan, NOON) == before(PLAN, NOON) != []
    assert resumed.cost <= check(SITE_OF_A_DAY, PLAN).cost


def test_the_real_stage_mends_a_plan_unless_the_fault_is_in_the_past(shunter, site):
    result = pipeline.solve(
        SITE_OF_A_DAY, iterations=100, workers=1, start_from=PLAN, parameters={"maxMaint": 0}
    )
    assert (
        check(with_parameters(SITE_OF_A_DAY, {"maxMaint": 0}), result.plan).feasible and result.plan.schedules
    )

    frozen = ("--start-from", PLAN_FILE, "--freeze-until", "d1 23:59", "--run-dir", "run")
    outcome = shunter("solve", site, *QUICK, "--set", "maxMaint=0", *frozen, "--json")
    assert outcome.code == 2 and any("maintenance" in error.lower() for error in outcome.json["errors"])
    assert "failed with" not in outcome.err and not Path("run/error.log").exists()
