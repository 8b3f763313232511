"""A station's plan: solved, written in its own words, read back, and judged by the referee too."""

import json
import subprocess
import sys

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import shunter
from shunter import InputError, site
from shunter.site.planned import as_planned, without_tasks
from shunter.station import read_plan, read_station, translate, write_plan
from tests.shunter.station.stations import EXAMPLE, random_stations, terminus

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The example, its plan and the plan's text."""
    instance = translate(read_station(EXAMPLE))
    plan = shunter.solve(instance, iterations=3000, workers=1).plan
    write_plan(plan, path := tmp_path_factory.mktemp("plan") / "plan.csv", instance)
    return instance, plan, path.read_text()


@settings(max_examples=15, phases=[Phase.generate])
@given(random_stations())
def test_any_stations_plan_is_feasible_and_is_read_back(tmp_path_factory, station):
    instance, path = translate(station), tmp_path_factory.mktemp("plan") / "plan.csv"
    result = shunter.solve(station, iterations=300, workers=1)
    assert result.verdict.violations == ()
    write_plan(result.plan, path, instance)
    assert path.read_text().startswith("time;action") and read_plan(path, instance) == result.plan


@settings(max_examples=5, phases=[Phase.generate])
@given(random_stations())
def test_the_referee_accepts_any_stations_plan(data, tmp_path_factory, station):
    folder = tmp_path_factory.mktemp("tables")
    station.parameters |= {"maxLate": "2m", "slack": "10s"}
    instance = translate(station)
    # The referee takes a joint arrival and an initial train of one name for the same thing.
    assume(instance.joint_arrivals.keys().isdisjoint(instance.initial_trains))
    result = shunter.solve(station, iterations=300, workers=1)
    site.write_instance(as_planned(instance, result.plan), folder)
    site.write_plan(without_tasks(result.plan), folder / "plan.csv")
    command = [sys.executable, data / "tools/referee.py", folder, folder / "plan.csv", "--json"]
    answer = subprocess.run(command, capture_output=True, text=True)
    assert answer.stdout, answer.stderr
    verdict = json.loads(answer.stdout)
    # The tables have no priorities, so the referee's price is that of the checker on the tables.
    tables = site.read_instance(folder)
    ours = site.check(tables, site.read_plan(folder / "plan.csv"))
    assert verdict["faults"] == [] and verdict["terms"]["uncovered"] == ours.terms["uncovered"]
    assert len(ours.uncovered_departures) == len(result.verdict.uncovered_departures)


def test_a_unit_that_stands_at_its_platform_is_not_sent_out_and_back():
    station = terminus()
    station.add_standing(1, "EMU")
    station.add_train("D", departs="00:30")
    verdict = shunter.solve(station, iterations=500, workers=1).verdict
    assert (verdict.uncovered_departures, verdict.shunts) == ((), 0)


def test_the_challenges_form_is_read_too(solved, tmp_path):
    instance, plan, _ = solved
    site.write_plan(plan, tmp_path / "events.csv")
    assert read_plan(tmp_path / "events.csv", instance) == plan


def test_a_plan_that_a_spreadsheet_has_saved_is_the_same(solved, tmp_path):
    instance, plan, text = solved
    for saved in ("02/03/2026", "03/03/2026"):
        text = text.replace("-".join(saved.split("/")[::-1]), saved)
    (tmp_path / "plan.csv").write_text(text.replace(";", ","))
    assert read_plan(tmp_path / "plan.csv", instance) == plan


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (";Up Main;West;", ";Up Main;East;", 'via "East" to "Up Main"'),
        (";Siding 1;;", ";Sidng 1;;", 'did you mean "Siding 1"'),
        ("2026-03-02 06:10", "ten past six", 'write it like "2026-03-02 07:45"'),
        (";depart;2K03;", ";depart;2K03 + 2K05 + 2K07;", "departs with 3 units, but 2 are listed"),
        (";depart;2K01;", ";shunt;2K01;", '"Up Main" is not a track'),
        ("version 2", "version 3", "use a newer one"),
    ],
)
def test_a_slip_in_a_plan_is_named_by_its_line(solved, tmp_path, old, new, cause):
    instance, _, text = solved
    (tmp_path / "plan.csv").write_text(text.replace(old, new, 1))
    with pytest.raises(InputError) as refusal:
        read_plan(tmp_path / "plan.csv", instance)
    [problem] = refusal.value.problems
    line = text[: text.index(old)].count("\n") + 1
    assert problem.startswith(f"plan.csv line {line}: ") and cause in problem


@settings(max_examples=60)
@given(st.data())
def test_a_plan_with_cells_astray_is_refused_or_judged(solved, tmp_path_factory, data):
    instance, plan, text = solved
    rows = [line.split(";") for line in text.splitlines()[:-1]]
    for _ in range(data.draw(st.integers(1, 3))):
        column, (ours, theirs) = (
            data.draw(st.integers(0, 9)),
            (data.draw(st.sampled_from(rows[1:])) for _ in "ab"),
        )
        ours[column] = theirs[column]
    path = tmp_path_factory.mktemp("astray") / "plan.csv"
    path.write_text("\n".join(map(";".join, rows)))
    try:
        changed = read_plan(path, instance)
    except InputError as refusal:
        assert all(problem.startswith("plan.csv line ") for problem in refusal.problems)
    else:
        assert site.check(instance, changed).feasible or changed != plan


def test_a_departure_may_have_the_name_of_a_standing_unit():
    station = terminus()
    station.add_standing(1, "EMU")
    station.add_train("EMU 1", departs="08:00")
    instance = translate(station)
    assert instance.departures.keys().isdisjoint(instance.initial_trains)
