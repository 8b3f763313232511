"""The kernel's fast routines against slow, obvious ones, and its conversions of plans."""

from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.site import InputError, Plan, check, read_instance, read_plan
from shunter.site.instance import ImposedMove
from shunter.station import translate
from stages.budget import Budget
from stages.compiled import entry_point
from stages.site.improve import improve
from stages.site.kernel.paths.probe import probe
from stages.site.kernel.plans.exchange import state_of
from stages.site.kernel.plans.to_plan import ORIGINS, snapshot
from stages.site.kernel.tables.model import Model
from stages.site.kernel.tables.state import State
from tests.shunter.site.checker.scene import RESOURCES, Scene
from tests.shunter.station.stations import random_stations
from tests.stages.site.odd_sites import odd_site


@entry_point
def reach(state: State, corridor: int, start: int, gates: int) -> int:
    return probe(state, state.corridors[corridor], start, gates, True)


def reach_by_trying_all(model, chain, start, gates):
    network = model.track.network
    for entry, exit in chain:
        group = network.groups[entry.group]
        headway = model.track.headway(group.id)
        moves = [
            move
            for move in model.instance.imposed_moves
            if move.resource == group.id
            and abs(move.time - start) < headway + group.crossing_time * (move.entry_side != entry.side)
        ]
        reached = set()
        for first, (bit, last) in product(gates, enumerate(network.gates[exit])):
            number = {gate.side: gate.number for gate in (network.gates[entry][first], last)}
            if (network.gates[entry][first].label, last.label) in group.missing_routes:
                continue
            if all((number["A"] - move.gate_a) * (number["B"] - move.gate_b) > 0 for move in moves):
                reached.add(bit)
        gates, start = reached, start + group.crossing_time
    return sum(1 << bit for bit in gates)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_probe_finds_exactly_the_free_gates_and_never_jumps_too_far(seed):
    rng, site = Random(seed), odd_site(seed)
    numbers = {}
    for gate in (gate for it in site.connections for gate in (it.gate, it.neighbour) if gate):
        numbers.setdefault((gate.resource, gate.side), []).append(gate.number)
    moves = [
        ImposedMove(
            resource=group,
            time=rng.randrange(5000, 7000),
            entry_side=rng.choice("AB"),
            gate_a=rng.choice(numbers[group, "A"]),
            gate_b=rng.choice(numbers[group, "B"]),
        )
        for group, resource in site.resources.items()
        for _ in range(5 * (resource.kind == "track group"))
    ]
    calls = {
        table: {key: call.model_copy(update={"lines": ()}) for key, call in getattr(site, table).items()}
        for table in ("arrivals", "departures")
    }
    model = Model(site.model_copy(update={"imposed_moves": tuple(moves), **calls}))
    state = model.new_state(seed)
    for _ in range(10):
        corridor, start = rng.randrange(len(model.track.chains)), rng.randrange(5000, 7000)
        chain = model.track.chains[corridor]
        gates = [bit for bit in range(len(model.track.network.gates[chain[0][0]])) if rng.random() < 0.7]
        found = reach(state, corridor, start, sum(1 << bit for bit in gates))
        assert found == reach_by_trying_all(model, chain, start, gates)
        for shift in (min(state.search.later, 3000) - 1, 1 - min(state.search.earlier, 3000)):
            assert reach_by_trying_all(model, chain, start + int(shift), gates) & ~found == 0


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_a_plan_of_its_own_is_read_back_unchanged(seed):
    site = odd_site(seed, most_arrivals=50)
    plan = improve(site, Plan(), Budget(iterations=1000, seed=seed))
    model, state = state_of(site, plan.model_copy(), seed)
    assert snapshot(model, state)() == plan
    assert state.search.cost == pytest.approx(check(site, plan).cost, abs=0.01)
    assert_handed_on_as_if_read(site, plan)


def assert_handed_on_as_if_read(site, plan):
    """The plan itself comes with the rows that it was written from, and a copy must be read."""
    if ORIGINS.recall(site, plan):
        (_, handed), (_, read) = (state_of(site, it, seed=1) for it in (plan, plan.model_copy()))
        for name in State._fields:
            assert np.array_equal(getattr(handed, name), getattr(read, name)), name


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
@settings(max_examples=15)
@given(random_stations(), st.integers(0, 1000))
def test_a_stage_starts_alike_whether_it_is_handed_a_plan_or_reads_it(station, seed):
    site = translate(station)
    plan = improve(site, Plan(), Budget(iterations=200, seed=seed))
    assert ORIGINS.recall(site, plan) or not plan.schedules
    assert_handed_on_as_if_read(site, plan)


@pytest.mark.parametrize(("name", "cost"), [("sncf-week", 211_684.16), ("sncf-sample", 2820)])
def test_a_plan_made_elsewhere_is_read_whole(data, name, cost):
    site, plan = read_instance(data / "roadef" / name), read_plan(data / "roadef" / "plans" / f"{name}.csv")
    model, state = state_of(site, plan, seed=0)
    assert state.search.cost == pytest.approx(cost)
    assert check(site, snapshot(model, state)()).cost == pytest.approx(cost)


def test_a_linked_arrival_is_read_after_the_unit_that_it_was():
    """Train a is timetabled to come after b, which is the same unit, and is moved to long before."""
    scene = Scene()
    scene.arrive("a", 10_000)
    scene.depart("a", 10_900)
    scene.arrive("b", 20_000, distance_left=0, linked_departure="out-a")
    scene.depart("b", 20_900)
    scene.change("arrivals", "in-a", time=21_000)
    scene.set_parameters(max_early=11_000)
    site, plan = scene.build()
    assert check(site, plan).feasible
    assert snapshot(*state_of(site, plan, seed=0))() == plan


def test_two_trains_may_leave_a_yard_by_one_side_in_the_same_second():
    scene = Scene()
    for train in "ab":
        scene.start(train, "Yard")
    scene.move("a", 5000, "ShedD", way=0)
    scene.move("b", 5000, "ShedT", way=1)
    site, plan = scene.build()
    assert check(site, plan).feasible
    assert snapshot(*state_of(site, plan, seed=0))() == plan


def test_a_site_of_too_many_areas_is_refused():
    scene = Scene()
    for number in range(300):
        scene.fields["resources"][f"Y{number}"] = RESOURCES["Yard"].model_copy(update={"id": f"Y{number}"})
    with pytest.raises(InputError, match="at most 256"):
        Model(scene.build()[0])


def test_traffic_that_would_not_fit_in_memory_is_refused_before_allocating():
    scene = Scene()
    scene.set_parameters(days=366)
    move = ImposedMove(resource="West", time=5000, entry_side="A", gate_a=1, gate_b=1)
    scene.fields["imposed_moves"] = (move,) * 40_000
    with pytest.raises(InputError, match="need more memory"):
        Model(scene.build()[0]).new_state(seed=0)


@pytest.mark.parametrize("name", ["disjunction_time", "junction_time", "reversal_time", "min_resource_time"])
def test_the_longest_duration_allowed_does_not_wrap_round(name):
    scene, convoy = Scene(), [f"t{number}" for number in range(30)]
    scene.change("categories", "Short", length=10)
    scene.arrive("+".join(convoy), 10_000)
    for number, train in enumerate(convoy):
        scene.depart(train, 20_000 + 2000 * number)
    scene.set_parameters(**{name: 100_000_000})
    site, _ = scene.build()
    assert check(site, improve(site, Plan(), Budget(iterations=1500))).violations == ()
