from random import Random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from shunter.clock import DAY
from shunter.site import InputError, Plan, Shape, check, generate, read_instance, read_plan
from shunter.site.instance import Closure
from stages.budget import Budget
from stages.site.improve import improve
from stages.site.start_from import start_from
from tests.shunter.site.checker.random_scenes import random_case
from tests.shunter.site.checker.scene import Scene

HOUR = 3600


def shut(site, resource, begin, end):
    return site.model_copy(
        update={"closures": (*site.closures, Closure(resource=resource, begin=begin, end=end))}
    )


def past(plan, until):
    return {
        (train, event) for train, events in plan.schedules.items() for event in events if event.time < until
    }


def shuttle():
    """Train a waits in the sidings and leaves from P1; b passes through P2 much later."""
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.move("a", 10_300, "Sidings")
    scene.move("a", 39_360, "P1")
    scene.depart("a", 40_000)
    scene.arrive("b", 90_000, "P2", preferred_platforms=("P2",))
    scene.depart("b", 90_900, preferred_platforms=("P2",))
    return scene.build()


def test_only_the_train_that_a_closure_hits_changes():
    site, plan = shuttle()
    site = shut(site, "P1", 30_000, 50_000)
    new = start_from(site, plan, 20_000, Budget(iterations=3000))
    assert check(site, new).feasible and check(site, new).cost == site.parameters.platform_cost
    assert past(new, 20_000) == past(plan, 20_000)
    assert new.schedules["b"] == plan.schedules["b"]


def test_a_train_on_site_is_moved_out_of_a_track_that_will_shut():
    scene = Scene()
    scene.start("a", "ShedT")
    site, plan = scene.build()
    site = shut(site, "ShedT", 30_000, 50_000)
    new = start_from(site, plan, 20_000, Budget(iterations=3000))
    assert check(site, new).feasible and past(new, 20_000) == past(plan, 20_000)


def test_an_impossible_past_is_refused_with_the_rule():
    site, plan = shuttle()
    with pytest.raises(InputError, match=r"(?s)cannot close before d1 05:33:20.*R3 P1"):
        start_from(shut(site, "P1", 9000, 11_000), plan, 20_000, Budget(iterations=10))


def test_a_train_that_is_trapped_is_named():
    scene = Scene()
    scene.start("a", "Stub")
    scene.change("resources", "Yard", capacity=0)
    site, plan = scene.build()
    for track in ("Stub", "P1", "P2"):
        site = shut(site, track, 20_000, 50_000)
    with pytest.raises(InputError, match="a is on site then"):
        start_from(site, plan, 20_000, Budget(iterations=500))


@settings(max_examples=4)
@given(st.integers(0, 10**6))
@example(237)  # A unit on site can leave its shed only if several others give way.
def test_a_closure_is_planned_round_without_touching_the_past(seed):
    rng, site = Random(seed), generate(Shape(2, 120, 10, 40), seed)
    plan = improve(site, Plan(), Budget(iterations=4000, seed=seed))
    until = rng.randrange(6 * HOUR, 36 * HOUR)
    platform = rng.choice([key for key, it in site.resources.items() if it.kind == "platform"])
    site = shut(site, platform, until + 3 * HOUR, until + 9 * HOUR)
    new = start_from(site, plan, until, Budget(iterations=4000, seed=seed, workers=1 + seed % 2))
    assert check(site, new).violations == ()
    assert past(new, until) == past(plan, until)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_any_plan_however_broken_is_a_starting_point(seed):
    site, plan = random_case(seed)
    old, new = check(site, plan), check(site, start_from(site, plan, None, Budget(iterations=100)))
    assert new.violations == ()
    assert not old.feasible or new.cost <= old.cost


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(0, DAY))
def test_a_foreign_past_is_kept_exactly_or_refused(seed, until):
    site, plan = random_case(seed)
    try:
        new = start_from(site, plan, until, Budget(iterations=300))
    except InputError:
        assert not check(site, plan).feasible
    else:
        assert check(site, new).feasible and past(new, until) == past(plan, until)


def test_a_platform_of_the_real_week_is_shut_for_six_hours(data):
    plan = read_plan(data / "roadef" / "plans" / "sncf-week.csv")
    begin = 3 * DAY + 14 * HOUR
    site = shut(read_instance(data / "roadef" / "sncf-week"), "Platform9", begin, begin + 6 * HOUR)
    new = start_from(site, plan, begin - 4 * HOUR, Budget(iterations=15_000))
    assert check(site, new).feasible and check(site, new).cost <= 225_000
    assert past(new, begin - 4 * HOUR) == past(plan, begin - 4 * HOUR)
