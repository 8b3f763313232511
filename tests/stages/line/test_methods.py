import math
from functools import cache
from random import Random

import pytest

from shunter.errors import InputWarning
from shunter.line import Instance, Line, Location, check, read_line
from shunter.line.generator import generate_line
from stages.budget import Budget
from stages.line import program
from stages.line.capacity import assess
from stages.line.model import build_model
from stages.line.solving import screen, solve
from tests.stages.line.brute_force import as_timetable, every_timetable, optimum, tiny_instance

pytestmark = pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")


def solved(instance, method="exact"):
    return solve(method, instance, screen(instance, Budget()), Budget())


def cost_of(instance, plan):
    if not plan.trains:
        return math.inf
    verdict = check(instance, plan)
    assert verdict.violations == ()
    return verdict.cost


@cache
def tiny(seed):
    return tiny_instance(seed), optimum(tiny_instance(seed))


def line_of(*runs, halts=()):
    rows = [
        Location(name="ABCDEF"[at], tracks=1 if at in halts else 2, run_down=run, run_up=run)
        for at, run in enumerate([*runs, 0])
    ]
    return Line(name="worked", locations=rows)


@pytest.mark.parametrize(("method", "seeds"), [("exact", 150), ("complete", 40)])
def test_the_optimum_is_that_of_brute_force(method, seeds):
    for instance, best in map(tiny, range(seeds)):
        plan = solved(instance, method)
        assert cost_of(instance, plan) == plan.bound == best, instance


@pytest.mark.parametrize("method", ["local", "pattern"])
def test_a_heuristic_keeps_the_rules_and_mostly_finds_the_optimum(method):
    hits = []
    for instance, best in map(tiny, range(40)):
        plan = solved(instance, method)
        assert plan.bound <= best <= cost_of(instance, plan), instance
        hits += [cost_of(instance, plan) == best] * bool(best < math.inf)
    assert sum(hits) > 0.7 * len(hits)


def test_a_large_program_is_solved_in_a_process_that_can_be_stopped(monkeypatch):
    instance = Instance(line=line_of(400, 300, 400), periods=[1000], trains=5)
    monkeypatch.setattr(program, "MOST_ROWS_HERE", 0)
    monkeypatch.setattr(program.highs, "_solve_here", None)
    model = build_model(instance)
    outcome = program.CrossingProgram(model, 1000, Budget()).solve()
    assert outcome.best.waiting == outcome.bound == solved(instance).bound - model.free_cost


def test_the_checker_agrees_with_brute_force_on_good_and_bad_timetables():
    chance, seen = Random(0), []
    for instance in map(tiny_instance, range(60)):
        for period, starts, runs, costs in every_timetable(instance):
            cheapest = divmod(costs.argmin(), costs.shape[1])
            for rows in (cheapest, tuple(map(chance.randrange, costs.shape))):
                at_period = instance.model_copy(update={"periods": (period,)})
                verdict = check(at_period, as_timetable(instance, period, starts, runs, rows))
                assert (verdict.cost if verdict.feasible else math.inf) == costs[rows], instance
                seen.append(verdict.feasible)
    assert 100 < sum(seen) < len(seen) - 100


def test_a_worked_crossing():
    """One train arrives at B a reception before the other, and leaves an expedition after it."""
    instance = Instance(line=line_of(400, 400), periods=[1200], reception=45, expedition=30)
    assert cost_of(instance, solved(instance)) == 1600 + 45 + 30


def test_of_equal_timetables_the_most_frequent_is_chosen():
    instance = Instance(line=line_of(400, 400), periods=range(1500, 2000))
    assert solved(instance).period == 1600 + 2 * 60


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"periods": [900]}, "the stretch B to C needs 920 s"),
        ({"periods": [1000], "reception": 600}, "arrivals at B need 1,200 s"),
        ({"periods": [1000], "slack": 0}, "as far as the stretch B to C; try more slack"),
    ],
)
def test_an_infeasible_request_names_the_place(options, words):
    plan = solved(Instance(line=line_of(100, 400, 100), **options))
    assert plan.bound == math.inf
    assert words in plan.obstacle


def test_a_short_service_can_pass_a_bottleneck_in_convoy_with_a_warning():
    instance = Instance(line=line_of(100, 400, 100), periods=[900], trains=2)
    with pytest.warns(InputWarning, match="B to C needs 920 s.*all the trains of one direction"):
        assert cost_of(instance, solved(instance)) < math.inf


@pytest.mark.parametrize("method", ["exact", "complete", "local", "pattern"])
def test_running_out_of_time_is_not_taken_for_a_proof(method):
    instance = Instance(line=generate_line(20), periods=[1200], down_window=(0, 0), up_window=(70, 70))
    plan = solve(method, instance, screen(instance, Budget()), Budget(deadline=0))
    assert plan.bound <= solved(instance).bound <= cost_of(instance, plan)


@pytest.mark.parametrize(
    ("period", "cost"), [(900, math.inf), (1200, 13_836), (1800, 13_236), (3600, 10_706), (7200, 10_476)]
)
def test_the_optima_of_a_real_line(data, period, cost):
    if not (path := data / "lines" / "line26.csv").exists():
        pytest.skip("needs lines/line26.csv under SHUNTER_DATA")
    instance = Instance(line=read_line(path), periods=[period], trains=50)
    plan = solved(instance)
    assert cost_of(instance, plan) == plan.bound == cost


def test_capacity_of_a_worked_line():
    line = line_of(100, 300, 250, 100, 200, halts=(2, 4))
    found = assess(Instance(line=line, periods=[1], reception=90, expedition=30), False, Budget())
    assert found.stretches[0] == ("B to D", 1100, 1220)
    assert found.trains_in(12_300) == 20
    assert found.shortest_period == 1160
    assert [loop[:2] for loop in found.loops] == [("C", 660), ("E", 1160)]


def test_a_bottleneck_without_a_halt_is_split_halfway():
    found = assess(Instance(line=line_of(100, 400), periods=[1]), False, Budget())
    assert found.loops[0][:2] == ("halfway from B to C", 520)


def test_the_shortest_period_is_that_of_brute_force():
    for seed in range(25):
        endless = {"trains": 40, "slack": 30, "down_window": None, "up_window": None}
        instance = tiny_instance(seed).model_copy(update=endless)
        works = (
            it for it in range(1, 99) if optimum(instance.model_copy(update={"periods": [it]})) < math.inf
        )
        assert assess(instance, False, Budget()).shortest_period == next(works), instance
