"""A second checker, written independently, is run as a program; the two must agree."""

import json
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from shunter.clock import DAY
from shunter.site.checker import check
from shunter.site.files import read_instance, read_plan, write_instance, write_plan
from shunter.site.plan import EventKind, Plan
from tests.shunter.site.checker.random_scenes import damage_plan, random_case

pytestmark = pytest.mark.filterwarnings("ignore:.*uncovCost")


@pytest.fixture
def compare(data, tmp_path):
    """Takes pairs of instance and plan, and returns our verdicts once the referee has confirmed them."""
    referee = data / "tools" / "referee.py"
    if not referee.is_file():
        pytest.skip("needs tools/referee.py in SHUNTER_DATA")

    def judge_twice(number, instance, plan):
        folder, plan_file = tmp_path / f"case-{number}", tmp_path / f"case-{number}.csv"
        write_instance(instance, folder)
        write_plan(plan, plan_file)
        command = [sys.executable, "-S", referee, folder, plan_file, "--json"]
        theirs = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
        ours = check(instance, plan)
        assert ours.feasible == theirs["feasible"], (plan_file, ours.violations[:3], theirs["faults"][:3])
        if ours.feasible:
            assert ours.terms == pytest.approx(theirs["terms"], abs=0.01), plan_file
        return ours

    def compare(cases):
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(judge_twice, range(len(cases)), *zip(*cases, strict=True)))

    return compare


def real_case(data, name):
    return read_instance(data / "roadef" / name), read_plan(data / "roadef" / "plans" / f"{name}.csv")


@pytest.mark.parametrize(("name", "cost"), [("sncf-week", 211_684.16), ("sncf-sample", 2_820)])
def test_known_plans_have_their_known_costs(data, name, cost):
    verdict = check(*real_case(data, name))
    assert verdict.violations == ()
    assert verdict.cost == cost


def test_random_shunting_and_its_mutations(compare):
    cases = [random_case(seed) for seed in range(360)]
    verdicts = compare([case for case in cases if not names_a_gate_that_must_be_empty(case[1])])
    outcomes = Counter(verdict.feasible for verdict in verdicts)
    assert min(outcomes[True], outcomes[False]) > 120
    assert len({violation.rule for verdict in verdicts for violation in verdict.violations}) >= 17


def test_mutations_of_the_real_sample(data, compare):
    instance, plan = real_case(data, "sncf-sample")
    plans = []
    for seed in range(40):
        schedules = {train: list(events) for train, events in plan.schedules.items()}
        damage_plan(Random(seed), schedules)
        plans.append(Plan(schedules=schedules))
    verdicts = compare([(instance, plan) for plan in plans if not names_a_gate_that_must_be_empty(plan)])
    assert {verdict.feasible for verdict in verdicts} == {True, False}


def names_a_gate_that_must_be_empty(plan):
    """The referee overlooks a gate at the very start or end of the horizon; the plan format forbids it."""
    ends = {(0, EventKind.ENTER_RESOURCE), (DAY - 1, EventKind.EXIT_RESOURCE)}
    events = (event for schedule in plan.schedules.values() for event in schedule)
    return any(event.gate and (event.time % DAY, event.kind) in ends for event in events)
