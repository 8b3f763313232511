"""A station means what it says. Plans are written by hand in its own words, and the checker judges them."""

import pytest

from shunter import InputError, InputWarning, Station
from shunter.site import check, with_news
from shunter.site.wording import format_clock
from shunter.station import read_plan, translate
from shunter.station.tally import tally
from tests.shunter.station.stations import terminus

HEADER = "time;action;train;units;from;to;via;at;until;with\n"


@pytest.fixture
def judge(tmp_path):
    def violations(station, *rows):
        instance = translate(station)
        (tmp_path / "plan.csv").write_text(HEADER + "\n".join(rows))
        violations.plan = read_plan(tmp_path / "plan.csv", instance)
        violations.verdict = check(instance, violations.plan)
        return [str(violation) for violation in violations.verdict.violations]

    return violations


def rules(violations):
    return {violation.split()[0] for violation in violations}


def turn_round(**arrival):
    station = terminus()
    station.add_train("A", arrives="08:00", **arrival)
    station.add_train("D", departs="08:30")
    return station


def test_a_turn_round_is_feasible_and_no_platform_has_a_price(judge):
    rows = "08:00;arrive;A;A;In;2;Throat", "08:30;depart;D;A;2;Out;Throat"
    assert judge(turn_round(), *rows) == []
    assert judge.verdict.terms["platform"] == judge.verdict.terms["uncovered"] == 0


def test_a_line_is_used_in_its_direction_only(judge):
    [violation] = judge(turn_round(), "08:00;arrive;A;A;Out;2;Throat", "08:30;depart;D;A;2;Out;Throat")
    assert violation.startswith("S8 Out, 07:59:30: A ") and "Out" in violation and "In" in violation


def test_a_move_that_is_not_allowed_is_named_by_its_tracks(judge):
    rows = "08:00;arrive;A;A;In;{0};Throat", "08:10;shunt;;A;{0};Siding;Throat"
    assert judge(turn_round(), *(row.format(1) for row in rows)) == []
    [violation] = judge(turn_round(), *(row.format(2) for row in rows))
    assert violation.startswith("S9 Throat, 08:10:") and "Platform 2 to Siding" in violation


@pytest.mark.parametrize(("platform", "expected"), [(1, set()), (2, {"R6"})])
def test_moves_conflict_by_the_order_of_their_tracks(judge, platform, expected):
    station = terminus()
    station.add_standing(3 - platform, "EMU")
    station.add_train("A", arrives="08:00")
    station.add_train("D", departs="08:00")
    rows = (
        f"00:00;stand;;EMU 1;;;;{3 - platform}",
        f"08:00;arrive;A;A;In;{platform};Throat",
        f"08:00;depart;D;EMU 1;{3 - platform};Out;Throat",
    )
    assert rules(judge(station, *rows)) == expected


@pytest.mark.parametrize(
    ("time", "line", "expected"),
    [("07:50", "In", set()), ("07:59", "In", {"R6"}), ("07:50", "Out", {"S9"})],
)
def test_an_empty_run_shares_its_line_and_keeps_its_direction(judge, time, line, expected):
    station = terminus()
    station.add_depot("Depot")
    station.add_train("A", arrives="08:00")
    station.add_train("D", departs="08:10")
    rows = (
        "00:00;stand;;EMU 1;;;;Depot",
        f"{time};run empty;;EMU 1;Depot;2;{line} > Throat",
        "08:00;arrive;A;A;In;1;Throat",
        "08:10;depart;D;EMU 1;2;Out;Throat",
    )
    assert rules(judge(station, *rows)) == expected
    assert (judge.verdict.empty_runs, judge.verdict.shunts, judge.verdict.terms["empty"]) == (1, 0, 30)


def test_a_through_train_keeps_its_unit(judge):
    station = terminus()
    station.add_standing(2, "EMU")
    station.add_train("T", arrives="23:55", departs="00:05")
    rows = "00:00;stand;;EMU 1;;;;2", "23:55;arrive;T;T;In;1;Throat"
    assert judge(station, *rows, "24:05;depart;T;T;1;Out;Throat") == []
    [violation, *_] = judge(station, *rows, "d2 00:05;depart;T;EMU 1;2;Out;Throat")
    assert violation.startswith("P")


@pytest.mark.parametrize("needy", ["A", "D"])
def test_a_service_comes_before_the_departure(judge, needy):
    station = Station("Halt")
    station.add_platform(1, 100)
    station.add_road("Wash", 100, "wash")
    station.add_line("Main")
    station.add_throat("Throat", [1], ["Main", "Wash"])
    station.add_train("A", arrives="08:00", service="wash" if needy == "A" else None)
    station.add_train("D", departs="09:00", service="wash" if needy == "D" else None)
    calls = "08:00;arrive;A;A;Main;1;Throat", "09:00;depart;D;A;1;Main;Throat"
    wash = "08:05;shunt;;A;1;Wash;Throat", "08:10;wash;;A;;;;Wash;08:30", "08:40;shunt;;A;Wash;1;Throat"
    assert rules(judge(station, *calls)) == {"A3"}
    assert judge(station, *calls, *wash) == []
    assert tally(translate(station), judge.plan).services_due == ()
    assert judge(station, calls[0]) == []
    assert tally(translate(station), judge.plan).services_due == ("A (wash)",) * (needy == "A")


def test_trains_split_and_join_as_they_form_without_a_shunt(judge):
    station = terminus()
    station.add_stock("DMU", 60, family="EMU")
    station.add_train("A", arrives="08:00", stock="DMU + EMU", forms="D, E")
    station.add_train("D", departs="08:20", stock="EMU")
    station.add_train("B", arrives="08:30", forms="E")
    station.add_train("E", departs="08:50", stock="EMU + DMU")
    rows = (
        "08:00;arrive;A;A/2 + A/1;In;1;Throat",
        "08:05;uncouple;;A/2;;;;1;08:07;A/1",
        "08:20;depart;D;A/2;1;Out;Throat",
        "08:30;arrive;B;B;In;1;Throat",
        "08:35;couple;;B;;;;1;08:38;A/1",
        "08:50;depart;E;B + A/1;1;Out;Throat",
    )
    assert judge(station, *rows) == [] and judge.verdict.terms["uncovered"] == 0


def test_a_departure_takes_the_stock_of_the_train_that_forms_it():
    instance = translate(turn_round(stock="2 x EMU", forms="D"))
    assert [arrival.pinned_departure for arrival in instance.arrivals.values()] == ["D/1", "D/2"]


def test_a_closure_may_pass_midnight(judge):
    station = terminus()
    station.add_closure(1, "23:00", "01:00")
    station.add_train("T", arrives="24:30", departs="24:40")
    [violation] = judge(station, "24:30;arrive;T;T;In;1;Throat", "24:40;depart;T;T;1;Out;Throat")
    assert violation == "R3 Platform 1, d2 00:30: T is here while it is shut, 23:00 to d2 01:00"


def test_the_tally_counts_trains_and_kept_platforms(judge):
    station = turn_round(platform=1, stock="2 x EMU", forms="D")
    station.add_train("T", arrives="10:00", departs="10:10", platform=2)
    station.add_train("U", arrives="11:00", departs="11:10", platform=2)
    rows = (
        "08:00;arrive;A;A/2 + A/1;In;2;Throat",
        "08:30;depart;D;A/2 + A/1;2;Out;Throat",
        "10:00;arrive;T;T;In;2;Throat",
        "10:10;depart;T;T;2;Out;Throat",
    )
    assert judge(station, *rows) == []
    assert tally(translate(station), judge.plan)[:5] == (4, ("U",), 2, 1, ())


def test_days_and_dates_choose_the_runs_and_their_labels():
    station = terminus(first_day="2026-03-06", last_day="2026-03-08")
    for name, time, date in [
        ("A", "08:00", "Mon-Fri"),
        ("B", "09:00", "Sat, Sun"),
        ("C", "10:00", "2026-03-09"),
    ]:
        station.add_train(name, arrives=time, date=date)
    station.add_train("B", arrives="25:00", date="2026-03-07")
    instance = translate(station)
    assert {id: instance.wording.time(call.time) for id, call in instance.arrivals.items()} == {
        "A": "2026-03-06 08:00",
        "B 2026-03-07 09:00": "2026-03-07 09:00",
        "B 2026-03-07 25:00": "2026-03-08 01:00",
        "B 2026-03-08": "2026-03-08 09:00",
    }
    with pytest.raises(ValueError, match="which of the 3 days"):
        instance.wording.parse_time("08:00")
    with pytest.raises(InputError, match='3 trains; name one, like "B 2026-03-07 09:00"'):
        with_news(instance, cancel="B")


def test_a_unit_can_come_from_the_depot_before_the_first_midnight(judge):
    station = terminus(first_day="2026-03-02")
    station.add_depot("Depot", running_time="10m")
    station.add_train("D", departs="00:01")
    rows = (
        "2026-03-01 00:00;stand;;EMU 1;;;;Depot",
        "2026-03-01 23:45;run empty;;EMU 1;Depot;1;In > Throat",
        "00:01;depart;D;EMU 1;1;Out;Throat",
    )
    assert judge(station, *rows) == []
    assert rules(judge(station, rows[0], rows[1].replace("23:45", "23:48"), rows[2])) == {"S6"}


def test_a_depot_holds_what_the_timetable_lacks_and_without_one_there_is_a_warning():
    station = terminus()
    station.add_standing("Siding", "EMU")
    station.add_train("D", departs="06:00", stock="2 x EMU")
    station.add_train("E", departs="06:30")
    station.add_train("A", arrives="07:00")
    station.add_train("F", departs="08:00")
    with pytest.warns(InputWarning, match='train "E": it lacks 2 x EMU by 06:30'):
        translate(station)
    station.add_depot("Depot")
    assert [unit.resource for unit in translate(station).initial_trains.values()] == [
        "Siding",
        "Depot",
        "Depot",
    ]


def test_default_times_give_way_to_the_timetable_and_say_so():
    station = terminus()
    station.add_train("T", arrives="08:00", departs="08:03")
    instance = translate(station)
    assert instance.parameters.reversal_time == 180
    assert instance.wording.assumptions == ("Any train may reverse in as little as 3m, as T does.",)
    station.parameters["revTime"] = "5m"
    assert translate(station).parameters.reversal_time == 300


def test_a_place_chooses_its_lines_and_the_others_take_the_rest():
    station = Station("Junction")
    station.add_platform(1, 100)
    station.add_line("Main")
    station.add_line("Branch", leads_to=["Saltby"])
    for place in ("saltby", "Far via Saltby", "Elsewhere", "Branch", ""):
        station.add_train(f"From {place}", arrives="08:00", origin=place)
    instance = translate(station)
    lines = [
        [instance.wording.gate(it.resource, it.label) for it in call.lines]
        for call in instance.arrivals.values()
    ]
    assert lines == [["Branch"], ["Branch"], ["Main"], ["Branch"], ["Main", "Branch"]]


def test_a_name_that_a_table_cannot_hold_plainly_still_finds_its_train():
    station = terminus()
    station.add_train("#7", arrives="08:00")
    station.add_train("S1+S2", arrives="09:00")
    instance = translate(station)
    assert list(instance.arrivals) == ["Train #7", "S1&S2"]
    assert not with_news(instance, cancel=["#7", "S1+S2"]).arrivals


def test_a_slip_in_python_is_refused_in_the_same_words():
    station = terminus()
    with pytest.raises(InputError, match='train "A": arrives "8 o\'clock" is not a time'):
        station.add_train("A", arrives="8 o'clock")
    with pytest.raises(InputError, match='"1" is added twice'):
        station.add_platform("1", 100)
    station.add_train("A", arrives="08:00", stock="EMV")
    with pytest.raises(InputError, match='train "A": "EMV" is not a kind of stock'):
        translate(station)


@pytest.mark.parametrize(
    ("closed", "begin", "end", "broken"),
    [
        ("In", "07:00", "07:59:30", []),
        ("In", "07:00", "07:59:31", ["R6 In, 07:59:30: A passes here while it is closed"]),
        ("In", "07:59:30", "09:00", ["R6 In, 07:59:30: A passes here while it is closed"]),
        ("In", "07:59:31", "09:00", []),
        ("Out", "07:00", "09:00", ["R6 Out, 08:30:30: A passes here while it is closed"]),
        ("Throat", "07:59:31", "08:30", []),
        ("Throat", "07:59:30", "08:30", ["R6 Throat, 07:59:30: A passes here while it is closed"]),
        ("Throat", "07:59:31", "08:30:01", ["R6 Throat, 08:30: A passes here while it is closed"]),
    ],
)
def test_a_line_or_a_throat_is_closed_to_the_second(judge, closed, begin, end, broken):
    station = turn_round()
    station.add_closure(closed, begin, end)
    assert judge(station, "08:00;arrive;A;A;In;2;Throat", "08:30;depart;D;A;2;Out;Throat") == broken


def test_a_closed_line_leaves_no_gap(judge):
    for second in range(0, 600, 7):
        station, time = terminus(), format_clock(8 * 3600 + 30 + second)
        station.add_train("A", arrives=time)
        station.add_closure("In", "08:00", "08:10")
        assert rules(judge(station, f"{time};arrive;A;A;In;2;Throat")) == {"R6"}


def test_a_through_train_that_has_no_time_to_reverse_is_warned_of():
    station = terminus()
    station.add_train("T", arrives="08:00", departs="08:00:30")
    with pytest.warns(InputWarning, match='"T" stands for 30s, and needs 4m'):
        translate(station)


def test_the_lack_of_a_date_is_one_error_for_all_rows():
    station = terminus()
    for name in "AB":
        station.add_train(name, arrives="08:00", date="Mon-Fri")
    with pytest.raises(InputError, match="first_day = ") as refusal:
        translate(station)
    assert len(refusal.value.problems) == 1


def test_an_empty_run_against_a_lines_direction_is_named_by_the_line(judge):
    station = terminus()
    station.add_depot("Depot")
    station.add_train("A", arrives="08:00")
    violations = judge(station, "08:00;arrive;A;A;In;1;Throat", "08:10;run empty;;A;1;Depot;Throat > In")
    assert violations == ["S9 In, 08:10:30: A runs against the line's direction"]
