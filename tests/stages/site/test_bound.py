"""The bound against worked examples, brute force, and every feasible plan that comes to hand."""

import math
from itertools import permutations, product
from random import Random

import pytest

from shunter.site import Plan, check, read_instance
from shunter.site.instance import Closure, ImposedMove, Reuse
from shunter.site.plan import EventKind as Is
from stages.budget import Budget
from stages.site.bound import bound
from stages.site.improve import improve
from tests.shunter.site.checker.random_scenes import Shunter
from tests.shunter.site.checker.scene import CROSSING, WORK, Scene
from tests.stages.site.depot import HOUR, arrival, departure, depot
from tests.stages.site.odd_sites import odd_site


def bound_of(site, **parameters):
    changed = site.parameters.model_copy(update=parameters)
    return bound(site.model_copy(update={"parameters": changed}), Budget()).cost


def test_calls_that_cannot_pass_the_throat_together_unless_they_are_moved():
    site = depot(arrival("a", 6), arrival("b", 6.01))
    assert [bound_of(site), bound_of(site, max_late=30)] == [1000, 0]
    site = depot(arrival("a", 6), arrival("b", 6.02))
    assert [bound_of(site), bound_of(site, slack=13)] == [0, 1000]
    assert bound_of(depot(arrival("a", 6), arrival("b", 6), joint_arrivals={"ab": ("a in", "b in")})) == 0


def test_other_traffic_and_closures_shut_a_call_out():
    move = ImposedMove(resource="Throat", time=6 * HOUR + 59, entry_side="B", gate_a=1, gate_b=1)
    site = depot(arrival("a", 6), imposed_moves=(move,))
    assert [bound_of(site), bound_of(site, max_early=1)] == [1000, 0]
    site = depot(arrival("a", 6), closures=(Closure(resource="Platform", begin=0, end=6 * HOUR + 1),))
    assert [bound_of(site), bound_of(site, max_late=1)] == [1000, 0]


def test_the_daily_limit_and_the_range_thrown_away():
    worn = arrival("a", 5, km=50), arrival("b", 6, km=20)
    assert bound_of(depot(*worn, departure("x", 12), departure("y", 13), quota=1)) == 1000 + 2
    assert bound_of(depot(*worn, departure("x", 12), departure("y", 37), quota=1)) == 2 + 5


def test_a_pair_that_must_be_parted_and_one_that_need_not():
    pair, joint = (arrival("a", 6), arrival("b", 6)), {"joint_arrivals": {"ab": ("a in", "b in")}}
    assert bound_of(depot(*pair, departure("x", 12), departure("y", 13), **joint)) == 200
    joint["joint_departures"] = {"xy": ("x", "y")}
    assert bound_of(depot(*pair, departure("x", 12), departure("y", 12), **joint)) == 0


def test_a_pair_that_stays_whole_is_maintained_whole_or_is_parted():
    calls = arrival("a", 6, km=50), arrival("b", 6), departure("x", 12), departure("y", 12)
    joint = {"joint_arrivals": {"ab": ("a in", "b in")}, "joint_departures": {"xy": ("x", "y")}}
    assert bound_of(depot(*calls, **joint)) == pytest.approx(5 + 50)
    assert bound_of(depot(*calls, **joint), distance_left_cost=1) == pytest.approx(50 + 400)


def test_a_linked_arrival_may_be_any_unit_that_left():
    calls = arrival("a", 5, "Blue"), arrival("back", 9, "Red", link="out"), departure("again", 14, ("Blue",))
    assert bound_of(depot(*calls, departure("out", 6, ("Blue",)))) == 0
    assert bound_of(depot(*calls, departure("out", 6, ("Red",)), departure("more", 15, ("Blue",)))) == 2000


def tiny_site(rng):
    """Two arrivals and two departures, often within a headway of each other."""
    scene, times = Scene(), sorted(rng.choice((5000, 5900, 9000)) + rng.randrange(150) for _ in range(4))
    for train, time in zip("ab", times, strict=False):
        fields = {"distance_left": rng.choice((50, 500, 500)), "preferred_platforms": ("P1", "P2")}
        scene.arrive(train, time, **fields)
    for train, time in zip("ab", times[2:], strict=True):
        scene.depart(train, time, by="West", preferred_platforms=("P1", "P2"))
    gates = {"gate_a": rng.randint(1, 2), "gate_b": rng.randint(1, 2)}
    scene.fields["imposed_moves"] = (
        ImposedMove(resource="West", time=rng.choice(times), entry_side="A", **gates),
    )
    scene.fields["reuses"] = (Reuse(arrival="in-a", departure="out-b"),) * rng.randint(0, 1)
    scene.set_parameters(
        max_maintenance=rng.randint(0, 1),
        slack=rng.choice((0, 40)),
        shunt_cost=rng.choice((0, 20)),
        max_late=rng.choice((0, 0, 200)),
        retime_cost=rng.choice((None, 0.1)),
    )
    return scene.build()[0]


def journeys(site, train, departure):
    """Each way for a train to come by any line to any platform, and then to leave or to park."""
    late = {0, site.parameters.max_late}
    stops = ("Sidings", "ShedD", None) if departure else ("Sidings",)
    for platform, line, delay, stop in product(("P1", "P2"), range(2), late, stops):
        for way_out, delay_out in product(range(2), late) if departure else [(0, 0)]:
            scene, comes = Scene(), site.arrivals[f"in-{train}"].time + delay
            scene.arrive(train, comes, platform, way=line)
            if stop:
                scene.move(train, comes + 300, stop)
            if stop == "ShedD":
                scene.maintain(train, comes + 300 + CROSSING, "D")
            if departure:
                leaves = site.departures[departure].time + delay_out
                if stop:
                    back = max(leaves - 600 - CROSSING, comes + 500 + WORK["D"] * (stop == "ShedD"))
                    scene.move(train, back, platform)
                scene.depart(train, leaves, by="West", way=way_out)
                scene.edit(train, Is.DEPARTURE, platform, complement=departure)
            schedule = {train: tuple(scene.build()[1].schedules[train])}
            if (verdict := check(site, Plan(schedules=schedule))).feasible:
                yield verdict.cost, schedule


def brute_force(site):
    empty = best = check(site, Plan()).cost
    ends = (None, *site.departures)
    ways = {it: [(empty, {}), *journeys(site, *it)] for it in product("ab", ends)}
    for one, other in (*permutations(ends, 2), (None, None)):
        for (cost, first), (more, second) in product(ways["a", one], ways["b", other]):
            if cost + more - empty < best and check(site, Plan(schedules=first | second)).feasible:
                best = cost + more - empty
    return best


def test_the_bound_is_never_above_brute_force_and_sometimes_meets_it():
    met = 0
    for seed in range(10):
        site = tiny_site(Random(seed))
        least, best = bound(site, Budget()).cost, brute_force(site)
        assert least <= best + 1e-6, seed
        met += 0 < least == pytest.approx(best)
    assert met >= 1


def test_no_plan_of_random_shunting_or_of_the_search_costs_less():
    scenes = (Shunter(Random(seed), 0).run(12).build() for seed in range(30))
    sites = map(odd_site, range(16))
    searched = ((site, improve(site, Plan(), Budget(iterations=1500))) for site in sites)
    compared = 0
    for site, plan in (*scenes, *searched):
        if (verdict := check(site, plan)).feasible:
            least = bound(site, Budget()).cost
            assert least <= verdict.cost + 1e-6, site.name
            compared += least > 0
    assert compared >= 20


def test_the_week_has_65_calls_shut_out_and_a_bound_of_over_110_000(data):
    week = read_instance(data / "roadef" / "sncf-week")
    assert [bound(week, it).cost for it in (Budget(deadline=-math.inf), Budget(iterations=1))] == [0, 65_000]
    assert 110_000 < bound(week, Budget()).cost < 150_000
