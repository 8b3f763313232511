from random import Random

import pytest

from shunter.site import Plan, check
from shunter.site.checker.trace import trace_plan
from shunter.site.compare import Change, compare_trains
from tests.shunter.site.checker.random_scenes import Shunter
from tests.shunter.site.checker.scene import Scene


def parked(platform="P1", leaves=1300, way=0):
    scene = Scene()
    scene.arrive("a", 1000, platform)
    scene.move("a", leaves, "Sidings", way)
    return trace_plan(*scene.build())


@pytest.mark.parametrize(
    ("other", "change", "cost"),
    [
        ({"platform": "P2"}, Change("stops", "P1, Sidings", "P2, Sidings"), 70),
        ({"leaves": 1360}, Change("time at P1", "d1 00:21:40", "d1 00:22:40"), 30),
        ({"way": 1}, Change("route", "East B5", "East B7"), 0),
    ],
)
def test_what_changed_and_what_it_costs(other, change, cost):
    (difference,) = compare_trains(parked(), parked(**other))
    assert (difference.changes, difference.cost) == ((change,), cost)


def test_the_trains_shares_add_up_to_the_checkers_difference():
    compared = 0
    for seed in range(100):
        rng = Random(seed)
        instance, whole = Shunter(rng, carelessness=0).run(40).build()
        part = Plan(schedules={train: it for train, it in whole.schedules.items() if rng.random() < 0.7})
        differences = compare_trains(trace_plan(instance, whole), trace_plan(instance, part))
        expected = check(instance, part).cost - check(instance, whole).cost
        assert sum(it.cost for it in differences) == pytest.approx(expected), seed
        compared += bool(differences)
    assert compared > 50
