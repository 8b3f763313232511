import math
import time
from threading import Event, Lock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline import solve
from shunter.site import Layout, Plan, Shape, check, generate, read_instance
from shunter.station import translate
from stages.budget import Budget
from stages.site.improve import improve
from stages.site.improve.anneal import UNCLAIMED, anneal
from stages.site.improve.cooling import Cooling
from stages.site.improve.ruin import PAIR, RING
from stages.site.improve.workers import Workers
from stages.site.incumbent import Incumbent
from stages.site.kernel.plans.audit import BrokenStateError, audit
from stages.site.kernel.plans.exchange import state_of
from stages.site.kernel.tables.records import RELABELLED
from tests.shunter.site.checker.scene import Scene
from tests.shunter.station.stations import random_stations
from tests.stages.site.odd_sites import odd_site


def solved(scene):
    site, _ = scene.build()
    plan = improve(site, Plan(), Budget(iterations=5000))
    verdict = check(site, plan)
    assert verdict.feasible
    return plan, verdict


def places(plan, train):
    entered = [event.resource for event in plan.schedules[train] if event.kind == "EnterResource"]
    return [resource for resource in entered if resource not in ("West", "East")]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_the_state_is_exact_after_every_step_undo_and_merge(seed, workers):
    site = odd_site(seed)
    start = improve(site, Plan(), Budget(iterations=seed % 60, seed=seed))
    plan = improve(site, start, Budget(iterations=40, seed=seed, workers=workers), self_check=True)
    assert check(site, plan).cost <= check(site, start).cost


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
@settings(max_examples=25)
@given(random_stations(), st.integers(0, 1000), st.integers(1, 2))
def test_the_state_is_exact_after_every_step_at_a_station(station, seed, workers):
    site = translate(station)
    plan = improve(site, Plan(), Budget(iterations=40, seed=seed, workers=workers), self_check=True)
    assert check(site, plan).feasible


def test_rings_and_pairs_find_gains_that_leave_the_state_exact():
    site, budget = generate(Shape(2, 400, 15, 150), seed=5), Budget(iterations=8000)
    cooling = Cooling(best := Incumbent(site, Plan(), budget), budget)
    cooling.run()
    audit(best.model, best.state, "the search")
    assert np.asarray(cooling.workers.outcomes[0])["improved"][[RING, PAIR]].min() > 0


@pytest.mark.parametrize("table", ["yard_load", "work_done", "move_count", "cost"])
def test_the_self_check_notices_damage(table):
    site = generate(Shape(1, 20, 5, 5), seed=1)
    model, state = state_of(site, improve(site, Plan(), Budget(iterations=500)), seed=0)
    audit(model, state, "loading")
    if table == "cost":
        state.search.cost += 1
    else:
        array = getattr(state, table).reshape(-1)
        array[array.argmax()] -= 1
    with pytest.raises(BrokenStateError, match="after step 7"):
        audit(model, state, "step 7")


@pytest.mark.parametrize(("days", "workers"), [(1, 1), (1, 2), (3, 2), (2, 5)])
@pytest.mark.parametrize("layout", Layout)
def test_crowded_sites_stay_feasible_at_the_cost_reported(days, workers, layout):
    """Crowding makes the search move gates, also into the way of a parked train that it then puts back."""
    site, reported = generate(Shape(days, 200 * days, 20, 80 * days), 1, layout), []
    budget = Budget(iterations=20_000, workers=workers, on_best=lambda *best: reported.append(best))
    verdict = check(site, improve(site, Plan(), budget))
    assert verdict.violations == ()
    assert verdict.cost == pytest.approx(reported[-1][0])
    for cost, build in reported[:: len(reported) // 4]:
        assert (check(site, build()).violations, check(site, build()).cost) == ((), pytest.approx(cost))


def test_a_worker_may_exchange_units_whose_links_lead_out_of_its_stretch():
    site, relabelled = generate(Shape(4, 160, 20, 120), seed=3), []
    model, state = state_of(site, improve(site, Plan(), Budget(iterations=2000)), seed=0)
    workers = Workers(model, state, workers=3, seed=0)

    def task(state, stretch):
        anneal(state, stretch, 200, 0.2 * state.rules.scale)
        relabelled.append((state.itineraries.stamp[: model.units] == RELABELLED).sum())
        return 0

    for _ in range(8):
        workers.work(task)
        for worker in workers.states:
            audit(model, worker, "a merge")
    assert sum(relabelled) > 0


@pytest.mark.parametrize("has_claims", [True, False])
def test_claims_keep_two_workers_from_changing_one_linked_unit(has_claims):
    site, changes, turn, clashes = generate(Shape(4, 400, 8, 320), seed=3), {}, Lock(), 0
    model, state = state_of(site, improve(site, Plan(), Budget(iterations=8000)), seed=0)
    workers = Workers(model, state, workers=2, seed=0)

    def duties(state):
        rows = state.itineraries[: model.units]
        return np.column_stack([rows.placed, rows.departure, rows.category, rows.ranges])

    def task(state, workload):
        with turn:
            if not has_claims:
                workload.claims[:] = UNCLAIMED
            before = duties(state)
            anneal(state, workload, 400, 0.3 * state.rules.scale)
            changes[state.search.stretch_start] = (duties(state) != before).any(axis=1)
        return 0

    for _ in range(10):
        changes.clear()
        workers.work(task)
        clashes += ((sum(changes.values()) > 1) & (state.calls.link[: model.units] >= 0)).sum()
    assert (clashes == 0) == has_claims


def test_a_seed_and_a_number_of_iterations_give_one_plan():
    site = generate(Shape(1, 60, 5, 20), seed=2)
    plans = [improve(site, Plan(), Budget(iterations=2000, seed=seed)) for seed in (4, 4, 5)]
    assert plans[0] == plans[1] != plans[2]


def test_an_interrupt_returns_the_plan_in_hand():
    site, interrupt = generate(Shape(1, 60, 5, 20), seed=2), Event()
    plan = improve(site, Plan(), Budget(interrupt=interrupt, on_best=lambda *_: interrupt.set()))
    assert plan.schedules and check(site, plan).feasible


def test_a_train_gets_both_types_of_maintenance():
    scene = Scene()
    scene.arrive("a", 10_000, distance_left=0, time_left=0)
    scene.depart("a", 30_000)
    plan, verdict = solved(scene)
    assert verdict.cost == 0
    assert {"ShedD", "ShedT"} <= set(places(plan, "a"))


@pytest.mark.parametrize("seed", range(5))
def test_maintenance_is_not_put_off_to_the_next_day_for_nothing(seed):
    scene = Scene()
    scene.arrive("a", 10_000, distance_left=0)
    scene.depart("a", 150_000)
    events = improve(scene.build()[0], Plan(), Budget(iterations=50, seed=seed)).schedules["a"]
    assert [event.time // 86_400 for event in events if event.kind == "BegMaintenance"] == [0]


def test_a_facility_is_freed_after_the_work():
    """The shed holds one train, and each of three must wait all day."""
    scene = Scene()
    scene.change("resources", "ShedD", length=50)
    for number, train in enumerate("abc"):
        scene.arrive(train, 10_000 + 1000 * number, distance_left=0)
        scene.depart(train, 18_000 + 1000 * number)
    assert solved(scene)[1].terms["uncovered"] == 0


def test_a_train_changes_platform_when_it_must():
    scene = Scene()
    scene.arrive("a", 10_000, preferred_platforms=("P1",))
    scene.depart("a", 11_200, preferred_platforms=("P2",))
    plan, verdict = solved(scene)
    assert verdict.cost == 0
    assert (places(plan, "a")[0], places(plan, "a")[-1]) == ("P1", "P2")


def test_a_convoy_of_five_is_cut_up_and_another_assembled():
    scene = Scene()
    scene.arrive("a+b+c+d+e", 10_000)
    scene.depart("a", 20_000)
    scene.depart("b", 24_000)
    for train in "fg":
        scene.arrive(train, 30_000 + 3000 * (train == "g"))
    scene.depart("c+d+e+f+g", 60_000)
    assert solved(scene)[1].terms["uncovered"] == 0


@pytest.mark.parametrize("place", ["P1", "Stub", "Yard", "ShedT", "Sidings"])
def test_an_initial_train_leaves_from_anywhere(place):
    scene = Scene()
    scene.start("a", place)
    scene.place["a"] = "P1"
    scene.depart("a", 9000)
    assert solved(scene)[1].cost == 0


def test_maintenance_is_done_early_for_the_sake_of_a_linked_train():
    """The unit comes back with too little range and no time for the shed."""
    scene = Scene()
    scene.arrive("a", 10_000, distance_left=150)
    scene.depart("a", 20_000)
    scene.arrive("b", 40_000, distance_left=0, linked_departure="out-a")
    scene.depart("b", 40_900)
    assert solved(scene)[1].cost == pytest.approx(150 * 0.2)


def test_the_sample_is_solved_and_the_search_stops_by_itself(data):
    site = read_instance(data / "roadef" / "sncf-sample")
    budget = Budget(deadline=time.monotonic() + 3600)
    verdict = check(site, improve(site, Plan(), budget))
    assert verdict.feasible and verdict.cost <= 2820 and not budget.spent()


def test_a_call_is_covered_though_no_platform_is_preferred_and_each_is_dear():
    scene = Scene()
    scene.set_parameters(platform_cost=600)
    scene.arrive("a", 10_000, preferred_platforms=())
    scene.depart("a", 50_000, preferred_platforms=())
    assert solved(scene)[1].cost == 1200


@pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")
@pytest.mark.parametrize("name", ["1", "6", "9"])
def test_the_hand_edited_instances_are_solved_at_their_own_prices(data, name):
    result = solve(data / "roadef" / "hand-edited" / name, iterations=3000, workers=1)
    verdict = result.verdict
    uncovered = verdict.cancelled_arrivals + verdict.unused_initial_trains + verdict.uncovered_departures
    assert result.feasible and result.plan.schedules
    assert result.terms["uncovered"] == 100 * len(uncovered)


def test_far_too_many_iterations_are_cooled_by_the_clock(monkeypatch):
    """Time is counted in steps here, so that the test does not depend on the machine."""
    site, clock, temperatures = generate(Shape(1, 60, 5, 20), seed=2), [0.0], []

    def timed(state, stretch, steps, temperature):
        clock[0] += steps / 1000
        temperatures.append(temperature)
        return anneal(state, stretch, steps, temperature)

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr("stages.site.improve.workers.anneal", timed)
    improve(site, Plan(), Budget(iterations=10**9, deadline=10.0))
    assert temperatures[-1] < temperatures[0] / 15


def test_the_search_stops_as_soon_as_it_meets_the_bound():
    site, costs = generate(Shape(1, 60, 5, 20), seed=2), []
    site = site.model_copy(update={"parameters": site.parameters.model_copy(update={"shunt_cost": 1.0})})
    improve(site, Plan(), Budget(iterations=50_000, bound=30_000, on_best=lambda cost, _: costs.append(cost)))
    assert costs[-1] <= 30_000 < min(costs[:-1], default=math.inf)
