import math
from itertools import combinations
from random import Random

import numpy as np
import pytest

import pipeline
from shunter.junction import Junction, Plan, Saturation, check
from shunter.junction.generator import MIXES, generate
from shunter.junction.plan import Run
from shunter.junction.saturation import FLAT_OUT, check_saturation, line_capacity
from stages.budget import Budget
from stages.compiled.random_stream import seeded
from stages.junction.saturate import packing, retiming, stage
from stages.junction.saturate.bound import flat_out_bound, upper_bound
from stages.junction.saturate.itineraries import TICKS, Itineraries
from stages.junction.saturate.schedule import Entry, greedy, runs_of, within_shares


def junction_of(routes, flows, period, aspects=2):
    """Blocks of one 1,000 m section, and 200 m trains at 20 m/s: 60 s on a block, tail included."""
    names = sorted({name for route in routes.values() for name in route})
    return Junction(
        safety={"aspects": aspects},
        sections=[{"id": name, "length": 1000, "speed_limit": 20} for name in names],
        blocks=[{"id": name, "sections": [name]} for name in names],
        routes=[{"id": name, "blocks": list(blocks)} for name, blocks in routes.items()],
        train_types=[{"id": "unit", "length": 200, "max_speed": 20, "acceleration": 1, "braking": 1}],
        flows=[
            {"id": name, "traffic_class": name, "train_type": "unit", "routes": itineraries}
            for name, itineraries in flows.items()
        ],
        period=period,
    )


CROSSING = {"level": "axb", "flyover": "afb", "across": "cxd"}


def solve(junction, method="hybrid", iterations=3, **shares):
    saturation = Saturation(junction=junction, shares=shares)
    return pipeline.solve(saturation, method=method, iterations=iterations, workers=1)


def fits(itineraries, schedule):
    return check(itineraries.junction, Plan(runs=runs_of(itineraries, schedule))).feasible


def test_line_capacity_by_hand():
    junction = junction_of({"line": "abcd"}, {"one": ["line"]}, 3600, aspects=3)
    line = line_capacity(junction, junction.flows[0])
    assert (line.formula_headway, line.formula_capacity) == pytest.approx(((3 * 1000 + 200) / 20, 22))
    assert (line.headway, line.capacity) == pytest.approx(((2 * 1000 + 200) / 20, 33))


@pytest.mark.parametrize("method", ["greedy", "grasp", "hybrid"])
def test_a_level_crossing_takes_a_train_a_minute(method):
    result = solve(junction_of(CROSSING, {"main": ["level"], "branch": ["across"]}, 600), method)
    assert (result.status, result.cost, result.best_among) == ("feasible", -10, FLAT_OUT)


def test_the_bound_holds_for_trains_that_wait_inside():
    """A train can enter beside each last one, and wait for the crossing until the period is over."""
    junction = junction_of(CROSSING, {"main": ["level"], "branch": ["across"]}, 50)
    result = solve(junction)
    slow = Run(train="slow", flow="branch", route="across", points=[(0, 0, 5), (600, 3000, 5)])
    fast = Run(train="fast", flow="main", route="level", points=[(0, 0, 20), (150, 3000, 20)])
    assert check(junction, Plan(runs=[slow, fast])).violations == ()
    assert (result.status, result.cost) == ("feasible", -1)
    assert 2 <= -result.bound == upper_bound(Itineraries(Saturation(junction=junction)), Budget()) <= 3


def test_the_greedy_takes_turns_and_keeps_to_usual_routes():
    junction = junction_of(CROSSING, {"main": ["level", "flyover"], "branch": ["across"]}, 600)
    runs = solve(junction, "greedy").plan.runs
    assert [(run.entry, run.route) for run in runs[:3]] == [(0, "level"), (60, "across"), (120, "level")]
    assert len(runs) == 10
    result = solve(junction)
    assert (result.best_among, result.cost) == (FLAT_OUT, -20)


@pytest.mark.parametrize("method", ["greedy", "grasp", "hybrid"])
def test_a_share_is_met(method):
    junction = junction_of(CROSSING, {"main": ["level"], "branch": ["across"]}, 600)
    result = solve(junction, method, branch=0.8)
    assert result.cost == -10 and result.verdict.by_class["branch"] >= 8


def test_a_missed_share_breaks_a_rule():
    junction = junction_of(CROSSING, {"main": ["level"], "branch": ["across"]}, 600)
    plan = solve(junction, "greedy").plan
    assert check_saturation(Saturation(junction=junction, shares={"main": 0.5}), plan).feasible
    assert not check_saturation(Saturation(junction=junction, shares={"main": 0.51}), plan).feasible


def test_trimming_keeps_the_most_trains():
    junction = junction_of(CROSSING, {"main": ["level"], "branch": ["across"]}, 600)
    itineraries = Itineraries(Saturation(junction=junction, shares={"branch": 0.3}))
    schedule = [Entry(time, int(time >= 8)) for time in range(10)]
    assert [entry.itinerary for entry in within_shares(itineraries, schedule)] == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize("mix", MIXES)
def test_the_hybrid_fits_at_least_as_many_as_either_method(mix):
    junction = generate(mix=mix, trains=0).replace(period=900)
    saturation, budget, no_bound = Saturation(junction=junction), Budget(iterations=3), 1000
    alone = [method(saturation, no_bound, budget) for method in (stage.by_greedy, stage.by_grasp)]
    hybrid = stage.by_hybrid(saturation, *alone, no_bound, budget)
    assert all(check(junction, plan).feasible for plan in (*alone, hybrid))
    assert len(hybrid.runs) >= max(len(plan.runs) for plan in alone) > 0


def test_the_hybrid_keeps_its_quality():
    """It fits 55 trains, and no plan of trains that run flat out has more than 62."""
    saturation, budget = Saturation(junction=generate(trains=0).replace(period=1800)), Budget(iterations=4)
    starts = [method(saturation, 62, budget) for method in (stage.by_greedy, stage.by_grasp)]
    assert len(stage.by_hybrid(saturation, *starts, 62, budget).runs) >= 52


def test_rows_forbid_exactly_what_the_checker_does():
    itineraries, random = Itineraries(Saturation(junction=generate(trains=0))), Random(1)
    columns = [
        Entry(random.randrange(500 * TICKS), random.randrange(len(itineraries.all))) for _ in range(24)
    ]
    matrix = packing._matrix(itineraries, columns)
    rows = [set(row.tolist()) for row in np.split(matrix.row_columns, matrix.row_starts[1:-1])]
    outcomes = set()
    for one, other in combinations(range(len(columns)), 2):
        outcomes.add(fit := fits(itineraries, [columns[one], columns[other]]))
        assert fit != any({one, other} <= row for row in rows)
    assert outcomes == {True, False}


def test_a_long_period_is_retimed_in_stretches():
    itineraries = Itineraries(
        Saturation(junction=generate(mix="high-speed+freight", trains=0).replace(period=15_000))
    )
    start = greedy(itineraries)
    schedule = retiming.retime(itineraries, start, 20_000, 0.1, seeded(0), Budget(), lambda: False)
    assert len(retiming.stretches(itineraries)) > 2
    assert len(schedule) > len(start) and fits(itineraries, schedule)


def most_trains(itineraries, step):
    """By a complete search over entries at multiples of `step`, which is exact if all times are such."""
    columns = [
        Entry(time, itinerary)
        for time in range(0, itineraries.period, step)
        for itinerary in range(len(itineraries.all))
    ]

    def clash(one, other):
        return any(
            span.start < other.time - one.time < span.end
            for span in itineraries.forbidden(one.itinerary, other.itinerary)
        )

    def largest(open_columns):
        options = (
            1 + largest([other for other in open_columns[at + 1 :] if not clash(one, other)])
            for at, one in enumerate(open_columns)
        )
        return max(options, default=0)

    return largest(columns)


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_and_the_hybrid_against_a_complete_search(seed):
    random = Random(seed)
    routes = {name: random.sample("abcde", 3) for name in "pqr"}
    junction = junction_of(routes, {"one": ["p", "q"], "two": ["r"]}, random.choice([130, 150]))
    itineraries = Itineraries(Saturation(junction=junction))
    assert math.gcd(*itineraries.headways[itineraries.headways > 0].tolist()) % (10 * TICKS) == 0
    assert (
        -solve(junction, iterations=6).cost
        == most_trains(itineraries, 10 * TICKS)
        <= flat_out_bound(itineraries, Budget())
    )
