"""The flow of units against worked examples, brute force, and plans that the checker has passed."""

import pytest
from hypothesis import assume, given, settings

import shunter
from pipeline.run import CheckedPlan, Source
from pipeline.site.summary import plan_rows
from shunter.site import InputError, check
from shunter.station import read_plan, read_station, translate
from stages.budget import Budget
from stages.site.bound import bound
from stages.site.bound.flow import fewest_moves, least_cost
from tests.shunter.station.stations import random_stations
from tests.stages.site.tiny_sites import brute_force, tiny_site

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


def overnight(trains):
    """All come in the evening and leave in the morning. Each platform holds one."""
    station = shunter.Station("Overnight")
    station.parameters |= {"delay_cost": 0, "dwell_cost": 0}
    station.add_platform(1, 100)
    station.add_platform(2, 100)
    station.add_line("Main")
    station.add_throat("Throat", [1, 2], ["Main"])
    station.add_depot("Depot", cost=30)
    station.add_stock("EMU", 90)
    for number in range(trains):
        station.add_train(f"In {number}", arrives=f"{1 + number}:00")
        station.add_train(f"Out {number}", departs=f"{12 + number}:00")
    return translate(station)


@pytest.mark.parametrize(("trains", "moves"), [(2, 0), (3, 2), (5, 6)])
def test_each_unit_that_finds_no_platform_runs_to_the_depot_and_back(trains, moves):
    assert bound(overnight(trains), Budget()) == (30 * moves, moves)


def test_the_summary_says_that_no_plan_has_fewer_moves():
    result = shunter.solve(instance := overnight(3), iterations=20_000, workers=1)
    assert (result.status, result.fewest_moves) == ("optimal", 2)

    def moves_row(fewest):
        checked = CheckedPlan(instance, Source(), result.plan, result.verdict, fewest_moves=fewest)
        return dict(plan_rows(checked))["Moves"]

    assert moves_row(2) == "0 shunts, 2 empty runs; no plan that serves every train has fewer"
    assert moves_row(1).endswith("has fewer than 1 in all")
    assert moves_row(0) == "0 shunts, 2 empty runs"


def assert_holds(instance, verdict):
    least = least_cost(instance, (), Budget())
    assert verdict.feasible and least <= verdict.cost + 1e-4
    if not verdict.terms["uncovered"]:
        assert fewest_moves(instance, Budget()) <= verdict.shunts + verdict.empty_runs
    return least


def with_dear_shunts(site):
    return site.model_copy(update={"parameters": site.parameters.model_copy(update={"shunt_cost": 70})})


def test_the_flow_is_never_above_brute_force_and_sometimes_meets_it():
    met = 0
    for seed in range(12):
        site = with_dear_shunts(tiny_site(seed))
        least, best = least_cost(site, (), Budget()), brute_force(site)[0]
        assert least <= best + 1e-4, seed
        met += 0 < least == pytest.approx(best)
    assert met >= 1


@settings(max_examples=25)
@given(random_stations())
def test_no_plan_for_a_random_station_costs_less(station):
    station.parameters["delay_cost"] = 0
    try:
        instance = translate(station)
    except InputError:
        assume(False)
    assert_holds(instance, shunter.solve(instance, iterations=500, workers=1).verdict)


def test_cadorna_needs_23_moves(data):
    folder = data / "stations" / "milano-cadorna"
    instance = translate(read_station(folder / "draft"))
    assert assert_holds(instance, check(instance, read_plan(folder / "draft-plan.csv", instance))) > 600
    assert fewest_moves(instance, Budget()) == 23
