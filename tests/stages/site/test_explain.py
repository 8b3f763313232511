"""Each small case has one obstacle. `explain` must name it, and find the call servable once it is gone."""

import math
from collections import Counter
from itertools import pairwise, product
from random import Random

import pytest

from shunter.clock import DAY
from shunter.site import Plan, check, read_instance, read_plan
from shunter.site.checker.movements import stops
from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Closure, ImposedMove, Kind
from stages.budget import Budget
from stages.site.explain import Cause, explain, rank_bottlenecks
from stages.site.explain.impossible import find_impossible
from stages.site.explain.reasons import uncovered_items
from stages.site.improve import improve
from tests.shunter.site.checker.random_scenes import Shunter, random_case
from tests.shunter.site.checker.scene import CROSSING, HEADWAY, RESOURCES, REVERSAL, Scene
from tests.stages.site.odd_sites import odd_site

NOON = DAY // 2
PLACES = [name for name, resource in RESOURCES.items() if resource.kind != Kind.TRACK_GROUP]


def without(plan, trains):
    return Plan(schedules={train: it for train, it in plan.schedules.items() if train not in trains})


def reasons(instance, plan):
    return {item.id: reason for item, reason in explain(trace_plan(instance, plan))}


def reason_for(item, scene, *left_out):
    instance, plan = scene.build()
    plan = without(plan, left_out)
    assert check(instance, plan).feasible
    reason = reasons(instance, plan)[item]
    if reason.remedy:
        assert_borne_out(item, reason)
    return reason


def assert_borne_out(item, reason):
    """The checker accepts the plan of the trial, which serves the item."""
    verdict = check(reason.trial.instance, reason.trial.plan())
    assert verdict.violations == (), reason.text
    assert (
        item not in verdict.cancelled_arrivals + verdict.uncovered_departures + verdict.unused_initial_trains
    )


def assert_serves(instance, plan, item, reason):
    assert reason.cause in (Cause.SERVABLE, Cause.PRICE), reason.text
    assert reason.trial.instance == instance
    assert reason.is_servable == (check(instance, reason.trial.plan()).cost <= check(instance, plan).cost)
    assert_borne_out(item, reason)


def assert_servable(item, scene, *left_out):
    instance, plan = scene.build()
    plan = without(plan, left_out)
    assert_serves(instance, plan, item, reasons(instance, plan)[item])


def keep_only(scene, *places):
    for name in set(PLACES) - set(places):
        scene.change("resources", name, categories=())


def through(scene, train, time, platform="P1", stay=900, **departure):
    scene.arrive(train, time, platform)
    scene.depart(train, time + stay, **departure)


@pytest.mark.parametrize("gap", [HEADWAY - 1, HEADWAY])
def test_no_path_names_the_track_group_and_the_train(gap):
    scene = Scene()
    keep_only(scene, "P1", "Yard", "Stub")
    through(scene, "harmless", NOON - 1000, stay=300)
    through(scene, "blocker", NOON - gap)
    through(scene, "x", NOON)
    if gap < HEADWAY:
        reason = reason_for("in-x", scene, "x")
        assert (reason.cause, reason.places, reason.trains) == (Cause.PATH, ("West",), ("blocker",))
        assert (reason.impossible, reason.remedy) == (False, "It fits 1 s later.")
        assert_servable("in-x", scene, "x", "blocker")
    else:
        assert_servable("in-x", scene, "x")


def test_a_departure_is_probed_backwards():
    scene = Scene()
    keep_only(scene, "P1", "Yard", "Stub")
    scene.start("x", "P1")
    scene.depart("x", NOON)
    scene.arrive("blocker", NOON + 2 * CROSSING, "P1", by="East")
    scene.depart("blocker", NOON + 900, by="West")
    reason = reason_for("out-x", scene, "x")
    assert (reason.cause, reason.places, reason.trains) == (Cause.PATH, ("East",), ("blocker",))
    assert_servable("out-x", scene, "x", "blocker")


def test_no_platform():
    scene = Scene()
    for name in ("P1", "P2"):
        scene.change("resources", name, length=60)
    through(scene, "one", NOON - 600, "P1", stay=3000)
    through(scene, "two", NOON - 300, "P2", stay=3000)
    through(scene, "x", NOON)
    reason = reason_for("in-x", scene, "x")
    assert (reason.cause, reason.places, reason.trains) == (Cause.PLATFORM, ("P2",), ("two",))
    assert_servable("in-x", scene, "x", *reason.trains)


def test_no_parking():
    scene = Scene()
    keep_only(scene, "P1", "Sidings")
    scene.change("resources", "Sidings", capacity=1)
    for train, time in (("x", NOON), ("late", NOON + DAY)):
        scene.arrive(train, time, max_dwell=600)
        scene.move(train, time + 300, "Sidings")
    reason = reason_for("in-x", scene, "x")
    assert (reason.cause, reason.places, reason.trains) == (Cause.PARKING, ("Sidings",), ("late",))
    assert "d2 12:05:40" in reason.text
    assert reason.remedy == "It needs one more place on Sidings."
    assert_servable("in-x", scene, "x", "late")


def test_a_departure_that_lacks_only_a_unit():
    scene = Scene()
    through(scene, "only", NOON - 5000)
    through(scene, "x", NOON)
    del scene.fields["arrivals"]["in-x"]
    reason = reason_for("out-x", scene, "x")
    assert (reason.cause, reason.impossible) == (Cause.UNIT, False)
    assert reason.remedy.startswith("It needs one more unit of Short by d1 1")
    assert_servable("out-x", scene, "x", "only")


def test_out_of_range_with_the_quota_spent():
    scene = Scene()
    scene.set_parameters(max_maintenance=1)
    scene.start("greedy", "ShedT", "Long")
    scene.maintain("greedy", 100, "T")
    scene.arrive("x", NOON - 9000, distance_left=10, max_dwell=600)
    scene.depart("x", NOON, categories=("Short",))
    reason = reason_for("out-x", scene, "x")
    assert reason.cause == Cause.RANGE and "quota is spent on d1" in reason.text
    assert reason.remedy == "It needs one more maintenance operation on d1."
    scene.set_parameters(max_maintenance=2)
    assert "maintained on ShedD" in reason_for("out-x", scene, "x").text
    assert_servable("out-x", scene, "x")


def test_a_parked_train_can_take_a_departure():
    scene = Scene()
    scene.start("idle", "Sidings")
    through(scene, "x", NOON)
    del scene.fields["arrivals"]["in-x"]
    assert reason_for("out-x", scene, "x").text.startswith("idle could")
    assert_servable("out-x", scene, "x")


def test_an_initial_train_that_would_block_its_track():
    scene = Scene()
    keep_only(scene, "P1")
    scene.start("x", "P1")
    scene.depart("x", NOON + 5000)
    through(scene, "passing", NOON)
    reason = reason_for("x", scene, "x")
    assert reason.trains == ("passing",), reason.text
    assert_servable("x", scene, "x", "passing")


def joint_scene():
    scene = Scene()
    scene.arrive("x+host", NOON)
    scene.depart("x+host", NOON + 100)
    return scene


def test_a_unit_may_stay_in_its_convoy():
    assert_servable("in-x", joint_scene(), "x")


def test_a_convoy_too_long_for_the_platform_that_the_plan_chose():
    scene = joint_scene()
    scene.change("resources", "P1", length=99)
    reason = reason_for("in-x", scene, "x")
    assert (reason.cause, reason.trains) == (Cause.COUPLING, ("host",))
    assert reason.remedy == "It fits if its whole convoy is planned afresh."
    assert_servable("in-x", scene, "x", "host")


def test_a_unit_is_cut_from_its_convoy_at_a_later_stop():
    scene = Scene()
    scene.arrive("x+host", NOON)
    scene.move("x+host", NOON + 100, "Sidings")
    assert "on Sidings" in reason_for("in-x", scene, "x").text
    assert_servable("in-x", scene, "x")


def test_covering_a_departure_may_leave_its_unit_short_for_a_later_one():
    scene = Scene()
    through(scene, "x", NOON, distance_required=450, categories=("Short",))
    scene.arrive("back", NOON + DAY, linked_departure="out-x")
    scene.depart("back", NOON + DAY + 900)
    reason = reason_for("out-x", scene, "x")
    assert (reason.cause, reason.trains) == (Cause.KNOCK_ON, ("back",))
    assert_servable("out-x", scene, "x", "back")


IMPOSSIBLE = {
    Cause.PATH: lambda scene: scene.fields.update(
        imposed_moves=(ImposedMove(resource="East", time=NOON + 900, entry_side="A", gate_a=1, gate_b=9),)
    ),
    Cause.PLATFORM: lambda scene: scene.fields.update(
        closures=tuple(Closure(resource=name, begin=NOON + 870, end=NOON + 880) for name in ("P1", "P2"))
    ),
    Cause.UNIT: lambda scene: scene.change("departures", "out-x", categories=("Long",)),
    Cause.RANGE: lambda scene: scene.change("departures", "out-x", distance_required=1001),
    Cause.SITE: lambda scene: keep_only(scene),
}


@pytest.mark.parametrize("cause", IMPOSSIBLE)
def test_impossible_in_any_plan(cause):
    scene = Scene()
    through(scene, "x", NOON, categories=("Short",))
    assert_servable("out-x", scene, "x")
    IMPOSSIBLE[cause](scene)
    reason = reason_for("out-x", scene, "x")
    assert (reason.cause, reason.impossible) == (cause, True)


def test_a_call_is_impossible_only_if_no_time_in_its_window_is_free():
    scene = Scene()
    through(scene, "x", NOON)
    IMPOSSIBLE[Cause.PATH](scene)
    scene.set_parameters(max_early=HEADWAY - 1, max_late=HEADWAY - 1)
    reason = reason_for("out-x", scene, "x")
    assert (reason.impossible, reason.remedy) == (True, f"It fits {HEADWAY} s later.")
    assert "an imposed move (A1 to B9) at d1 12:15:00" in reason.text
    scene.set_parameters(max_late=HEADWAY)
    assert_servable("out-x", scene, "x")
    scene.set_parameters(slack=1)
    assert reason_for("out-x", scene, "x").impossible


@pytest.mark.parametrize("item", ["in-x", "out-x"])
def test_a_turn_round_that_is_too_short(item):
    scene = Scene()
    keep_only(scene, "P1")
    scene.change("resources", "East", categories=())
    scene.arrive("x", NOON, max_dwell=600)
    scene.depart("x", NOON + REVERSAL - 45, by="West")
    scene.change("departures", "out-x", max_dwell=600)
    reason = reason_for(item, scene, "x")
    assert reason.cause == Cause.TURN_ROUND and "x turns round 45 s too slowly" in reason.text
    assert reason.remedy == "It fits if out-x leaves 45 s later."


def test_a_throat_that_other_traffic_blocks_is_not_a_lack_of_parking():
    scene = Scene()
    keep_only(scene, "P1", "Sidings")
    scene.arrive("x", NOON, max_dwell=150)
    move = ImposedMove(resource="East", time=NOON + 100, entry_side="A", gate_a=1, gate_b=9)
    scene.fields["imposed_moves"] = (move,)
    reason = reason_for("in-x", scene, "x")
    assert (reason.cause, reason.places) == (Cause.PATH, ("East",))
    assert "because of an imposed move (A1 to B9) at d1 12:01:40" in reason.text


def test_a_pin_is_named_only_if_it_is_why():
    scene = Scene()
    scene.change("resources", "P1", length=60)
    through(scene, "one", NOON - 3000, stay=6000)
    through(scene, "x", NOON, pinned_platform="P1")
    reason = reason_for("out-x", scene, "x")
    assert (reason.cause, reason.trains) == (Cause.PIN, ("one",))
    assert reason.text.startswith("The pin to P1 is why")
    scene.change("resources", "P2", categories=())
    assert reason_for("out-x", scene, "x").cause == Cause.PLATFORM


def test_a_strict_through_pair_is_moved_as_one():
    scene = Scene()
    scene.set_parameters(strict=True)
    keep_only(scene, "P1")
    through(scene, "ahead", NOON - HEADWAY + 30, stay=600)
    scene.arrive("x+y", NOON)
    scene.depart("x+y", NOON + 900)
    for train in "xy":
        scene.change("arrivals", f"in-{train}", pinned_departure=f"out-{train}", through=True)
    reason = reason_for("out-y", scene, "x", "y")
    assert (reason.cause, reason.trains, reason.remedy) == (Cause.PATH, ("ahead",), "It fits 30 s later.")


def test_after_the_deadline_items_are_listed_but_not_explained():
    instance, plan = joint_scene().build()
    findings = explain(trace_plan(instance, without(plan, "x")), deadline=0)
    assert [(it.item.id, it.reason.cause) for it in findings] == [
        (it, Cause.UNPROBED) for it in ("in-x", "out-x")
    ]


def test_a_train_taken_out_of_a_random_plan():
    """It is never impossible; it is found again if its journey was simple; and every remedy is feasible."""
    seen = Counter()
    for seed in range(60):
        rng = Random(seed)
        instance, whole = Shunter(rng, carelessness=0).run(rng.randint(15, 45)).build()
        if not whole.schedules or not check(instance, whole).feasible:
            continue
        journeys = trace_plan(instance, whole).journeys
        for train, journey in journeys.items():
            plan = without(whole, [train])
            if not check(instance, plan).feasible:
                continue
            is_simple = len(stops(journey)) == 1 and len(journey.visits[0].convoy_in) == 1
            for item, reason in reasons(instance, plan).items():
                seen[reason.cause] += 1
                assert not reason.impossible, (seed, item)
                if reason.trial:
                    assert_borne_out(item, reason)
                assert reason.cause in (Cause.SERVABLE, Cause.PRICE) or not is_simple, (seed, item)
    assert seen[Cause.SERVABLE] + seen[Cause.PRICE] > 100


def test_damaged_plans_are_explained_too():
    for seed in range(40):
        instance, plan = random_case(seed)
        plan = without(plan, list(plan.schedules)[seed % 3 :: 3])
        verdict = check(instance, plan)
        missing = verdict.cancelled_arrivals + verdict.uncovered_departures + verdict.unused_initial_trains
        assert set(reasons(instance, plan)) == set(missing)


@pytest.fixture(scope="module")
def week(data):
    with pytest.warns(UserWarning, match="uncovCost"):
        instance = read_instance(data / "roadef/sncf-week")
    plan = read_plan(data / "roadef/plans/sncf-week.csv")
    return instance, plan, explain(trace_plan(instance, plan))


def test_every_item_of_the_real_week_has_a_reason(week):
    *_, findings = week
    assert len(findings) == 157 and all(it.reason.cause != Cause.UNPROBED for it in findings)
    servable = [it for it in findings if it.reason.is_servable]
    for item, reason in [it for it in findings if it.reason.trial][::45]:
        assert_borne_out(item.id, reason)
    crowded = sum(not it.reason.impossible for it in findings) - len(servable)
    assert sum(it.items for it in rank_bottlenecks(findings)) == crowded


def has_a_path(instance, call, moves):
    """Tries every choice of gates between a platform and the boundary, against (group, time, side, a, b)."""
    meets = {it.gate: it.neighbour for it in instance.connections}
    meets |= {far: gate for gate, far in meets.items() if far}
    groups = [instance.resources[name] for name in instance.sequences[call.sequence]]
    arrives = call.id in instance.arrivals
    platforms = {name for name, it in instance.resources.items() if it.kind == Kind.PLATFORM}
    time = call.time - arrives * sum(group.crossing_time for group in groups)
    ends = [{None}, platforms][:: 1 if arrives else -1]
    entries = [gate for gate, far in meets.items() if (far and far.resource) in ends[0]]
    for group, following in pairwise([*groups, None]):
        own = [gate for gate in meets if gate.resource == group.id]
        near = [move for move in moves if move[0] == group.id and abs(move[1] - time) < 3600]
        exits = set()
        for entry, out in product(set(entries) & set(own), own):
            a, b = (entry.number, out.number) if entry.side == "A" else (out.number, entry.number)
            if entry.side != out.side and not any(
                (a - x) * (b - y) <= 0
                and abs(when - time) < group.headway + (side != entry.side) * group.crossing_time
                for _, when, side, x, y in near
            ):
                exits.add(meets[out])
        if not following:
            return any((far and far.resource) in ends[1] for far in exits)
        entries, time = exits, time + group.crossing_time


def test_brute_force_agrees_on_which_real_calls_imposed_moves_rule_out(week):
    instance, _, findings = week
    imposed = [(it.resource, it.time, it.entry_side, it.gate_a, it.gate_b) for it in instance.imposed_moves]
    verdicts = [(not has_a_path(instance, item, imposed), reason.impossible) for item, reason in findings]
    assert all(blocked == impossible for blocked, impossible in verdicts) and (True, True) in verdicts


def test_without_the_trains_named_a_real_call_has_a_path(week):
    instance, plan, findings = week
    moves = [
        (None, (it.resource, it.time, it.entry_side, it.gate_a, it.gate_b)) for it in instance.imposed_moves
    ]
    for group, visits in trace_plan(instance, plan).visits_to(Kind.TRACK_GROUP):
        for visit in visits:
            a, b = (int(gate[1:]) for gate in sorted((visit.entry_gate, visit.exit_gate)))
            moves.append((visit.train, (group.id, visit.enter, visit.entry_gate[0], a, b)))
    blocked = [(item, reason) for item, reason in findings if reason.cause == Cause.PATH and reason.trains]
    assert len(blocked) > 20
    for item, reason in blocked:
        # A unit that comes in coupled to it makes the same move, and so is not in its way.
        convoy = next((it for it in instance.joint_arrivals.values() if item.id in it), ())
        gone = {*reason.trains, *(instance.arrivals[it].train for it in convoy)}
        assert has_a_path(instance, item, [move for train, move in moves if train not in gone]), item.id


@pytest.mark.parametrize("seed", range(3, 13))
def test_under_every_rule_a_remedy_holds_and_nothing_served_is_impossible(seed):
    rng, site = Random(seed), odd_site(seed, most_arrivals=10)
    calls = [*site.arrivals.values(), *site.departures.values()]
    moves = tuple(
        ImposedMove(
            resource=rng.choice(site.sequences[call.sequence]),
            time=call.time + rng.randint(-200, 200),
            entry_side=rng.choice("AB"),
            gate_a=rng.choice((0, 2, 1000)),
            gate_b=rng.choice((0, 2, 1000)),
        )
        for call in rng.sample(calls, len(calls) // 2)
    )
    site = site.model_copy(update={"imposed_moves": site.imposed_moves + moves})
    found = reasons(site, improve(site, Plan(), Budget(iterations=300, seed=seed)))
    impossible = find_impossible(site, uncovered_items(trace_plan(site, Plan())), math.inf)
    assert impossible.keys() == {item for item, reason in found.items() if reason.impossible}
    for item, reason in found.items():
        assert reason.remedy in reason.text and (reason.trial or not reason.remedy)
        if reason.trial:
            assert_borne_out(item, reason)
