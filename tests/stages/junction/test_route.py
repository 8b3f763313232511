import math
from collections import defaultdict
from itertools import pairwise
from random import Random

import pytest

import pipeline
from shunter.junction import Junction, Plan, Routing, check, read_junction
from shunter.junction.blocking import blocking_times
from shunter.junction.generator import generate
from shunter.junction.routing import with_delays
from shunter.junction.running import fastest_run
from stages.budget import Budget
from stages.junction.route.branch_and_price import BranchAndPrice
from stages.junction.route.branching import Decisions
from stages.junction.route.candidates import Occupancy, candidates_of, worth_of
from stages.junction.route.continuous import upper_bound
from stages.junction.route.decomposition import Decomposition
from stages.junction.route.explaining import explain
from stages.junction.route.flat_out import flat_out_runs
from stages.junction.route.ordering import reordered
from stages.junction.route.solving import best_plan, first_plan
from stages.junction.route.trees import FREE, RowPrices
from stages.solvers.highs import new_highs
from tests.shunter.junction.tracks import line, train


def routed(junction, explained=False, **options):
    routing = Routing(junction, **{"refine": False, **options})
    plan = best_plan(routing, first_plan(routing, Budget()), Budget())
    verdict = check(junction, plan)
    assert verdict.violations == ()
    assert plan.bound >= -verdict.cost
    assert plan.best_among or plan.bound == -verdict.cost
    return explain(routing, plan, Budget()) if explained else plan


def routes(plan):
    return {run.train: run.route for run in plan.runs}


def random_junction(seed, count=6):
    """With stops, limits, both systems, priorities, penalties and, for every other seed, a turnaround."""
    random, trains = Random(seed), []
    for number in range(count):
        entry, priority = random.uniform(0, 70 * count), random.choice([1, 1, 2, 1.5])
        more = {"priority": priority, "entry_speed": random.choice([None, 0, 6])}
        if random.random() < 0.3:
            trains.append(train(f"X{number}", entry, entry + 120, ["across"], **more))
            continue
        more["stops"] = random.choice([[], [{"station": "S", "dwell": 20}]])
        more |= {
            "penalties": {"loop": random.choice([0, 0.25])},
            "exit_speed": random.choice([None, None, 0]),
        }
        trains.append(train(f"T{number}", entry, entry + random.uniform(170, 260), ["main", "loop"], **more))
    if seed % 2:
        turn = {"train": "In", "time": 20}
        trains += [
            train("In", 40, 200, ["in", "in-loop"]),
            train("Out", 187, 300, ["out-loop", "out"], turnaround=turn),
        ]
    safety = {
        "system": random.choice(["block", "block", "route_locking"]),
        "aspects": random.choice([2, 2, 3]),
        "sectional_release": random.random() < 0.7,
        "formation_time": random.choice([0, 7]),
        "release_time": random.choice([0, 2.5]),
    }
    return line(*trains, safety=safety, limits={"l": random.uniform(7, 20), "f": random.uniform(12, 30)})


def trees_of(junction, **options):
    candidates = candidates_of(Routing(junction, **options), 15, Budget())
    return [tree for trees in candidates.trees.values() for tree in trees]


def assert_sound(junction, path):
    """It obeys the checker, and holds just the periods of its blocking times."""
    run, numbers = path.tree.run_along(path), {it.id: number for number, it in enumerate(junction.sections)}
    assert check(junction, Plan(runs=[run])).violations == ()
    assert path.rows <= path.tree.reach
    assert path.rows == {
        period * len(numbers) + numbers[time.section]
        for time in blocking_times(path.tree.course, run)
        for period in range(math.floor(time.start / 15 + 1e-7), math.ceil(time.end / 15 - 1e-7))
    }


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_paths_are_counted_and_sound(seed):
    junction = random_junction(seed, 3)
    for tree in trees_of(junction, merge=False):
        paths = list(tree.every_path())
        assert len(paths) == tree.paths
        for path in Random(seed).sample(paths, min(15, len(paths))):
            assert_sound(junction, path)


@pytest.mark.parametrize("options", [{}, {"merge": False}, {"tree_size": 10}])
def test_the_fastest_run_is_always_a_path_and_the_first_choice(options):
    for tree in trees_of(random_junction(3), **options):
        assert tree.run_along(tree.cheapest(FREE)[1]).exit == pytest.approx(fastest_run(tree.course).exit)


def test_walking_a_tree_finds_what_pricing_each_path_does():
    random = Random(0)
    for tree in trees_of(random_junction(1)):
        prices = {row: random.random() for row in tree.reach if random.random() < 0.3}
        price, path = tree.cheapest(RowPrices.of(prices))
        costs = {it: sum(prices.get(row, 0) for row in it.rows) for it in tree.every_path()}
        assert price == pytest.approx(min(costs.values())) == costs[path]


def test_merging_leaves_fewer_paths_and_no_two_alike():
    junction = generate(trains=1, seed=2)
    merged, whole = (trees_of(junction, merge=merge, tree_size=1000)[0] for merge in (True, False))
    assert len({path.rows for path in merged.every_path()}) == merged.paths < whole.paths


def solve_full_model(routing):
    """The optimum with a column for every path."""
    highs, junction = new_highs(maximise=True, mip_rel_gap=0.0), routing.junction
    users = defaultdict(list)
    turning = defaultdict(dict)
    trees = [
        tree for trees in candidates_of(routing, routing.grid, Budget()).trees.values() for tree in trees
    ]
    for column, path in enumerate(path for tree in trees for path in tree.every_path()):
        tree = path.tree
        highs.addCol(tree.worth, 0, 1, 0, [], [])
        highs.changeColsIntegrality(1, [column], [1])
        for resource in (tree.train.id, *path.rows):
            users[resource].append(column)
        if tree.train.turnaround:
            turning[tree.train.turnaround.train, tree.first_section][column] = -1
        if tree.train.id in junction.onward:
            turning[tree.train.id, tree.last_section][column] = 1
    for columns in users.values():
        highs.addRow(0, 1, len(columns), columns, [1] * len(columns))
    for entries in turning.values():
        highs.addRow(0, 0, len(entries), list(entries), list(entries.values()))

    highs.run()
    assert highs.getModelStatus().name == "kOptimal" or not users
    return highs.getObjectiveValue()


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_is_that_of_highs_on_the_full_model(seed):
    junction = random_junction(seed, 14 if seed < 4 else 7)
    optimum = solve_full_model(Routing(junction, tree_size=60))
    candidates = candidates_of(Routing(junction, tree_size=60), 15, Budget())
    search = Decomposition(candidates, Budget(), {}, 0, lambda choice: None)
    search.run()
    assert check(junction, Plan(runs=[path.run for path in search.choice.values()])).violations == ()
    assert worth_of(search.choice) == pytest.approx(optimum) == search.bound


def test_branching_closes_the_gap_of_an_odd_cycle():
    """Five trains in a ring, each sharing a section with the next: halves give 2.5, but only 2 fit."""
    ring = ["ab", "bc", "cd", "de", "ea"]
    junction = line(*(train(it, 0, 40, [it], priority=2) for it in ring)).replace(
        blocks=[{"id": it, "sections": list(it)} for it in ring],
        routes=[{"id": it, "blocks": [it]} for it in ring],
    )
    junction = junction.replace(trains=[junction.trains[0].replace(priority=2.25), *junction.trains[1:]])
    search = BranchAndPrice(candidates_of(Routing(junction), 15, Budget()), Budget(), Decisions(), 0)
    assert search.run(nodes=1).bound == 5
    assert (search.run().worth, search.is_proven) == (4.25, True)


def test_a_train_slows_down_to_let_another_cross():
    plan = routed(line(train("T", 0, 200), train("X", 60, 120, ["across"])))
    assert routes(plan).keys() == {"T", "X"}
    assert plan.runs[0].exit > 130


def test_the_higher_priority_wins_a_clash():
    for winner, loser in ("TU", "UT"):
        assert routes(routed(line(train(loser, 0), train(winner, 0, priority=2)))).keys() == {winner}


def test_a_train_takes_its_first_route_unless_it_is_penalised_or_taken():
    both = ["main", "loop"]
    assert routes(routed(line(train("T", 0, routes=both)))) == {"T": "main"}
    assert routes(routed(line(train("T", 0, routes=both, penalties={"main": 0.1})))) == {"T": "loop"}
    ending = train("U", 0, routes=["in"], stops=[{"station": "S", "dwell": 600}])
    assert routes(routed(line(ending, train("T", 90, 230, both)))) == {"U": "in", "T": "loop"}


def test_a_terminating_train_waits_for_its_earliest_exit():
    (run,) = routed(line(train("T", 0, routes=["in"], exit_speed=0, earliest_exit=500))).runs
    assert run.exit == 500


def test_the_clash_and_the_least_delay_of_a_worked_example():
    # T holds a until 25 s and b until 45 s; U may not lose a second.
    junction = line(train("T", 0, 120, priority=2), train("U", 15, 135))
    (left,) = routed(junction, explained=True, refine=True).left_out
    assert (left.train, left.delay, left.delay_proven) == ("U", 30, True)
    assert [(it.other, it.section, it.start, it.end) for it in left.clashes[:2]] == [
        ("T", "a", 15, 25),
        ("T", "b", 15, 45),
    ]
    (coarse,) = routed(junction, explained=True).left_out
    assert (coarse.delay, coarse.delay_proven, coarse.least_delay) == (45, False, pytest.approx(30, abs=0.01))


@pytest.mark.parametrize("seed", [2, 6])
def test_the_delay_fits_and_one_below_its_bound_does_not(seed):
    junction = random_junction(seed)
    plan = routed(junction, explained=True, tree_size=200)
    kept = [junction.train[run.train] for run in plan.runs]
    left = max(plan.left_out, key=lambda it: it.least_delay or 0)
    assert 1 < left.least_delay <= left.delay
    for delay, grid in (left.delay, 15), (left.least_delay - 0.5, 1):
        trains = [it.replace(penalties={}) for it in (*kept, junction.train[left.train].delayed(delay))]
        plan = routed(junction.replace(trains=trains), tree_size=200, grid=grid)
        assert (len(plan.runs) == len(trains)) == (delay == left.delay)


def test_a_train_that_cannot_keep_its_times_is_told_so():
    plan = routed(
        line(train("T", 0, 100), train("U", 0, stops=[{"station": "S", "arrival": 60}])), explained=True
    )
    assert [(it.reason, it.delay) for it in plan.left_out] == [
        ("even alone it ends its run at 00:02:00, and is due by 00:01:40", None),
        ("even alone it reaches S at 00:01:10, and is due by 00:01:00", None),
    ]


CLOSE_BEHIND = line(train("T", 1, 121), train("U", 47, 260, earliest_exit=168))
"""U locks b a second after T has freed it, and must then lose a little time."""


def test_the_fine_grid_fits_trains_that_share_a_period_but_no_moment():
    coarse, fine = routed(CLOSE_BEHIND), routed(CLOSE_BEHIND, refine=True)
    assert (len(coarse.runs), len(fine.runs)) == (1, 2)
    assert (coarse.bound, fine.notes["grid"]) == (2, 1)


def test_a_plan_that_is_only_best_on_its_grid_is_not_called_optimal():
    result = pipeline.solve(Routing(CLOSE_BEHIND, refine=False), workers=1)
    assert (result.status, result.cost, result.bound) == ("feasible", -1, -2)
    assert result.best_among.endswith("periods of 15 s")


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_without_trees_is_sound(seed):
    for junction in random_junction(seed, 12), odd_junction(seed), generate(trains=12, seed=seed):
        runs = flat_out_runs(junction, Budget())
        assert check(junction, Plan(runs=runs)).violations == ()
    assert len(flat_out_runs(generate(trains=12, seed=seed, conflict_free=True), Budget())) == 12


def test_a_train_waits_at_a_signal():
    """X stands on the crossing for ten minutes, which no slow driving could outlast."""
    crossing = train("X", 0, routes=["across"], stops=[{"station": "X", "dwell": 600}])
    junction = line(train("T", 0, 800), crossing)
    junction = junction.replace(platforms=[{"id": "X", "station": "X", "sections": ["e"]}])
    runs = {run.train: run for run in routed(junction).runs}
    standing = [point for point in runs["T"].points if point.speed == 0]
    assert {point.position for point in standing} in ({800}, {1600})
    assert standing[-1].time - standing[0].time > 500


def test_windows_are_kept_and_used():
    stop = {"station": "S", "earliest_arrival": 200, "arrival": 400, "dwell": 30, "latest_departure": 420}
    junction = line(*(train(name, 0, latest_entry=300, stops=[stop]) for name in "TU"))
    first, second = routed(junction).runs
    assert 0 <= first.entry < second.entry <= 300
    too_early = {**stop, "earliest_arrival": 0, "latest_departure": 99}
    assert routed(line(train("T", 0, stops=[too_early]))).runs == ()


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_on_a_fine_grid_beats_the_bound(seed):
    """The search is not given the bound, so that it could pass it."""
    junction = random_junction(seed, 5)
    if seed > 2:
        junction = junction.replace(
            trains=[it.replace(latest_exit=it.latest_exit + 60) for it in junction.trains]
        )
    candidates = candidates_of(Routing(junction, tree_size=400), 1, Budget())
    search = BranchAndPrice(candidates, Budget(), Decisions(), 0).run(nodes=10)
    assert check(junction, Plan(runs=[path.run for path in search.best.values()])).feasible
    assert search.worth <= upper_bound(junction, [], Budget())


def test_an_order_from_the_relaxation_lets_a_later_train_go_first():
    """S would stand in the way for ten minutes, so it must let F enter first."""
    slow = train("S", 0, 2000, latest_entry=500, stops=[{"station": "S", "dwell": 600}])
    junction = line(slow, train("F", 60, 200))
    candidates = candidates_of(Routing(junction), 5, Budget())
    (choice,) = reordered(junction, candidates, candidates.fit(("S",), Occupancy(9)), Budget())
    assert check(junction, Plan(runs=[path.run for path in choice.values()])).cost == -2


def test_a_cap_on_the_trees_is_reported():
    junction = line(train("T", 0, 200))
    assert [routed(junction, tree_size=size).notes["coarsened_trains"] for size in (10, None)] == [1, 0]


def test_no_tree_is_grown_once_the_time_is_up():
    routing, stopped = Routing(line(train("T", 0), train("U", 500))), Budget()
    stopped.interrupt.set()
    plan = explain(routing, best_plan(routing, first_plan(routing, stopped), stopped), stopped)
    assert (plan.runs, plan.bound, plan.best_among) == ((), 2, "")
    assert [it.reason for it in plan.left_out] == ["the time ran out before it was fitted or explained"] * 2


def test_refining_the_grid_keeps_its_quality():
    """Of the example's nine trains eight fit, and periods of 15 s hold only five."""
    routing, budget = Routing(generate(), tree_size=20_000), Budget(iterations=3)
    plan = best_plan(routing, first_plan(routing, budget), budget)
    assert check(routing.junction, plan).feasible
    assert 7 <= len(plan.runs) <= plan.bound == 8


def test_a_number_of_iterations_is_repeatable():
    junction = random_junction(5, 13)
    plans = [
        pipeline.solve(Routing(junction, refine=False, tree_size=60), iterations=3).plan for _ in range(2)
    ]
    assert plans[0] == plans[1]


@pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "grid", "least"),
    [
        ("SingleTrack", 15, 1),
        ("SimpleStation", 15, 2),
        ("Stammstrecke4Trains", 1, 4),
        ("Stammstrecke16Trains", 1, 13),
        ("GeneralStammstrecke10Trains", 5, 10),
    ],
)
def test_munich(data, name, grid, least):
    if not (folder := data / "munich" / name).is_dir():
        pytest.skip("needs munich/ in SHUNTER_DATA")
    routing, budget = (
        Routing(read_junction(folder), grid=grid, refine=False, tree_size=20_000),
        Budget(iterations=1),
    )
    plan = best_plan(routing, first_plan(routing, budget), budget)
    assert check(routing.junction, plan).feasible
    assert least <= len(plan.runs)


@pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")
def test_the_first_plan_for_munichs_single_line_keeps_its_windows(data):
    if not (folder := data / "munich" / "GeneralSimpleNetwork5Trains").is_dir():
        pytest.skip("needs munich/ in SHUNTER_DATA")
    plan = first_plan(routing := Routing(read_junction(folder)), Budget())
    assert check(routing.junction, plan).feasible
    assert len(plan.runs) >= 2


def test_the_least_delay_in_the_simple_station(data):
    if not (folder := data / "munich" / "SimpleStation").is_dir():
        pytest.skip("needs munich/ in SHUNTER_DATA")
    (left,) = routed(junction := read_junction(folder), explained=True, refine=True).left_out
    assert 94 <= left.least_delay <= left.delay == 95
    assert len(routed(with_delays(junction, {left.train: "95"}), refine=True).runs) == 3


def odd_junction(seed):
    """Sections from a metre to miles, stops anywhere, and trains of which the tail may rest on a border."""
    random = Random(seed)
    lengths = [random.choice([1.1, 30.3, 100.1, 200.2, 777.7, 3000]) for _ in range(random.randint(1, 9))]
    names = [f"s{number}" for number in range(len(lengths))]
    cuts = sorted({0, len(names), *(random.randrange(len(names)) for _ in range(3))})
    blocks = [{"id": str(first), "sections": names[first:end]} for first, end in pairwise(cuts)]
    trains, kinds = [], []
    for number in range(4):
        rates = {rate: random.uniform(0.1, 1.3) for rate in ("acceleration", "braking")}
        length = random.choice([30.3, 100.1, 300.3, 750])
        kinds.append({"id": str(number), "length": length, "max_speed": random.uniform(6, 60), **rates})
        entry = random.choice([0, 15, random.uniform(0, 900)])
        stops = [{"station": it, "dwell": random.choice([0, 30])} for it in names if random.random() < 0.2]
        more = {
            "entry_speed": random.choice([None, 0]),
            "exit_speed": random.choice([None, 0, 3]),
            "stops": stops,
        }
        trains.append(train(f"T{number}", entry, entry + 900, train_type=str(number), **more))
    return Junction(
        safety=random_junction(seed, 0).safety,
        sections=[
            {"id": name, "length": length, "speed_limit": random.choice([4, 8, 22.2, 45])}
            for name, length in zip(names, lengths, strict=True)
        ],
        blocks=blocks,
        routes=[{"id": "main", "blocks": [block["id"] for block in blocks]}],
        platforms=[{"id": it, "station": it, "sections": [it]} for it in names],
        train_types=kinds,
        trains=trains,
    )


@pytest.mark.parametrize("seed", range(12))
def test_on_odd_track_the_solver_and_the_checker_agree(seed):
    junction, random = odd_junction(seed), Random(seed)
    for tree in trees_of(junction, tree_size=300):
        assert check(junction, Plan(runs=[fastest_run(tree.course)])).violations == ()
        for _ in range(4):
            _, path = tree.cheapest(RowPrices.of({row: random.uniform(-1, 1) for row in tree.reach}))
            assert_sound(junction, path)
    routed(junction, explained=True, tree_size=300)
