"""Tasks and teams: each rule just kept and just broken, and tiny depots against brute force."""

from itertools import chain, product
from random import Random

import pytest

import shunter
from shunter import InputError, Station
from shunter.site import check
from shunter.station import read_plan, read_station, translate, write_station
from shunter.station.events import PlanBuilder
from shunter.station.moves import Movement, moves_of
from tests.shunter.station.stations import EXAMPLE

pytestmark = pytest.mark.filterwarnings("ignore::shunter.InputWarning")


def depot(cleaners=1, hours=None, **cleaning):
    station = Station("Depot", parameters={"delay_cost": 0, "dwell_cost": 0})
    station.add_platform("Gate", 200, max_stay="15m")
    station.add_siding("Near", 200)
    station.add_siding("Far", 100)
    station.add_line("Main")
    station.add_throat("Entry", ["Gate"], ["Main"])
    station.add_throat("Ladder", ["Near", "Far"], ["Gate"], crossing_time="1m")
    station.add_stock("EMU", 90, reversal_time="2m")
    station.add_task("cleaning", ["Near", "Far"], "20m", team="Cleaners", **cleaning)
    station.add_task("exam", ["Near"], {"EMU": "10m"})
    station.add_team("Cleaners", cleaners, hours=hours)
    return station


def pair(**options):
    station = depot(**options)
    station.add_train("A", arrives="20:00", stock="2 x EMU", service="cleaning, exam + cleaning")
    station.add_train("D", departs="22:00", stock="2 x EMU")
    return station


JOBS = {
    "first": "20:06;cleaning;A/1;20:26",
    "second": "20:26;cleaning;A/2;20:46",
    "exam": "20:26;exam;A/1;20:36",
}


def judged(station, tmp_path, **jobs):
    rows = [
        "time;action;train;units;from;to;via;at;until",
        "20:00;arrive;A;A/2 + A/1;Main;Gate;Entry;;",
        "20:05;shunt;;A/2 + A/1;Gate;Near;Ladder;;",
        "21:54;shunt;;A/2 + A/1;Near;Gate;Ladder;;",
        "22:00;depart;D;A/2 + A/1;Gate;Main;Entry;;",
    ]
    for time, task, unit, until, *track in (job.split(";") for job in (JOBS | jobs).values() if job):
        rows.append(f"{time};{task};;{unit};;;;{track[0] if track else 'Near'};{until}")
    (tmp_path / "plan.csv").write_text("\n".join(rows))
    site = translate(station)
    return check(site, read_plan(tmp_path / "plan.csv", site))


@pytest.mark.parametrize(
    ("options", "jobs", "broken"),
    [
        ({}, {}, ""),
        (
            {},
            {"second": "20:26;cleaning;A/2;20:45:59"},
            "T1 Near, 20:26: A/2 has 1199 s of cleaning; it takes 1200 s",
        ),
        ({}, {"exam": None}, "T2 Gate, 22:00: A/1 departs without its exam"),
        (
            {},
            {"second": "20:25:59;cleaning;A/2;20:46"},
            'T3 Near, 20:25:59: the team "Cleaners" has 1 at work',
        ),
        ({"cleaners": 2}, {"second": "20:06;cleaning;A/2;20:26"}, ""),
        ({"hours": "20:06..20:46"}, {}, ""),
        ({"hours": "20:07..06:00"}, {}, 'T3 Near, 20:06: the team "Cleaners" has nobody at work'),
        ({"hours": "06:00..20:45"}, {}, 'T3 Near, 20:45: the team "Cleaners" has nobody at work'),
        ({}, {"exam": "20:25;exam;A/1;20:35"}, "S1 Near, 20:25: A/1 goes back in time"),
        ({}, {"exam": "21:45;exam;A/1;21:55"}, "S1 Near, 21:54: A/1 goes back in time"),
    ],
)
def test_each_rule_holds_to_the_second(tmp_path, options, jobs, broken):
    violations = judged(pair(**options), tmp_path, **jobs).violations
    assert [str(it)[: len(broken) or None] for it in violations] == [broken] * bool(broken)


def test_a_task_is_done_only_on_its_tracks(tmp_path):
    station = pair()
    station.tasks["exam"] = station.tasks["exam"].model_copy(update={"tracks": ("Far",)})
    assert [it.message for it in judged(station, tmp_path).violations] == [
        "A/1 has its exam here; that is done only on Far"
    ]


def test_a_task_with_a_price_may_be_left_undone(tmp_path):
    verdict = judged(pair(undone_cost=7), tmp_path, second=None)
    assert (verdict.feasible, verdict.terms["undone"], verdict.undone_tasks) == (
        True,
        7,
        (("A/2", "cleaning"),),
    )


def solved(station):
    result = shunter.solve(station, iterations=3000, workers=1)
    return result.verdict, moves_of(translate(station), result.plan)


@pytest.mark.parametrize(
    ("cleaners", "departs", "runs"), [(1, "20:44", True), (1, "20:43", False), (2, "20:24", True)]
)
def test_coupled_units_are_cleaned_side_by_side_if_there_are_hands(cleaners, departs, runs):
    """Two stops and two shunts of a minute each leave all but four minutes for the work."""
    station = depot(cleaners)
    station.add_train("A", arrives="20:00", stock="2 x EMU", service="cleaning")
    station.add_train("D", departs=departs, stock="2 x EMU")
    verdict, _ = solved(station)
    assert (not verdict.uncovered_departures, verdict.undone_tasks) == (runs, ())


def test_a_unit_that_stays_gets_its_tasks_and_one_that_departs_gets_its_trains():
    station = depot()
    station.add_standing("Far", "EMU")
    station.add_train("D", departs="08:00", service="cleaning")
    station.add_train("A", arrives="20:00", service="exam, cleaning")
    done = sorted((it.units[0], it.action) for it in solved(station)[1] if it.until)
    assert done == [("A", "cleaning"), ("A", "exam"), ("EMU 1", "cleaning")]


@pytest.mark.parametrize("blocks", [False, True])
def test_no_train_moves_on_a_track_that_a_task_blocks(blocks):
    station = depot(hours="20:02..20:22", blocks_track=blocks)
    del station.sidings["Far"]
    station.tasks["cleaning"] = station.tasks["cleaning"].model_copy(update={"tracks": ("Near",)})
    station.throats["Ladder"] = station.throats["Ladder"].model_copy(update={"inner": ("Near",)})
    station.add_train("A", arrives="20:00", service="cleaning")
    station.add_train("B", arrives="20:04")
    assert bool(solved(station)[0].undone_tasks) == blocks


def test_shunts_wait_for_a_driver():
    station = depot()
    station.add_team("Drivers", 1, hours="20:10..21:00", drives=True)
    station.add_train("A", arrives="20:00")
    assert [it.time for it in solved(station)[1] if it.action == "shunt"] == [20 * 3600 + 600]
    plan = shunter.solve(station, iterations=100, workers=1).plan
    station.add_closure("Drivers", "20:10:59", "20:30")
    assert [it.rule for it in check(translate(station), plan).violations] == ["T3"]


@pytest.mark.parametrize(("forms", "first"), [("D + -", "A/1"), ("- + D", "A/2")])
def test_forms_names_a_departure_for_each_unit(forms, first):
    station = depot()
    station.add_train("A", arrives="20:00", stock="2 x EMU", forms=forms)
    station.add_train("D", departs="21:00")
    station.add_train("E", departs="22:00")
    verdict, moves = solved(station)
    assert not verdict.terms["uncovered"] and [it.units for it in moves if it.train == "D"] == [(first,)]
    plan = shunter.solve(station, iterations=3000, workers=1).plan
    station.trains[0] = station.trains[0].model_copy(update={"forms": forms[::-1]})
    assert [it.rule for it in check(translate(station), plan).violations] == ["P2", "P2"]


def test_a_kind_reverses_in_its_own_time():
    station = depot()
    station.add_stock("Long", 90, reversal_time="6m")
    for hour, kind in ((8, "EMU"), (9, "Long")):
        station.add_train(kind, arrives=f"{hour}:00", departs=f"{hour}:05", stock=kind)
    assert solved(station)[0].cancelled_arrivals == ("Long arr",)


@pytest.mark.parametrize(
    ("service", "cause"),
    [
        ("claening", 'is not a task of this station \\(did you mean "cleaning"'),
        ("exam + exam + exam", "needs a part for each of the 2 units"),
        ('"exam, exam"', "may have each task once"),
    ],
)
def test_a_slip_in_a_service_is_named_by_its_line(tmp_path, service, cause):
    write_station(depot(), tmp_path)
    (tmp_path / "timetable.csv").write_text(f"train,arrives,stock,service\nA,20:00,2 x EMU,{service}\n")
    with pytest.raises(InputError, match=f"timetable.csv line 2: .*{cause}"):
        translate(read_station(tmp_path))


def test_the_example_is_planned_whole():
    verdict = shunter.solve(EXAMPLE.with_name("example_depot"), iterations=8000, workers=1).verdict
    assert (verdict.terms["uncovered"], verdict.undone_tasks) == (0, ())


def _days_of(unit, arrives, departs):
    """All that a unit can do on a grid of ten minutes, with a shunt a minute after arriving."""
    come = Movement(arrives, "arrive", unit, (unit,), "Main", "Gate", "Entry")
    yield []
    for track, train in product(("Near", "Far"), (None, *departs)):
        moves = [come, Movement(arrives + 60, "shunt", "", (unit,), "Gate", track, "Ladder")]
        end = departs[train] - 120 if train else arrives + 3000
        away = [Movement(end, "shunt", "", (unit,), track, "Gate", "Ladder")]
        away.append(Movement(end + 120, "depart", train or "", (unit,), "Gate", "Main", "Entry"))
        starts = range(arrives + 120, end - 1199, 600)
        for jobs in (
            [],
            *([Movement(it, "cleaning", "", (unit,), at=track, until=it + 1200)] for it in starts),
        ):
            yield moves + jobs + away * bool(train)


@pytest.mark.parametrize("seed", range(6))
def test_a_tiny_depot_is_planned_as_well_as_by_brute_force(seed):
    rng = Random(seed)
    station = depot(undone_cost=rng.choice((None, 15)), blocks_track=rng.random() < 0.5)
    arrivals = {"A": 72_000, "B": 72_600}
    departs = {name: 72_240 + 600 * slot for name, slot in zip("DE", rng.sample(range(2, 6), 2), strict=True)}
    for name, time in arrivals.items():
        station.add_train(name, arrives=time, service="cleaning")
    for name, time in departs.items():
        station.add_train(name, departs=time)
    site = translate(station)

    def feasible(*days):
        builder = PlanBuilder(site)
        for move in chain(*days):
            builder.add(move)
        return (verdict := check(site, builder.plan())).feasible and verdict

    alone = [list(filter(feasible, _days_of(unit, time, departs))) for unit, time in arrivals.items()]
    best = min(verdict.cost for days in product(*alone) if (verdict := feasible(*days)))
    assert solved(station)[0].cost <= best < 4000


def test_the_search_ends_although_two_tasks_fit_no_shift_since_the_horizon_began():
    station = depot(hours="18:00..18:10", undone_cost=90)
    station.add_task("water", ["Near", "Far"], "20m", team="Cleaners", undone_cost=90)
    station.add_train("A", arrives="01:00")
    station.add_train("D", departs="09:00", service="cleaning, water")
    verdict = shunter.solve(station, iterations=500, workers=1).verdict
    assert (len(verdict.undone_tasks), verdict.uncovered_departures) == (2, ())
