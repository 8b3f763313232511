"""Lines, throats and depots are what they are, whatever their headway or price."""

import pytest

import shunter
from shunter import Station
from shunter.site import check, with_news, with_parameters
from shunter.site.files.beyond_tables import left_out, with_closures_as_traffic
from shunter.site.planned import as_planned
from shunter.station import translate

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


def halt(headway="1m", **depot):
    station = Station("Halt")
    station.add_platform(1, 200)
    station.add_line("Main")
    station.add_throat("Throat", [1], ["Main"], crossing_time="30s", headway=headway)
    station.add_depot("Shed", **depot)
    station.add_train("D1", departs="08:00")
    return station


def solved(site, **options):
    return shunter.solve(site, iterations=200, workers=1, **options)


def test_a_depot_may_be_free():
    result = solved(halt(cost=0))
    assert (result.terms["empty"], result.terms["shunt"], result.terms["uncovered"]) == (0, 0, 0)
    assert (result.verdict.empty_runs, result.verdict.shunts) == (1, 0)


def test_a_default_follows_a_parameter_however_that_is_given():
    station = halt()
    by_option = solved(station, parameters={"shunt_cost": 100})
    station.parameters["shuntCost"] = 100
    assert by_option.terms["empty"] == solved(station).terms["empty"] == 300


@pytest.mark.parametrize("headway", ["0s", "1m"])
@pytest.mark.parametrize(
    ("closure", "runs"),
    [
        ("Main=08:00:30..08:00:31", False),
        ("Main=08:00:29..08:00:31", False),
        ("Main=07:59..08:00:30", True),
        ("Main=08:00:31..14:00", True),
        ("Throat=08:00..08:00:01", False),
        ("Throat=08:00:01..09:00", True),
    ],
)
def test_a_closure_holds_to_the_second_and_slack_does_not_widen_it(headway, closure, runs):
    plain = with_parameters(translate(halt(headway)), {"slack": "20s"})
    closed = with_news(plain, close=closure)
    assert not closed.imposed_moves
    assert check(closed, solved(plain).plan).feasible == runs
    result = solved(closed)
    assert result.feasible and result.terms["uncovered"] == (0 if runs else 1000)
    assert runs or result.bound >= 1000


def test_the_tables_get_a_closure_as_traffic_if_it_is_long_enough():
    plain = translate(halt())
    plan = solved(plain).plan
    for period, runs in (("08:00:30..09:00", False), ("08:00:31..09:00", True)):
        tables = with_closures_as_traffic(as_planned(with_news(plain, close=f"Main={period}"), plan))
        assert check(tables.model_copy(update={"closures": ()}), plan).feasible == runs
    assert "closures shorter than two headways (1)" in left_out(with_news(plain, close="Main=9:00..9:01"))


def test_the_call_of_higher_priority_is_the_one_that_is_served():
    station = halt()
    station.add_train("D2", departs="08:00")
    site = translate(station)
    for name in site.departures:
        dear = site.departures | {name: site.departures[name].model_copy(update={"priority": 3})}
        result = solved(site.model_copy(update={"departures": dear}))
        assert name not in result.verdict.uncovered_departures and result.terms["uncovered"] == 1000
