"""Simulated days, against worked examples and the checker."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter import InputError, InputWarning, Station
from shunter.site import Plan, check, with_news, with_parameters
from shunter.site.checker.trace import trace_plan
from shunter.site.simulation import (
    Lateness,
    Observed,
    Scenario,
    days,
    knock_on,
    read_scenario,
    simulate,
    simulated_day,
)
from shunter.site.timing import Move
from shunter.station import read_plan, read_station, translate
from stages.budget import Budget
from stages.site.improve import improve
from tests.shunter.station.stations import random_stations
from tests.stages.site.odd_sites import odd_site


def planned(site):
    plan = improve(site, Plan(), Budget(iterations=300))
    assert check(site, plan).feasible
    return site, plan


def three_trains(headway=0, turn_round=None, **news):
    """A turns round as B, with 120 s to spare. C follows B into the one platform, with 60 s to spare."""
    station = Station("Halt")
    station.add_platform(1, 100)
    station.add_line("Main", headway=headway)
    station.add_group("First", names=["A"], turn_round=turn_round)
    station.add_throat("Throat", [1], ["Main"], crossing_time=30, headway=60)
    station.add_train("A", arrives="08:00")
    station.add_train("B", departs="08:06")
    station.add_train("C", arrives="08:09")
    return planned(with_news(translate(station), **news))


def late(**seconds):
    return Scenario(Lateness(0), trains={train: Observed.of([it]) for train, it in seconds.items()})


@pytest.mark.parametrize(
    ("delays", "b", "c"),
    [({"A": 120}, 0, 0), ({"A": 150}, 30, 0), ({"A": 600}, 480, 420), ({"A": 600, "C": 400}, 480, 20)],
)
def test_three_trains(delays, b, c):
    found = simulate(*three_trains(), late(**delays), days=2)
    assert found.knock_on == pytest.approx((b + c) / 3, abs=0.01)
    assert found.whole.punctual == (b <= 180) and found.uncertainty == 0
    assert [it.text for it in found.weak_spots] == [
        f"{who} every day, for {seconds} s on average"
        for who, seconds in (("B waits for its unit from A", b), ("C waits for B", c))
        if seconds
    ]


def test_three_trains_with_everyday_delays():
    # A's delay exceeds a buffer by 90 exp(-buffer / 180) s on average. On half the days C is late itself,
    # which hides half of its wait.
    expected = (90 * math.exp(-120 / 180) + 0.75 * 90 * math.exp(-180 / 180)) / 3
    found = simulate(*three_trains(), days=200_000)
    assert abs(found.knock_on - expected) < found.uncertainty < 0.4
    assert found.whole.punctual == pytest.approx(1 - math.exp(-300 / 180) / 2, abs=0.002)
    assert found.weak_spots[0].share == pytest.approx(math.exp(-120 / 180) / 2, abs=0.005)
    assert found.weak_spots[0].text.startswith("B waits for its unit from A on 3 days in 10, for 1")
    assert sum(it.knock_on for it in found.weak_spots) == pytest.approx(found.knock_on, abs=0.01)


def test_turn_rounds_and_line_headways_use_up_buffers():
    found = simulate(*three_trains(headway=100, turn_round="5m"), late(A=600), days=2)
    assert [(it.place, it.wait) for it in found.weak_spots] == [("Platform 1", 540), ("Main", 520)]


def test_a_group_has_delays_and_figures_of_its_own():
    site, plan = three_trains()
    scenario = read_scenario(site, ["0%", "First=100%"], ["First=10m"])
    found = simulate(site, plan, scenario, days=20_000)
    assert found.by_group["First"] == (1, 0, 0, None)
    assert found.by_group[""].knock_on == pytest.approx(300 * (math.exp(-0.2) + math.exp(-0.3)), rel=0.02)
    with pytest.raises(InputError, match='did you mean "First"'):
        read_scenario(site, ["Frist=1%"])


def test_a_task_waits_for_its_team_which_works_overtime():
    """One cleaner does A from 08:00 and then B. Both trains leave at once, and the hours end with B."""
    station = Station("Depot")
    for name, arrives, departs in (("A", "08:00", "08:10"), ("B", "08:05", "08:20")):
        station.add_platform(name, 100)
        station.add_line(f"Line {name}")
        station.add_throat(f"Throat {name}", [name], [f"Line {name}"])
        station.add_train(f"In {name}", arrives=arrives, origin=f"Line {name}", service="cleaning")
        station.add_train(f"Out {name}", departs=departs, destination=f"Line {name}")
    station.add_task("cleaning", ["A", "B"], "10m", team="Cleaners")
    station.add_team("Cleaners", 1, hours="06:00..08:20")
    found = simulate(*planned(translate(station)), late(**{"In A": 100}), days=2)
    assert {it.text for it in found.weak_spots + found.late_closures} == {
        f"{one} waits for the cleaning of {other} every day, for 100 s on average"
        for one, other in (("Out A", "In A"), ("Out B", "In B"), ("time off for Cleaners", "In B"))
    }


def test_slack_is_there_to_be_used_up():
    site, plan = three_trains()
    assert knock_on(with_parameters(site, {"slack": "30s"}), plan) == knock_on(site, plan)


def test_a_closure_waits_for_a_late_train_and_lasts_as_long_as_planned():
    found = simulate(*three_trains(close="1=08:06:30..08:08:50"), late(A=600), days=2)
    assert (
        found.late_closures[0].text == "the closure of Platform 1 waits for B every day, for 450 s on average"
    )
    assert found.weak_spots[1].text == "C waits for the closure of Platform 1 every day, for 440 s on average"


def test_a_day_is_the_same_however_many_are_run_at_once(monkeypatch):
    site, plan = three_trains()
    whole = simulate(site, plan, days=50)
    monkeypatch.setattr(days, "MOST_CELLS", 30)
    assert simulate(site, plan, days=50) == whole != simulate(site, plan, days=50, seed=1)


def assert_a_day_keeps_the_rules(site, plan, seed):
    """What is imposed is moved as the simulation says. No rule may then be broken but an upper limit."""
    site, scenario = with_parameters(site, {"slack": "0s"}), Scenario(Lateness(0.7, 1500))
    simulated = days.SimulatedDays(trace_plan(site, plan), scenario, range(1), seed)
    [(_, seconds)] = simulated
    delay = {key: int(seconds[simulated.row[it], 0]) for key, it in simulated.activities.by_key.items()}

    def moved(it, key, *times):
        return it.model_copy(update={time: getattr(it, time) + delay.get(key, 0) for time in times})

    changes = {
        "closures": [moved(it, it, "begin", "end") for it in site.closures if it.resource not in site.teams],
        "imposed_moves": [
            moved(it, (it.resource, Move(it.time, it.entry_side, it.gate_a, it.gate_b)), "time")
            for it in site.imposed_moves
        ],
        "teams": {name: it.model_copy(update={"hours": None}) for name, it in site.teams.items()},
        "parameters": site.parameters.model_copy(update={"max_late": 10**6}),
    }
    last = site.horizon - int(seconds.max(initial=0))
    day = simulated_day(site, plan, 0, scenario, seed)
    broken = check(site.model_copy(update=changes), day).violations
    assert [str(it) for it in broken if it.rule not in ("R4", "M2") and it.time < last - 3600] == []


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_a_day_keeps_the_rules(seed):
    assert_a_day_keeps_the_rules(*planned(odd_site(seed)), seed)


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
@settings(max_examples=15)
@given(random_stations(), st.integers(0, 1000))
def test_a_day_at_a_station_keeps_the_rules(station, seed):
    assert_a_day_keeps_the_rules(*planned(translate(station)), seed)


@pytest.mark.parametrize(("name", "expected"), [("milano-cadorna", 27.9), ("koeln", 15.3)])
def test_real_plans_pass_on_what_a_separate_simulation_finds(data, name, expected):
    site = translate(read_station(data / "stations" / name / "draft"))
    plan = read_plan(data / "stations" / name / "draft-plan.csv", site)
    found = simulate(site, plan)
    assert abs(found.knock_on - expected) < found.uncertainty and knock_on(site, plan) == found.knock_on
    assert_a_day_keeps_the_rules(site, plan, 1)


def test_a_train_draws_from_its_own_observed_delays_or_else_from_all(tmp_path):
    site, plan = three_trains()
    (table := tmp_path / "seen.csv").write_text("Train;Minutes\nA;10\nZ;-2\nZ;0\nZ;\nZ;0\n")
    with pytest.warns(InputWarning) as caught:
        scenario = read_scenario(site, observed=table)
    assert len(caught) == 2
    b, c = simulate(site, plan, scenario, days=4000).weak_spots
    assert (b.share, b.wait, c.wait) == (1, 480, 420) and c.share == pytest.approx(0.75, abs=0.02)


@pytest.mark.parametrize(
    ("text", "message"),
    [("delay\n3m\n4\n", "line 3.*not a duration"), ("train\nA\n", "no delays"), ("minutes\n9999\n", "a day")],
)
def test_a_faulty_table_of_delays_is_refused(tmp_path, text, message):
    (table := tmp_path / "seen.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_scenario(three_trains()[0], observed=table)
