import pytest

from shunter.junction import Plan, check
from shunter.junction.plan import Run
from tests.shunter.junction.tracks import line, train

STEADY = [(0, 0, 20), (120, 2400, 20)]
STOPPING = [(0, 0, 20), (50, 1000, 20), (70, 1200, 0), (100, 1200, 0), (120, 1400, 20), (170, 2400, 20)]
ARRIVING, LEAVING = STOPPING[:3], [(200, 0, 0), (220, 200, 20), (270, 1200, 20)]
FLOW = {"id": "F", "train_type": "unit", "traffic_class": "local", "routes": ["main"]}


def run(points=STEADY, name="T", route="main", **more):
    return Run(train=name, route=route, points=points, **more)


def broken(junction, *runs):
    return sorted({violation.rule for violation in check(junction, Plan(runs=runs)).violations})


@pytest.mark.parametrize(
    ("changes", "planned", "rules"),
    [
        ({}, run(), []),
        ({"stops": [{"station": "S", "arrival": 70, "departure": 100, "dwell": 30}]}, run(STOPPING), []),
        ({}, run(name="U"), ["J1"]),
        ({}, run(route="loop"), ["J1"]),
        ({}, run(name="U", flow="F"), ["J1"]),
        ({}, run([(0, 0, 20), (100, 2000, 20)]), ["J2"]),
        ({}, run([(0, 0, 20), (119, 2400, 20)]), ["J2"]),
        ({}, run([(0, 0, 20), (130, 2600, 20), (120, 2400, 20)]), ["J2"]),
        ({}, run([(0, 0, 20), (8, 120, 10), (236, 2400, 10)]), ["J3"]),
        ({}, run([(0, 0, 10), (8, 120, 20), (122, 2400, 20)]), ["J3"]),
        ({}, run([(0, 0, 24), (100, 2400, 24)]), ["J4"]),
        ({"entry_speed": 10}, run(), ["J5"]),
        ({"exit_speed": 10}, run(), ["J5"]),
        ({}, run([(0, 0, 20), (240, 2400, 0)]), ["J5"]),
        ({}, run().shifted(1), ["J6"]),
        ({"latest_entry": 1}, run().shifted(1), []),
        ({"latest_entry": 1}, run().shifted(2), ["J6"]),
        ({"stops": [{"station": "S", "earliest_arrival": 70, "latest_departure": 100}]}, run(STOPPING), []),
        ({"stops": [{"station": "S", "earliest_arrival": 71}]}, run(STOPPING), ["J7"]),
        ({"stops": [{"station": "S", "latest_departure": 99}]}, run(STOPPING), ["J7"]),
        ({"latest_exit": 119}, run(), ["J6"]),
        ({"earliest_exit": 121}, run(), ["J6"]),
        ({"stops": [{"station": "S"}]}, run(), ["J7"]),
        ({"stops": [{"station": "S", "arrival": 69}]}, run(STOPPING), ["J7"]),
        ({"stops": [{"station": "S", "departure": 101}]}, run(STOPPING), ["J7"]),
        ({"stops": [{"station": "S", "dwell": 31}]}, run(STOPPING), ["J7"]),
    ],
)
def test_each_rule_on_one_train(changes, planned, rules):
    assert broken(line(train("T", 0, **changes)), planned) == rules


def test_allowances_do_not_add_up():
    junction = line(train("T", 0))
    leap = [(0, step / 200, 20) for step in range(4001)]
    assert broken(junction, run([*leap, (119, 2400, 20)])) == ["J2"]
    jolt = [(0, 0, 10 + step / 200) for step in range(2001)]
    assert broken(junction, run([*jolt, (120, 2400, 20)])) == ["J3"]


def test_a_plan_is_held_to_its_shares():
    junction = line(flows=[FLOW, {**FLOW, "id": "G", "traffic_class": "goods"}])
    runs = [run(name="F1", flow="F"), run(name="G1", flow="G").shifted(100)]
    assert check(junction, Plan(runs=runs, shares={"goods": 0.5})).feasible
    (violation,) = check(junction, Plan(runs=runs[:1], shares={"goods": 0.5})).violations
    assert str(violation) == "share goods: 0 of 1 trains are less than its share of 50%"


def test_a_train_runs_once():
    assert broken(line(train("T", 0)), run(), run()) == ["J1"]


def test_a_limit_holds_until_the_tail_has_left():
    junction = line(train("T", 0), limits={"a": 10})
    assert broken(junction, run([(0, 0, 10), (40, 400, 10), (50, 550, 20), (142.5, 2400, 20)])) == ["J4"]
    assert broken(junction, run([(0, 0, 10), (50, 500, 10), (60, 650, 20), (147.5, 2400, 20)])) == []


def test_blocking_times_may_touch_but_not_overlap():
    # The first frees b 45 s after entering, and the second locks it as it enters.
    assert broken(line(train("T", 0), train("U", 45)), run(), run(name="U").shifted(45)) == []
    plan = Plan(runs=[run(), run(name="U").shifted(44.9)])
    violations = check(line(train("T", 0), train("U", 44.9)), plan).violations
    assert [it.place for it in violations] == ["b", "d", "f"]
    assert str(violations[0]) == "J9 b, 00:00:44.9: U locks it while T holds it, until 00:00:45"


def test_turnarounds_need_both_trains_one_platform_and_time():
    def turning(time=130, *others):
        onward = train("Out", 200, routes=["out", "out-loop"], turnaround={"train": "In", "time": time})
        return line(train("In", 0, routes=["in"]), onward, *others)

    arriving, leaving = run(ARRIVING, "In", "in"), run(LEAVING, "Out", "out")
    assert broken(turning(), arriving, leaving) == []
    assert broken(turning(), arriving) == broken(turning(), leaving) == ["J8"]
    assert broken(turning(131), arriving, leaving) == ["J8"]
    assert broken(turning(), arriving, run(LEAVING, "Out", "out-loop")) == ["J8"]
    assert broken(turning(130, train("T", 80)), arriving, leaving, run().shifted(80)) == ["J9"]


def test_trains_of_a_flow_enter_within_the_period_and_count_one_each():
    junction = line(train("T", 100, priority=3, penalties={"main": 0.5}), flows=[FLOW], period=600)
    runs = [run().shifted(100), run(name="F1", flow="F"), run(name="F2", flow="F").shifted(599)]
    verdict = check(junction, Plan(runs=runs))
    assert (verdict.feasible, verdict.cost, verdict.by_class) == (True, -4.5, {"unit": 1, "local": 2})
    assert broken(junction, run(name="F1", flow="F").shifted(600)) == ["J6"]
