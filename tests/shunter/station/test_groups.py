"""Standing rules: what a group asks for is checked in its words, and planned for."""

import warnings
from collections import Counter

import pytest

import shunter
from shunter import InputError, InputWarning, Station
from shunter.site import check
from shunter.station import read_station, translate, write_station
from shunter.station.moves import moves_of
from shunter.station.tally import tally


def terminus(headway=0):
    station = Station("Terminus")
    for number in (1, 2, 3):
        station.add_platform(number, 200)
    station.add_line("Fast", headway=headway)
    station.add_line("Slow")
    station.add_throat("Throat", [1, 2, 3], ["Fast", "Slow"], reaches={"1": ["Fast"], "3": ["Slow"]})
    station.add_stock("EMU", 150)
    return station


def one_turn_round(**options):
    station = terminus(**options)
    station.add_train("X1", arrives="08:00", origin="Fast", platform=1, route="X")
    station.add_train("L2", departs="08:10", destination="Fast", platform=1, route="L")
    return station


def solved(station, **options):
    return shunter.solve(station, **{"iterations": 2000, "workers": 1} | options)


def calls(station, result):
    return {move.train: move for move in moves_of(translate(station), result.plan) if move.train}


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
@pytest.mark.parametrize(
    ("rules", "breach"),
    [
        ({"platforms": [1], "lines": ["Fast"], "turn_round": "10m"}, None),
        (
            {"platforms": [2]},
            'G1 Platform 1, 08:00: X1 is served here, but the group "X" uses only Platform 2',
        ),
        ({"forms": ["X"]}, 'G3 Platform 1, 08:10: L2 is formed by X1, but the group "X" forms only "X"'),
        ({"forms": []}, 'G3 Platform 1, 08:10: L2 is formed by X1, but the group "X" forms nothing'),
        (
            {"turn_round": "601s"},
            "G4 Platform 1, 08:10: L2 leaves 600 s after X1 arrives; "
            'for the group "X" the turn-round is 601 s',
        ),
    ],
)
def test_a_breach_is_told_in_the_groups_words_and_never_planned(rules, breach):
    station = one_turn_round()
    plan = solved(station).plan
    station.add_group("X", routes=["X"], **rules)
    assert [str(it) for it in check(translate(station), plan).violations] == [breach] * bool(breach)
    assert solved(station).feasible


def test_a_group_keeps_to_its_lines():
    station = terminus()
    station.add_train("X1", arrives="08:00", platform=1)
    plan = solved(station).plan
    station.add_group("X", lines=["Slow"])
    [violation] = check(translate(station), plan).violations
    assert violation.message == 'X1 takes Fast, but the group "X" uses only Slow'
    assert calls(station, solved(station))["X1"].origin == "Slow"


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
@pytest.mark.parametrize(("headway", "lost"), [("11m", 0), ("661s", 1)])
def test_a_lines_headway_holds_between_any_two_moves(headway, lost):
    """The arrival passes the line 30 s before 08:00, and the departure 30 s after 08:10."""
    station, plan = one_turn_round(headway=headway), solved(one_turn_round()).plan
    told = [str(it) for it in check(translate(station), plan).violations]
    assert told == ["R6 Fast, 08:10:30: X1 passes 660 s after X1; the line's headway is 661 s"] * lost
    assert solved(station).terms["uncovered"] == 1000 * lost


def test_the_stations_turn_round_spares_a_through_train_and_gives_way_to_a_groups():
    station = one_turn_round()
    station.add_train("T", arrives="09:00", departs="09:05")
    station.parameters["turn_round"] = "20m"
    with pytest.warns(InputWarning, match="more units"):
        assert solved(station).verdict.uncovered_departures == ("L2",)
    station.add_group("Quick", names=["X?"], turn_round="5m")
    assert solved(station).terms["uncovered"] == 0


@pytest.mark.parametrize("first", ["A", "B"])
def test_the_train_of_higher_priority_gets_the_only_path(first):
    station = terminus()
    for name in "AB":
        station.add_train(name, arrives="08:00", origin="Fast")
    station.add_group("Express", names=[first], priority=3)
    result = solved(station)
    assert (list(calls(station, result)), result.terms["uncovered"]) == ([first], 1000)


def test_a_depot_holds_units_for_each_group_that_keeps_its_own():
    station = one_turn_round()
    station.trains[1] = station.trains[1].model_copy(update={"departs": 12 * 3600})
    station.add_depot("Depot")
    assert not translate(station).initial_trains
    station.add_group("X", routes=["X"], forms=["X"])
    assert len(translate(station).initial_trains) == 1
    assert solved(station).terms["uncovered"] == 0


def test_a_group_gives_stock_and_preferences_where_the_timetable_has_none():
    station = terminus()
    station.add_stock("Short", 50)
    station.add_train("A", arrives="08:00")
    station.add_train("B", arrives="09:00", stock="EMU", platform=1)
    station.add_group("All", stock="2 x Short", prefers=[3])
    given = [(it.category, it.preferred_platforms) for it in translate(station).arrivals.values()]
    assert given == [("Short", ("Platform 3",))] * 2 + [("EMU", ("Platform 1",))]


def test_each_route_finds_a_platform_of_its_own():
    station = terminus()
    for hour in range(6, 18):
        for route, minute in (("A", 0), ("B", 10)):
            station.add_train(f"{route}{hour} in", arrives=f"{hour}:{minute:02}", route=route)
            station.add_train(f"{route}{hour}", departs=f"{hour}:{minute + 30}", route=route)
    result = solved(station, iterations=8000)
    used = Counter(
        (name[0], it.origin) for name, it in calls(station, result).items() if it.action == "depart"
    )
    assert sorted(used.values()) == [12, 12] and result.terms["regular"] == 0
    assert tally(translate(station), result.plan)[-2:] == (24, 24)


def test_names_that_match_nothing_get_a_warning():
    station = one_turn_round()
    station.add_line("Branch", leads_to=["Komo"])
    station.add_throat("Other", [1], ["Branch"])
    station.add_group("X", routes=["X", "Y*"])
    station.add_group("Hidden", names=["X1"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        translate(station)
    told = "\n".join(str(it.message) for it in caught)
    assert all(name in told for name in ('"Y*" in "X"', '"Hidden"', '"Komo"')) and '"X" in' not in told


@pytest.mark.parametrize(("leads_to", "line"), [(("Como", "Lecco"), "A"), (("Como", "Bovisa"), "B")])
def test_a_line_leads_to_the_far_end_unless_one_leads_to_a_nearer_place(leads_to, line):
    station = Station("Halt")
    station.add_platform(1, 200)
    for name, place in zip("AB", leads_to, strict=True):
        station.add_line(name, leads_to=[place])
    station.add_line("Other")
    station.add_train("T", arrives="08:00", origin="Como via Bovisa")
    with warnings.catch_warnings(action="ignore"):
        assert calls(station, solved(station))["T"].origin == line


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ('forms = ["Y"]', 'line 99: "Y" is not a group'),
        ('platforms = ["9"]', 'line 99: "9" is not a platform'),
        ("platforms = []", "line 99: .* is empty"),
        ('lines = ["Slow"]', 'line 99: none of the lines of the group "X" leads in from "Fast"'),
        ("priority = 0", "line 99: .*must be above 0"),
        ("turn_round = 10", "line 99: .*turn_round"),
    ],
)
def test_a_slip_in_a_group_is_named_by_its_line(tmp_path, rules, cause):
    write_station(one_turn_round(), tmp_path)
    text = (tmp_path / "station.toml").read_text()
    (tmp_path / "station.toml").write_text(text + "\n" * (97 - text.count("\n")) + f"[groups.X]\n{rules}\n")
    with pytest.raises(InputError, match=f"station.toml {cause}"):
        translate(read_station(tmp_path))
