import math
from itertools import pairwise
from random import Random

import pytest

import pipeline
from benchmarks.junction_route import solve_full_model
from shunter.junction import Junction, Plan, Routing, check, read_junction
from shunter.junction.blocking import blocking_times
from shunter.junction.generator import generate
from shunter.junction.running import fastest_run
from stages.budget import Budget
from stages.junction.route.branch_and_price import BranchAndPrice
from stages.junction.route.branching import Decisions
from stages.junction.route.candidates import candidates_of
from stages.junction.route.explaining import explain
from stages.junction.route.solving import best_plan, first_plan
from stages.junction.route.trees import FREE, RowPrices
from tests.shunter.junction.tracks import line, train


def routed(junction, explained=False, **options):
    routing = Routing(junction, **{"refine": False, **options})
    plan = best_plan(routing, first_plan(routing, Budget()), Budget())
    verdict = check(junction, plan)
    assert verdict.violations == ()
    assert plan.bound == pytest.approx(-verdict.cost)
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
    candidates = candidates_of(Routing(junction, **options), 15)
    return [tree for trees in candidates.trees.values() for tree in trees]


def assert_sound(junction, path):
    """It obeys the checker, and holds just the periods of its blocking times."""
    run, numbers = path.tree.run_along(path), {it.id: number for number, it in enumerate(junction.sections)}
    assert check(junction, Plan(runs=[run])).violations == ()
    assert path.tree.core <= path.rows <= path.tree.reach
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


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_is_that_of_highs_on_the_full_model(seed):
    junction = random_junction(seed, 14 if seed < 4 else 7)
    optimum, _ = solve_full_model(Routing(junction, tree_size=60))
    assert routed(junction, tree_size=60).bound == pytest.approx(optimum)


def test_branching_closes_the_gap_of_an_odd_cycle():
    """Five trains in a ring, each sharing a section with the next: halves give 2.5, but only 2 fit."""
    ring = ["ab", "bc", "cd", "de", "ea"]
    junction = line(*(train(it, 0, 40, [it], priority=2) for it in ring)).replace(
        blocks=[{"id": it, "sections": list(it)} for it in ring],
        routes=[{"id": it, "blocks": [it]} for it in ring],
    )
    junction = junction.replace(trains=[junction.trains[0].replace(priority=2.25), *junction.trains[1:]])
    search = BranchAndPrice(candidates_of(Routing(junction), 15), Budget(), Decisions(), 0)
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
    (left,) = routed(line(train("T", 0, 120, priority=2), train("U", 15, 135)), explained=True).left_out
    assert (left.train, left.delay, left.delay_proven) == ("U", 45, True)
    assert [(it.other, it.section, it.start, it.end) for it in left.clashes[:2]] == [
        ("T", "a", 15, 30),
        ("T", "b", 15, 45),
    ]


@pytest.mark.parametrize("seed", [2, 4, 6, 8])
def test_the_least_delay_fits_and_no_smaller_one_does(seed):
    junction = random_junction(seed)
    plan = routed(junction, explained=True, tree_size=200)
    kept = [junction.train[run.train] for run in plan.runs]
    left = min((it for it in plan.left_out if it.delay), key=lambda it: it.delay)
    assert left.delay_proven
    for delay in range(0, int(left.delay) + 1, 15):
        trains = [it.replace(penalties={}) for it in (*kept, junction.train[left.train].delayed(delay))]
        all_fit = len(routed(junction.replace(trains=trains), tree_size=200).runs) == len(trains)
        assert all_fit == (delay == left.delay)


def test_a_train_that_cannot_keep_its_times_is_told_so():
    plan = routed(
        line(train("T", 0, 100), train("U", 0, stops=[{"station": "S", "arrival": 60}])), explained=True
    )
    assert [(it.reason, it.delay) for it in plan.left_out] == [
        ("even alone it ends its run at 120.0 s, and is due by 100 s", None),
        ("even alone it reaches S at 70.0 s, and is due by 60 s", None),
    ]


def test_the_fine_grid_fits_trains_that_share_a_period_but_no_moment():
    junction = line(train("T", 1, 121), train("U", 47, 167))
    coarse, fine = routed(junction), routed(junction, refine=True)
    assert (len(coarse.runs), len(fine.runs)) == (1, 2)
    assert fine.bound_over.endswith("periods of 1 s")


def test_a_number_of_iterations_is_repeatable():
    junction = random_junction(5, 20)
    plans = [
        pipeline.solve(Routing(junction, refine=False, tree_size=60), iterations=3).plan for _ in range(2)
    ]
    assert plans[0] == plans[1]


@pytest.mark.parametrize(("name", "coarse", "fine"), [("4Trains", 2, 4), ("16Trains", 8, 10)])
def test_munich(data, name, coarse, fine):
    folder = data / "munich" / f"Stammstrecke{name}"
    if not folder.is_dir():
        pytest.skip("needs munich/ in SHUNTER_DATA")
    plan = routed(read_junction(folder), refine=True)
    assert (plan.notes["coarse"]["bound"], len(plan.runs)) == (coarse, fine)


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
