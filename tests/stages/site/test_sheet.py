"""A platform sheet's clashes: worked examples, brute force, and sheets made from feasible plans."""

import random
from itertools import combinations, product

import pytest

import shunter
from pipeline.site.audit import audit_sheet
from shunter import Station
from shunter.site.checker.trace import trace_plan
from shunter.station import read_plan, read_station, translate
from stages.budget import Budget

pytestmark = pytest.mark.filterwarnings("ignore::shunter.errors.InputWarning")


def audit(station):
    instance = translate(station)
    return audit_sheet(instance, instance, Budget())


def clashes(station):
    return [(it.place, " ".join(sorted(it.trains)), it.seconds) for it in audit(station).clashes]


def terminus(*trains, platforms=3, lines=("In", "Out"), depot=True, line_headway=0):
    """Each train is written `name >arrives departs> @platform =forms *units`."""
    station = Station("Terminus")
    for number in range(1, platforms + 1):
        station.add_platform(number, 200)
    for line in lines:
        station.add_line(line, line.rstrip("123").lower(), headway=line_headway)
    station.add_stock("EMU", 90)
    if depot:
        station.add_depot("Depot")
    for name, *words in map(str.split, trains):
        cells = {word[0]: word[1:] for word in words}
        departs = next((word[:-1] for word in words if word.endswith(">")), None)
        stock, platform, forms = f"{cells.get('*', 2)} x EMU", cells.get("@", ""), cells.get("=", "")
        station.add_train(
            name, arrives=cells.get(">"), departs=departs, stock=stock, platform=platform, forms=forms
        )
    return station


TURN = "A >10:00 @1 =D", "D 10:30> @1"


@pytest.mark.parametrize(
    ("trains", "expected"),
    [
        # One enters the throat at 09:59:30 and the other at 10:00, and opposed moves need 30 s and a minute.
        (["A >10:00 @2", "D 10:00> @1"], [("Throat", "A D", 60)]),
        (["A >10:00 @1", "D 10:00> @2"], []),
        (["A >10:00 @2", "D 10:01> @1"], []),
        ([*TURN, "B >10:20 10:40> @1"], [("Platform 1", "A B D", 600)]),
        ([*TURN, "B >10:28 @1"], [("Platform 1", "A B D", 120)]),
        ([*TURN, "B >10:20 10:40> @1,2"], []),
        (
            ["A >10:00 10:30> @1", "B >10:20 10:40> @1,2", "C >10:15 10:45> @2"],
            [("Platform 1", "A B C", 600)],
        ),
        (["A >10:00 @1", "D 10:30> @1", "B >10:10 10:20> @1"], []),
        (["A >10:00 @1 =D", "D 17:00> @1", "B >12:00 12:10> @1"], []),
        (["A >10:00 @1", "D 10:04> @1"], []),
        (["A >10:00 @1", "D 10:03> @1"], [("Platform 1", "A D", 60)]),
        # Three reversals and two crossings take 13 minutes.
        (["A >10:00 @1 =D", "D 10:13> @2"], []),
        (["A >10:00 @1 =D", "D 10:10> @2"], [("Platform 1", "A D", 180)]),
        (["A >10:00 10:30> @1 *1", "B >10:10 10:20> @1 *1"], []),
        (["A >10:00 10:20> @1 *1", "B >10:10 10:25> @1 *1"], [("Platform 1", "A B", 300)]),
        (["A >10:00 @1 *1 =D", "B >10:10 @1 *1 =D", "D 10:15> @1"], []),
        (["A >10:00 @1 *1 =D", "B >10:10 @1 *1 =D", "D 10:14:30> @1"], [("Platform 1", "A B D", 30)]),
        (["A >10:00 @1 =D,E", "D 10:05> @1 *1", "E 10:07> @1 *1"], []),
        (["A >10:00 @1 *3"], [("Platform 1", "A", 0)]),
    ],
)
def test_worked_examples(trains, expected):
    assert clashes(terminus(*trains)) == expected


def test_three_trains_can_clash_although_each_pair_is_clear():
    trains = "A >10:00 @1", "B >10:00 @2", "C >10:00:20 @3"
    lines = "In1", "In2", "Out"
    assert clashes(terminus(*trains, lines=lines)) == [("Throat", "A B C", 40)]
    assert not any(clashes(terminus(*pair, lines=lines)) for pair in combinations(trains, 2))


def test_trains_with_empty_cells_still_need_platforms():
    trains = [f"{name} >10:0{2 * index} 10:2{2 * index}>" for index, name in enumerate("ABC")]
    found = audit(terminus(*trains, platforms=2))
    assert [it.trains for it in found.clashes] == [("A", "B", "C")]
    assert len(found.proposal.left_out) == 1 and not found.proposal.is_fewest


def test_closures_line_headways_and_slack():
    station = terminus("A >10:00 @1", "B >10:02 @2", "C >12:00 @3", "D 14:00> @1", line_headway="3m")
    station.add_closure(3, "12:03", "13:00")
    station.add_closure("Out", "13:00", "14:01")
    assert clashes(station) == [("In", "A B", 60), ("Platform 3", "C", 60), ("Out", "D", 30)]
    station = terminus("A >10:00 10:10> @1", "B >10:14 10:30> @1")
    station.parameters["slack"] = "5m"
    assert [trains for _, trains, _ in clashes(station)] == ["A B"]


def test_a_unit_with_nowhere_to_go_keeps_its_platform():
    trains = "A >10:00 @1", "B >14:00 @1", "D 18:00> @1", "E 19:00> @1"
    assert clashes(terminus(*trains)) == []
    assert [it[:2] for it in clashes(terminus(*trains, depot=False))] == [("Platform 1", "A B")]


def test_units_are_shunted_out_and_back_only_if_no_other_platform_is_free():
    trains = *TURN, "B >10:10 10:20> @1"
    [clash] = audit(terminus(*trains)).clashes
    assert (clash.trains, clash.seconds) == (
        ("A", "B", "D"),
        600,
    ) and "A is shunted out and back" in clash.text
    found = audit(terminus(*trains, platforms=1))
    assert not found.clashes and [it.trains for it in found.put_away] == [{"A", "D"}]
    assert clashes(terminus(*TURN, "B >10:03 10:20> @1", platforms=1))
    # The second finds the other platform taken, and once the units are away the first is clear too.
    later = "B >10:10 10:20> @1", "C >10:40 10:50> @1", "E >10:35 10:55> @2"
    assert clashes(terminus("A >10:00 @1 =D", "D 11:30> @1", *later, platforms=2)) == []


def test_turn_rounds_are_guessed_and_a_given_one_moves_whole():
    found = audit(
        terminus(*TURN, "B >10:10 @1 =E", "E 10:40> @1", "C >11:00 @3", "F 11:20> @3", "G 12:00> @3")
    )
    assert [it.handover.trains for it in found.guesses] == [{"C", "F"}]
    assert found.proposal.changes in [dict.fromkeys(it, "Platform 2") for it in ("AD", "BE")]


LINES = "In1", "Out1", "In2", "Out2"


def can_run(trains):
    """Each is (arrives, departs, platform). Tries every line for every move."""
    if any(a[2] == b[2] and a[0] < b[1] and b[0] < a[1] for a, b in combinations(trains, 2)):
        return False
    moves = sorted(it for a, d, at in trains for it in ((a - 30, 0, at), (d, 1, at)))

    def extend(routed):
        if len(routed) == len(moves):
            return True
        time, out, at = moves[len(routed)]
        return any(
            all(
                (at - other) * (line - theirs) > 0 or time - before >= 60 + 30 * (out != way)
                for before, way, other, theirs in routed
            )
            and extend([*routed, (time, out, at, line)])
            for line in (out, out + 2)
        )

    return extend([])


@pytest.mark.parametrize("seed", range(8))
def test_clashes_and_fewest_changes_agree_with_brute_force(seed):
    rng, station = random.Random(seed), terminus(platforms=4, lines=LINES)
    begins = [36_000 + 40 * rng.randrange(14) for _ in range(5)]
    trains = {f"T{n}": (at, at + rng.choice([240, 300]), rng.randint(1, 4)) for n, at in enumerate(begins)}
    for name, (arrives, departs, platform) in trains.items():
        station.add_train(name, arrives=arrives, departs=departs, platform=platform, stock="2 x EMU")
    found = audit(station)

    def runs(names):
        return can_run([trains[it] for it in names])

    subsets = [set(it) for size in range(2, 6) for it in combinations(trains, size)]
    least = [it for it in subsets if not runs(it) and all(runs(it - {one}) for one in it)]
    listed = [set(it.trains) for it in found.clashes]
    assert all(it in least for it in listed) and all(it in listed for it in least if len(it) == 2)
    assert all(any(it & named for named in listed) for it in least)
    counts = [
        sum(new != it[2] for it, new in zip(trains.values(), platforms, strict=True))
        for platforms in product(range(1, 5), repeat=5)
        if can_run([(*it[:2], new) for it, new in zip(trains.values(), platforms, strict=True)])
    ]
    changes, left_out, is_fewest, _ = found.proposal
    assert (is_fewest, bool(left_out)) == (bool(counts), not counts)
    assert not counts or len(changes) == min(counts)
    mended = {name: (*it[:2], int(changes.get(name, str(it[2]))[-1])) for name, it in trains.items()}
    assert can_run([it for name, it in mended.items() if name not in left_out])


def busy_station(rng):
    """Two ends, a chain of throats, coupled trains, shared platforms, closures and two days."""
    station = Station("Busy", first_day="2026-03-02", last_day=rng.choice(["2026-03-02", "2026-03-03"]))
    for number in range(1, 5):
        station.add_platform(number, rng.choice([100, 200, 300]))
    station.add_siding("Siding", 200)
    station.add_line("In", "in", leads_to=["West"], headway=rng.choice([0, "2m"]))
    station.add_line("Out", "out", leads_to=["West"])
    station.add_line("Branch", leads_to=["East"], headway=rng.choice([0, "3m"]))
    station.add_throat("Inner", [1, 2, 3, 4], ["Siding", "L1", "L2"], not_allowed={"L1": [4]})
    station.add_throat("Outer", ["L1", "L2"], ["In", "Out"], crossing_time="20s")
    station.add_throat("Far", [3, 4], ["Branch"])
    station.add_depot("Depot", running_time=rng.choice([0, "4m"]))
    station.add_stock("EMU", 90, reversal_time=rng.choice([None, "3m", "5m"]))
    station.add_closure(rng.choice([2, "Branch", "Outer"]), "10:40", "10:55")
    station.parameters["slack"] = rng.choice(["0s", "0s", "30s"])
    for number in range(22):
        time, stay = 36_000 + 30 * rng.randrange(240), rng.choice([60, 300, 600])
        arrives, departs = rng.choice([(time, None), (None, time)] * 2 + [(time, time + stay)])
        places = {key: rng.choice(["West", "West", "East"]) for key in ("origin", "destination")}
        units = {"stock": rng.choice(["EMU", "EMU", "2 x EMU"]), "platform": rng.choice(["", 1, 3])}
        station.add_train(f"T{number}", arrives=arrives, departs=departs, **places, **units)
    return station


def as_sheet(instance, plan, forms):
    """The trains that the plan serves, at its platforms, and each unit with its next train or without."""
    at, works = {}, {}
    for journey in trace_plan(instance, plan).journeys.values():
        at |= {call.id: (visit.resource.id,) for call, visit, _ in journey.served()}
        if forms and journey.arrival and journey.departure:
            works[journey.arrival.id] = {"pinned_departure": journey.departure.id}
    calls = {
        key: {
            name: call.model_copy(update={"preferred_platforms": at[name], **works.get(name, {})})
            for name, call in getattr(instance, key).items()
            if name in at
        }
        for key in ("arrivals", "departures")
    }
    trains = {label: it for label, it in instance.trains.items() if it.calls[0] in at}
    return instance.model_copy(update={**calls, "trains": trains})


@pytest.mark.parametrize("seed", range(3))
def test_a_sheet_made_from_a_feasible_plan_has_no_clash(seed):
    instance = translate(busy_station(random.Random(seed)))
    result = shunter.solve(instance, iterations=1500, workers=1, seed=seed)
    assert result.feasible
    for forms in (False, True):
        sheet = as_sheet(instance, result.plan, forms)
        found = audit_sheet(sheet, sheet, Budget())
        assert len(sheet.trains) > 10 and found.clashes == [] and found.proposal.changes == {}


def test_each_clash_planted_in_a_real_plan_is_found(data):
    folder = data / "stations" / "milano-cadorna"
    instance = translate(read_station(folder / "draft"))
    sheet = as_sheet(instance, read_plan(folder / "draft-plan.csv", instance), forms=True)
    turns = [
        (it, sheet.departures[it.pinned_departure]) for it in sheet.arrivals.values() if it.pinned_departure
    ]
    turns = [(coming, going) for coming, going in turns if going.time - coming.time < 3600]
    planted = []
    for coming, going in turns[20::45]:
        other, _ = next(it for it in turns if it[0].time < coming.time < it[1].time)
        for calls, call in ((sheet.arrivals, coming), (sheet.departures, going)):
            calls[call.id] = call.model_copy(update={"preferred_platforms": other.preferred_platforms})
        planted.append(({coming.id, going.id}, {other.id, other.pinned_departure}))
    found = audit_sheet(sheet, sheet, Budget())
    named = [set(it.trains) for it in found.clashes]
    assert all(any(it & moved and it & met for it in named) for moved, met in planted)
    assert all(any(it & moved for moved, _ in planted) for it in named)
    assert found.proposal.is_fewest and 0 < len(found.proposal.changes) <= 2 * len(planted)
