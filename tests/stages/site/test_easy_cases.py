"""On a small site the whole pipeline should find what brute force finds, and leave nothing untidy."""

import time

import pytest

import shunter
from shunter.site import Plan, Shape, check, generate
from stages.budget import Budget
from stages.site.improve import cooling, improve
from tests.shunter.site.checker.scene import Scene
from tests.stages.site.tiny_sites import arrival, brute_force, closure, departure, site_of, tiny_site
from tests.stages.site.untidiness import untidiness


def solved(site):
    return shunter.solve(site, iterations=3000, workers=1)


@pytest.mark.parametrize("leaves", [45, 300])
def test_a_train_leaves_a_platform_that_shuts_though_its_dwell_is_dear(leaves):
    wishes = {"most": 30, "preferred_platforms": ("P1", "P2")}
    site = site_of(
        [arrival("a", 10, ideal=20, **wishes)],
        [departure("x", leaves, **wishes)],
        {"dwell_cost": 0.5},
        closures=(closure("P1", 15, 40), closure("P2", 15, 40)),
    )
    assert check(site, Plan()).cost == 2000
    assert solved(site).cost == 450
    assert leaves > 45 or brute_force(site)[0] == 450


def test_the_search_mostly_finds_what_brute_force_finds_and_its_bound_is_never_above_it():
    misses = []
    for seed in range(12, 24):
        result, (best, _) = solved(site := tiny_site(seed)), brute_force(site)
        assert result.feasible and result.bound <= best + 1e-6, seed
        misses += [seed] * (result.cost > best + 1e-6)
    assert len(misses) <= 2, misses


HARD_SEEDS = {
    4: "maintenance in a short stay",
    31: "a departure moved to make time for maintenance",
    89: "parking, where a departure costs more than it gains",
    149: "a short wait in the siding, not in the shed",
    169: "parking two trains, where one's departure would shut out the other",
}


@pytest.mark.parametrize("seed", HARD_SEEDS, ids=HARD_SEEDS.values())
def test_a_plan_that_needs_an_unusual_step_is_found(seed):
    result = solved(site := tiny_site(seed))
    assert result.cost == pytest.approx(brute_force(site)[0])
    assert not list(untidiness(site, result.plan))


def test_untidiness_is_seen_in_a_plan_that_has_it():
    scene = Scene()
    scene.set_parameters(dwell_cost=0)
    for train, start, stop in (("a", 1000, "Sidings"), ("b", 9000, "ShedT")):
        scene.arrive(train, start)
        scene.move(train, start + 300, stop)
    scene.move("a", 3000, "P1")
    scene.depart("a", 4000)
    scene.change("arrivals", "in-b", max_dwell=300)
    assert list(untidiness(*scene.build())) == [
        "a could stay on P1 from 1300",
        "b could wait on Neck, not in ShedT, from 9340",
    ]


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 7])
def test_a_plan_has_no_needless_shunt_and_no_workshop_for_a_siding(seed):
    site = generate(Shape(1, 20, 4, 0), seed)
    assert not list(untidiness(site, solved(site).plan))


def test_the_search_has_cooled_when_time_runs_out_before_the_iterations(monkeypatch):
    temperatures = []

    def round_of_a_second(workers, budget, temperature, *_):
        temperatures.append(temperature)
        return 1

    monkeypatch.setattr(cooling, "run_round", round_of_a_second)
    monkeypatch.setattr(time, "monotonic", lambda: float(len(temperatures)))
    improve(tiny_site(0), Plan(), Budget(deadline=100, iterations=10**12))
    assert len(temperatures) == 100 and temperatures[-1] < temperatures[0] / 10
