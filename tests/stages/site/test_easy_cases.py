"""On a small site the whole pipeline should find what brute force finds, and leave nothing untidy."""

import pytest

import shunter
from shunter.site import Plan, Shape, check, generate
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


@pytest.mark.parametrize("seed", [1, 2])
def test_a_plan_has_no_needless_shunt_and_no_workshop_for_a_siding(seed):
    site = generate(Shape(1, 20, 4, 0), seed)
    assert not list(untidiness(site, solved(site).plan))
