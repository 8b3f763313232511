"""Each case breaks one rule and no other; where a limit is involved, a twin stands exactly on it."""

import pytest

from shunter.clock import DAY
from shunter.site.checker import check
from shunter.site.instance import Closure, Gate, ImposedMove
from shunter.site.plan import Event
from shunter.site.plan import EventKind as Is
from tests.shunter.site.checker.scene import ASSEMBLY, CROSSING, HEADWAY, JUNCTION, REVERSAL, SHORTEST, Scene

CASES = []


def breaks(rule):
    """The case takes a scene and `wrong`: it must break the rule if that is 1, and be feasible if it is 0."""

    def register(case):
        CASES.append(pytest.param(case, rule, id=f"{rule}-{case.__name__}"))
        return case

    return register


def passing_through(scene, **departure):
    scene.arrive("a", 1000)
    scene.depart("a", 2000, **departure)


def standing(scene, trains, place):
    for train in trains:
        scene.start(train, place)


@breaks("S1")
def no_exit_from_the_system(scene, wrong):
    passing_through(scene)
    if wrong:
        scene.events["a"].pop()


@breaks("S1")
def event_names_another_resource(scene, wrong):
    passing_through(scene)
    scene.edit("a", Is.ARRIVAL, "P1", resource="P2" if wrong else "P1")


@breaks("S1")
def back_in_time(scene, wrong):
    scene.start("a", "ShedD")
    scene.maintain("a", 100, "D")
    scene.move("a", 1900 - wrong, "P1")


@breaks("S1")
def unknown_train(scene, wrong):
    scene.start("a", "Yard")
    if wrong:
        del scene.fields["initial_trains"]["a"]


@breaks("S2")
def initial_train_elsewhere(scene, wrong):
    scene.start("a", "Yard")
    scene.change("initial_trains", "a", resource="Neck" if wrong else "Yard")


@breaks("S2")
def arrives_early(scene, wrong):
    passing_through(scene)
    scene.change("arrivals", "in-a", time=1000 + wrong)


@breaks("S2")
def arrives_by_another_sequence(scene, wrong):
    scene.arrive("a", 1000, by="East" if wrong else "West")
    scene.change("arrivals", "in-a", sequence="FromWest")


@breaks("S2")
def appears_inside_the_site(scene, wrong):
    passing_through(scene)
    scene.edit("a", Is.ENTER_RESOURCE, "West", gate="A3" if wrong else "A2")


@breaks("S3")
def departs_early(scene, wrong):
    passing_through(scene)
    scene.change("departures", "out-a", time=2000 + wrong)


@breaks("S3")
def departs_by_another_sequence(scene, wrong):
    passing_through(scene, by="West" if wrong else "East")
    scene.change("departures", "out-a", sequence="ToEast")


@breaks("S3")
def vanishes_before_the_end(scene, wrong):
    scene.start("a", "Yard")
    scene.close()
    for kind in (Is.EXIT_RESOURCE, Is.EXIT_SYSTEM):
        scene.edit("a", kind, "Yard", time=2 * DAY - 1 - wrong)


@breaks("S4")
def gates_do_not_meet(scene, wrong):
    passing_through(scene)
    scene.edit("a", Is.EXIT_RESOURCE, "West", gate="B2" if wrong else "B1")


@breaks("S4")
def gap_between_resources(scene, wrong):
    scene.start("a", "P1")
    scene.move("a", 500, "Neck")
    scene.edit("a", Is.ENTER_RESOURCE, "Neck", time=500 + CROSSING + wrong)


@breaks("S5")
def crosses_too_fast(scene, wrong):
    passing_through(scene)
    scene.change("resources", "West", crossing_time=CROSSING + wrong)


@breaks("S5")
def turns_on_a_track_group(scene, wrong):
    scene.start("a", "P1")
    scene.move("a", 500, "Neck")
    if wrong:
        scene.edit("a", Is.EXIT_RESOURCE, "East", gate="A2")
        scene.events["a"][-1] = Event(500 + CROSSING, Is.ENTER_RESOURCE, "P2", "B1")
        scene.place["a"] = "P2"


@breaks("S6")
def stays_too_briefly(scene, wrong):
    scene.arrive("a", 1000)
    scene.depart("a", 1000 + SHORTEST - wrong)


@breaks("S6")
def reverses_too_fast(scene, wrong):
    scene.arrive("a", 1000)
    scene.depart("a", 1000 + REVERSAL - wrong, by="West")


@breaks("S7")
def junction_too_short(scene, wrong):
    standing(scene, "ab", "Neck")
    scene.join("a", "b", 100)
    scene.set_parameters(junction_time=JUNCTION + wrong)


@breaks("S7")
def maintenance_never_ends(scene, wrong):
    scene.start("a", "ShedD")
    scene.maintain("a", 100, "D")
    if wrong:
        scene.events["a"].pop()


@breaks("A1")
def two_trains_for_one_departure(scene, wrong):
    scene.start("a", "P1")
    scene.start("b", "P2")
    scene.depart("a", 1000)
    scene.depart("b", 1000, way=1)
    scene.edit("b", Is.DEPARTURE, "P2", complement="out-a" if wrong else "out-b")


@breaks("A2")
def category_not_allowed_to_depart(scene, wrong):
    passing_through(scene, categories=("Long",) if wrong else ("Short",))


@breaks("A2")
def category_is_inherited_by_a_link(scene, wrong):
    scene.start("x", "P1", "Long")
    scene.depart("x", 500)
    passing_through(scene, categories=("Short",))
    scene.change("arrivals", "in-a", linked_departure="out-x")
    if not wrong:
        del scene.events["x"]


@breaks("A3")
def too_little_distance(scene, wrong):
    passing_through(scene, distance_required=500 + wrong)


@breaks("A3")
def too_little_time(scene, wrong):
    passing_through(scene, time_required=50_000 + wrong)


@breaks("A3")
def range_is_inherited_by_a_link(scene, wrong):
    scene.start("x", "ShedD")
    scene.maintain("x", 0, "D")
    scene.move("x", 1800, "P1")
    scene.depart("x", 2500, distance_required=300)
    scene.arrive("a", 5000, linked_departure="out-x")
    scene.depart("a", 6000, distance_required=1000 - 300 + wrong)


@breaks("M1")
def wrong_type_of_facility(scene, wrong):
    scene.start("a", "ShedT")
    scene.maintain("a", 100, "D" if wrong else "T")


@breaks("M1")
def wrong_duration(scene, wrong):
    scene.start("a", "ShedT")
    scene.maintain("a", 100, "T")
    scene.change("categories", "Short", time_maintenance_time=900 - wrong)


@breaks("M1")
def maintained_twice(scene, wrong):
    scene.start("a", "ShedT")
    for time in (100, 2000)[: 1 + wrong]:
        scene.maintain("a", time, "T")


@breaks("M2")
def over_the_daily_quota(scene, wrong):
    standing(scene, "abc", "ShedD")
    scene.join("a", "b", 100)
    scene.maintain("a+b", 1000, "D")
    scene.maintain("c", DAY - wrong, "D")
    scene.set_parameters(max_maintenance=2)


@breaks("R1")
def category_not_allowed_on_a_track_group(scene, wrong):
    passing_through(scene)
    scene.change("resources", "East", categories=("Long",) if wrong else ("Short",))


@breaks("R2")
def track_too_short(scene, wrong):
    scene.arrive("a+b", 1000)
    scene.change("resources", "P1", length=100 - wrong)


@breaks("R2")
def single_track_full(scene, wrong):
    standing(scene, "abc", "Neck")
    scene.change("resources", "Neck", capacity=3 - wrong)


@breaks("R2")
def yard_places_taken(scene, wrong):
    scene.start("a", "Sidings")
    scene.move("a", 500, "P1")
    scene.fields["closures"] = (Closure(resource="Sidings", begin=500 - wrong, end=900, places=9),)


@breaks("R3")
def enters_before_the_track_reopens(scene, wrong):
    passing_through(scene)
    long, short = Closure(resource="P1", begin=0, end=1000 + wrong), Closure(resource="P1", begin=5, end=9)
    scene.fields["closures"] = (long, short)


@breaks("R3")
def leaves_after_the_track_shuts(scene, wrong):
    passing_through(scene)
    scene.fields["closures"] = (Closure(resource="P1", begin=2000 - wrong, end=3000),)


@breaks("R4")
def outstays_the_larger_limit(scene, wrong):
    passing_through(scene, max_dwell=1000 - wrong)
    scene.change("arrivals", "in-a", max_dwell=400)


@breaks("R4")
def parks_at_a_platform(scene, wrong):
    scene.start("a", "P1")
    scene.move("a", 300 + wrong, "Neck")
    scene.set_parameters(max_dwell_time=300)


@breaks("R5")
def overtakes_at_a_platform(scene, wrong):
    scene.arrive("a", 1000)
    scene.arrive("b", 2000)
    scene.depart("b" if wrong else "a", 3000)


@breaks("R5")
def initial_trains_stand_in_file_order(scene, wrong):
    standing(scene, "ba", "Neck")
    scene.set_parameters(min_resource_time=0)
    scene.move("a" if wrong else "b", 0, "P1")


@breaks("R5")
def two_trains_leave_through_each_other(scene, wrong):
    standing(scene, "ba" if wrong else "ab", "P1")
    scene.depart("a", 1000, by="West")
    scene.depart("b", 1000, by="East")


@breaks("R5")
def one_side_used_twice_in_a_second(scene, wrong):
    scene.change("resources", "West", headway=0)
    scene.arrive("a", 1000)
    scene.arrive("b", 1001 - wrong)


@breaks("R5")
def rear_part_leaves_a_yard_first(scene, wrong):
    standing(scene, "abc", "Sidings")
    scene.join("b", "c", 100)
    scene.split("b", "c", 500)
    scene.move("c" if wrong else "b", 1000, "P1")


@breaks("R6")
def follows_too_closely(scene, wrong):
    scene.arrive("a", 1000, "P1", way=1)
    scene.arrive("b", 1000 + HEADWAY - wrong, "P2", way=0)


@breaks("R6")
def only_crossing_moves_conflict(scene, wrong):
    scene.arrive("a", 1000, "P1", way=wrong)
    scene.arrive("b", 1000, "P2", way=1 - wrong)


@breaks("R6")
def meets_an_imposed_move(scene, wrong):
    scene.arrive("a", 1000)
    time = 1000 + HEADWAY - wrong
    scene.fields["imposed_moves"] = (
        ImposedMove(resource="West", time=time, entry_side="B", gate_a=1, gate_b=2),
    ) * 2


@breaks("R6")
def meets_its_own_move(scene, wrong):
    scene.set_parameters(reversal_time=SHORTEST)
    scene.arrive("a", 1000)
    scene.depart("a", 1000 + HEADWAY - wrong, by="West")


@breaks("C1")
def one_of_a_convoy_is_maintained(scene, wrong):
    scene.arrive("a+b", 1000)
    scene.move("a+b", 2000, "ShedT")
    scene.maintain("a" if wrong else "a+b", 3000, "T")


@breaks("C1")
def convoy_is_misnamed(scene, wrong):
    scene.arrive("a+b", 1000)
    scene.split("a", "b", 2000)
    for train in "ab" * wrong:
        scene.edit(train, Is.BEGIN_DISJUNCTION, "P1", complement="b+a")


@breaks("C2")
def joined_in_the_wrong_order(scene, wrong):
    scene.start("a", "Yard")
    scene.start("b", "Stub")
    scene.move("b", 500, "Yard")
    scene.join(*("ab" if wrong else "ba"), 1000)


@breaks("C2")
def joined_across_a_third_train(scene, wrong):
    standing(scene, "abc", "Neck" if wrong else "Yard")
    scene.join("a", "c", 100)


@breaks("C2")
def three_trains_joined_at_once(scene, wrong):
    standing(scene, "abc", "Neck")
    if wrong:
        scene.join("a", "b+c", 500)
        for train in "bc":
            scene.edit(train, Is.BEGIN_JUNCTION, "Neck", complement=train)
    else:
        scene.join("b", "c", 100)
        scene.join("a", "b+c", 500)


@breaks("C3")
def cut_in_three(scene, wrong):
    scene.arrive("a+b+c", 1000)
    scene.split("a", "b+c", 2000)
    for train in "bc" * wrong:
        scene.edit(train, Is.END_DISJUNCTION, "P1", complement=train)


@breaks("C4")
def gates_of_one_letter_turn_a_convoy(scene, wrong):
    scene.arrive("a+b", 1000, "P1")
    scene.move("a+b", 2000, "ShedD")
    scene.split("b", "a", 2500)
    scene.join("b", "a", 2700)
    scene.move("a+b", 3000, "P2")
    scene.depart("b+a" if wrong else "a+b", 4000)


@breaks("C4")
def coupled_too_late(scene, wrong):
    standing(scene, "ab", "P1")
    scene.join("a", "b", 100)
    scene.depart("a+b", 100 + JUNCTION + ASSEMBLY - wrong)


@breaks("C4")
def convoy_takes_two_separate_departures(scene, wrong):
    scene.arrive("a+b", 1000)
    scene.depart("a+b", 2000)
    if wrong:
        scene.fields["joint_departures"] = {}


@breaks("C4")
def joint_departure_leaves_apart(scene, wrong):
    scene.start("a", "P1")
    scene.start("b", "P2")
    scene.depart("a", 1000)
    scene.depart("b", 1000, way=1)
    scene.fields["joint_departures"] = {"both": ("out-a", "out-b")}
    if not wrong:
        del scene.events["b"]


@breaks("C5")
def coupling_groups_differ(scene, wrong):
    scene.start("a", "Neck")
    scene.start("b", "Neck", "Long" if wrong else "Medium")
    scene.join("a", "b", 100)


@breaks("S2")
def moved_later_than_allowed(scene, wrong):
    passing_through(scene)
    scene.set_parameters(max_early=500, max_late=60)
    scene.change("arrivals", "in-a", time=1000 - 60 - wrong)


@breaks("S3")
def moved_earlier_than_allowed(scene, wrong):
    passing_through(scene)
    scene.set_parameters(max_early=60, max_late=500)
    scene.change("departures", "out-a", time=2000 + 60 + wrong)


@breaks("S3")
def moved_past_the_horizon(scene, wrong):
    scene.arrive("a", 1000)
    scene.depart("a", 2 * DAY - 1 + wrong)
    scene.set_parameters(max_late=60)
    scene.change("departures", "out-a", time=2 * DAY - 10)


@breaks("C1")
def coupled_call_moves_as_one(scene, wrong):
    scene.arrive("a+b", 1000)
    scene.set_parameters(max_late=HEADWAY)
    scene.events["b"] = [event._replace(time=event.time + HEADWAY * wrong) for event in scene.events["b"]]


@breaks("A4")
def comes_back_before_it_left(scene, wrong):
    passing_through(scene)
    scene.arrive("b", 2001 - wrong, "P2", linked_departure="out-a")
    scene.set_parameters(max_early=500)
    scene.change("arrivals", "in-b", time=2300)


@breaks("S2")
def arrives_by_its_other_sequence(scene, wrong):
    scene.arrive("a", 1000, by="East")
    scene.change("arrivals", "in-a", sequence="FromWest", other_sequences=() if wrong else ("FromEast",))


@breaks("S3")
def departs_by_its_other_sequence(scene, wrong):
    passing_through(scene)
    scene.change("departures", "out-a", sequence="ToWest", other_sequences=() if wrong else ("ToEast",))


@breaks("S8")
def arrives_by_the_wrong_line(scene, wrong):
    scene.arrive("a", 1000, way=wrong, lines=(Gate(resource="West", side="A", number=1),))


@breaks("S8")
def departs_by_the_wrong_line(scene, wrong):
    passing_through(scene, way=wrong, lines=(Gate(resource="East", side="B", number=1),))


@breaks("S9")
def route_is_missing_one_way(scene, wrong):
    scene.arrive("a", 1000, "P2")
    scene.change("resources", "West", missing_routes=(("A1", "B2") if wrong else ("B2", "A1"),))


@breaks("R6")
def slack_lengthens_the_headway(scene, wrong):
    scene.set_parameters(slack=30)
    scene.arrive("a", 1000, "P1")
    scene.arrive("b", 1000 + HEADWAY + 30 - wrong, "P2")


@breaks("R7")
def platform_is_taken_too_soon(scene, wrong):
    scene.set_parameters(slack=30)
    passing_through(scene)
    scene.arrive("b", 2030 - wrong)


@breaks("R7")
def entering_before_the_other_leaves_needs_no_slack(scene, wrong):
    scene.set_parameters(slack=30)
    passing_through(scene)
    scene.arrive("b", 1999 + wrong)


@breaks("C4")
def strict_convoy_is_assembled_at_its_arrival(scene, wrong):
    scene.set_parameters(strict=True)
    scene.arrive("a+b", 1000)
    scene.depart("a+b", 1000 + ASSEMBLY - wrong)


@breaks("C6")
def half_a_joint_arrival(scene, wrong):
    scene.set_parameters(strict=bool(wrong))
    scene.arrive("a+b", 1000)
    del scene.events["b"]


@breaks("C6")
def half_a_joint_departure(scene, wrong):
    scene.set_parameters(strict=True)
    standing(scene, "ab", "P1")
    scene.join("a", "b", 100)
    scene.depart("a+b", 2000)
    if wrong:
        scene.fields["departures"]["out-c"] = scene.fields["departures"]["out-b"].model_copy(
            update={"id": "out-c"}
        )
        scene.fields["joint_departures"] = {"all": ("out-a", "out-b", "out-c")}


def maintained_apart(scene):
    scene.arrive("a+b", 1000)
    scene.move("a+b", 2000, "ShedT")
    scene.split("a", "b", 2100)
    scene.maintain("a", 2300, "T")


@breaks("C7")
def parted_maintained_and_joined(scene, wrong):
    scene.set_parameters(strict=bool(wrong))
    maintained_apart(scene)
    scene.join("a", "b", 4000)
    scene.move("a+b", 5000, "Yard")


@breaks("C7")
def parted_and_maintained_may_leave_apart(scene, wrong):
    scene.set_parameters(strict=True)
    maintained_apart(scene)
    if wrong:
        scene.join("a", "b", 4000)
    scene.move("a+b" if wrong else "a", 5000, "Yard")


@breaks("P1")
def served_away_from_its_pin(scene, wrong):
    passing_through(scene, pinned_platform="P2" if wrong else "P1")


@breaks("P2")
def pinned_arrival_stays_on_site(scene, wrong):
    passing_through(scene)
    scene.change("arrivals", "in-a", pinned_departure="out-a")
    del scene.events["a"]
    if wrong:
        scene.arrive("a", 1000, pinned_departure="out-a")


@breaks("P2")
def pinned_departure_has_another_train(scene, wrong):
    passing_through(scene)
    scene.arrive("b", 500, "P2")
    del scene.events["b"]
    scene.change("arrivals", "in-b" if wrong else "in-a", pinned_departure="out-a")


@breaks("P3")
def through_train_leaves_its_platform(scene, wrong):
    scene.arrive("a", 1000, pinned_departure="out-a", through=True)
    if wrong:
        scene.move("a", 1500, "Neck")
        scene.move("a", 2000, "P1")
    scene.depart("a", 3000)


@pytest.mark.parametrize(("case", "rule"), CASES)
@pytest.mark.parametrize("wrong", [0, 1], ids=["kept", "broken"])
def test_rule(case, rule, wrong):
    scene = Scene()
    case(scene, wrong)
    verdict = check(*scene.build())
    assert {violation.rule for violation in verdict.violations} == ({rule} if wrong else set())
    assert verdict.feasible == (not wrong)


def test_every_rule_has_a_case():
    counts = {"S": 9, "A": 4, "M": 2, "R": 7, "C": 7, "P": 3}
    rules = {f"{letter}{number + 1}" for letter, count in counts.items() for number in range(count)}
    assert {case.values[1] for case in CASES} == rules
