import time
from itertools import permutations

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.errors import InputError
from shunter.site import Shape, generate
from shunter.site.instance import Reuse
from stages.budget import Budget
from stages.site.assign import assign, program
from stages.site.assignment import Assignment, Pairing
from stages.site.edited_assignment import validate_assignment
from stages.site.maintain import maintain
from tests.stages.site.depot import arrival, departure, depot, initial

both_ways = pytest.mark.parametrize("integer_program", [False, True])
ANY = ("Red", "Orange", "Blue")
BUSY = generate(Shape(days=2, arrivals=300, max_maintenance=8, links=80), seed=3)


def covers(instance, integer_program=True):
    """By departure, its train and the maintenance that it gets."""
    assignment = assign(instance, Budget(), integer_program=integer_program)
    return {each.departure: " ".join([each.train, *each.maintenance]) for each in assignment.pairings}


@both_ways
def test_a_train_that_can_turn_at_the_platform_is_preferred(integer_program):
    instance = depot(arrival("Early", 6), arrival("Prompt", 9.7), arrival("Late", 10), departure("Out", 10))
    assert covers(instance, integer_program) == {"Out": "Prompt"}


@both_ways
def test_categories_and_initial_trains(integer_program):
    instance = depot(
        initial("Spare", "Blue"),
        arrival("Wrong", 6),
        departure("First", 8, ("Blue",)),
        departure("Second", 9, ("Blue", "Orange")),
    )
    assert len(found := covers(instance, integer_program)) == 1
    assert set(found.values()) == {"Spare"}


@pytest.mark.parametrize(
    ("km", "hours", "leaves", "expected"),
    [
        (50, 50, 12, {"Out": "Unit D"}),
        (500, 1, 12, {"Out": "Unit T"}),
        (50, 1, 12, {"Out": "Unit D T"}),
        (50, 1, 9, {}),
    ],
)
def test_maintenance_is_asked_for_when_needed_and_there_is_time(km, hours, leaves, expected):
    assert covers(depot(arrival("Unit", 6, km=km, hours=hours), departure("Out", leaves))) == expected


def test_no_maintenance_helps_beyond_the_full_range():
    assert covers(depot(arrival("Unit", 6), departure("Out", 12, km=1001))) == {}


@both_ways
def test_a_linked_arrival_inherits_category_and_range(integer_program):
    instance = depot(
        arrival("Unit", 5, "Blue", km=500),
        departure("Out", 6, ANY, km=450),
        arrival("Back", 9, "Red", km=900, link="Out"),
        departure("ForRed", 14),
        departure("ForBlue", 15, ("Blue",)),
    )
    assert covers(instance, integer_program) == {"Out": "Unit", "ForBlue": "Back D"}


def test_an_uncovered_link_leaves_the_arrival_as_listed():
    instance = depot(departure("Out", 6), arrival("Back", 9, link="Out"), departure("Again", 14))
    assert covers(instance) == {"Again": "Back"}


@both_ways
def test_a_preferred_reuse_is_met(integer_program):
    reuses = (Reuse(arrival="Wanted in", departure="Out"),)
    instance = depot(arrival("Wanted", 6, km=900), arrival("Other", 7), departure("Out", 12), reuses=reuses)
    assert covers(instance, integer_program) == {"Out": "Wanted"}


@both_ways
def test_a_convoy_stays_whole_position_for_position(integer_program):
    instance = depot(
        arrival("Tail", 6),
        arrival("Head", 6),
        arrival("One", 7),
        arrival("Two", 8),
        departure("Front", 12),
        departure("Rear", 12),
        joint_arrivals={"In": ("Head in", "Tail in")},
        joint_departures={"Out": ("Front", "Rear")},
    )
    assert covers(instance, integer_program) == {"Front": "Head", "Rear": "Tail"}


@both_ways
def test_joined_units_share_a_coupling_group(integer_program):
    instance = depot(
        arrival("Red", 5),
        arrival("Orange", 6, "Orange"),
        arrival("Blue", 8, "Blue"),
        departure("Front", 12, ANY),
        departure("Rear", 12, ANY),
        joint_departures={"Out": ("Front", "Rear")},
    )
    assert set(covers(instance, integer_program).values()) == {"Red", "Orange"}


def changed(row, **fields):
    return row.model_copy(update=fields)


def with_parameters(instance, **values):
    return changed(instance, parameters=changed(instance.parameters, **values))


@both_ways
def test_a_pinned_train_takes_its_own_departure_and_no_other(integer_program):
    pinned = changed(arrival("Pinned", 9.7), pinned_departure="Late")
    calls = (pinned, departure("Soon", 10), arrival("Other", 13.7), departure("Late", 14))
    assert covers(depot(*calls), integer_program) == {"Late": "Pinned"}
    with pytest.raises(InputError, match=r"(?s)pinned to Late.*pinned to Pinned"):
        pairings = Pairing(train="Pinned", departure="Soon"), Pairing(train="Other", departure="Late")
        validate_assignment(depot(*calls), Assignment(pairings=pairings))


@both_ways
def test_a_coupled_train_runs_through_without_a_stop_and_is_never_maintained(integer_program):
    def through(train, hour, **ranges):
        call = changed(arrival(train, hour, **ranges), pinned_departure=f"{train} on", through=True)
        return call, departure(f"{train} on", hour if not ranges else hour + 6)

    joints = {"joint_arrivals": {"In": ("a in", "b in")}, "joint_departures": {"On": ("a on", "b on")}}
    instance = depot(*through("a", 6), *through("b", 6), *through("worn", 7, km=1), **joints)
    instance = with_parameters(instance, min_resource_time=0)
    assert covers(instance, integer_program) == {"a on": "a", "b on": "b"}
    validate_assignment(instance, assign(instance, Budget()))


def test_a_call_needs_its_pinned_platform_and_may_take_another_sequence():
    instance = depot(arrival("Unit", 6), departure("Out", 12))
    closed = {
        "Bay": changed(instance.resources["Platform"], id="Bay"),
        "Shut": changed(instance.resources["Throat"], id="Shut", categories=()),
    }
    instance = changed(
        instance, resources=instance.resources | closed, sequences=instance.sequences | {"No": ("Shut",)}
    )

    def is_covered(**fields):
        return bool(covers(changed(instance, departures={"Out": changed(departure("Out", 12), **fields)})))

    assert [is_covered(pinned_platform=name) for name in ("Platform", "Bay")] == [True, False]
    assert [is_covered(sequence="No", other_sequences=it) for it in (("Out",), ())] == [True, False]


@pytest.mark.parametrize(("early", "late", "count"), [(0, 0, 0), (40, 40, 0), (42, 42, 1), (0, 90, 1)])
def test_calls_are_moved_apart_to_give_a_train_time_to_reverse(early, late, count):
    instance = depot(arrival("Unit", 6), departure("Out", 6.01))  # 36 s, and it takes 120 s.
    assert len(covers(with_parameters(instance, max_early=early, max_late=late))) == count


@both_ways
def test_under_strict_a_joint_departure_is_covered_whole_or_not_at_all(integer_program):
    calls = arrival("Unit", 5), departure("Front", 12), departure("Rear", 12)
    for more, counts in (((), [1, 0]), ((arrival("Second", 6),), [2, 2])):
        instance = depot(*calls, *more, joint_departures={"Out": ("Front", "Rear")})
        found = [covers(with_parameters(instance, strict=it), integer_program) for it in (False, True)]
        assert list(map(len, found)) == counts


@both_ways
@pytest.mark.parametrize(("price", "train"), [(0, "Prompt"), (100, "Alike")])
def test_a_train_turns_into_a_departure_that_prefers_the_same_platform(integer_program, price, train):
    wish = {"preferred_platforms": ("Platform",)}
    calls = (
        changed(arrival("Alike", 9.5), **wish),
        arrival("Prompt", 9.7),
        changed(departure("Out", 10), **wish),
    )
    assert covers(with_parameters(depot(*calls), platform_cost=price), integer_program) == {"Out": train}


def test_splitting_takes_time():
    calls = (arrival("Head", 6), arrival("Tail", 6), departure("Out", 6.1))
    assert covers(depot(*calls))
    assert not covers(depot(*calls, joint_arrivals={"In": ("Head in", "Tail in")}))


def test_the_program_mends_a_greedy_mistake():
    instance = depot(
        arrival("Blue", 5, "Blue"), arrival("Red", 9.7), departure("Any", 10, ANY), departure("ForRed", 12)
    )
    assert covers(instance, integer_program=False) == {"Any": "Red"}
    assert covers(instance) == {"Any": "Blue", "ForRed": "Red"}


@settings(max_examples=40)
@given(
    trains=st.lists(st.tuples(st.sampled_from(ANY), st.sampled_from([50, 300])), min_size=4, max_size=4),
    trips=st.lists(
        st.tuples(st.sets(st.sampled_from(ANY), min_size=1), st.sampled_from([40, 200])),
        min_size=4,
        max_size=4,
    ),
    quota=st.integers(0, 2),
)
def test_the_program_covers_as_many_as_brute_force(trains, trips, quota):
    def covered(order):
        fits = [km >= need for (kind, km), (kinds, need) in zip(order, trips, strict=True) if kind in kinds]
        return sum(fits) + min(quota, fits.count(False))

    arrivals = [arrival(f"T{n}", 6 + n / 10, kind, km) for n, (kind, km) in enumerate(trains)]
    departures = [departure(f"D{n}", 12 + n / 10, sorted(kinds), km) for n, (kinds, km) in enumerate(trips)]
    assert len(covers(depot(*arrivals, *departures, quota=quota))) == max(map(covered, permutations(trains)))


@settings(max_examples=15)
@given(st.integers(1, 4), st.integers(10, 150), st.integers(0, 6), st.integers(0, 1000), st.booleans())
def test_any_generated_site_gets_a_valid_assignment(days, arrivals, quota, seed, integer_program):
    instance = generate(Shape(days, arrivals, quota, links=arrivals // 4), seed)
    assignment = assign(instance, Budget(), integer_program=integer_program)
    assert assignment.pairings
    validate_assignment(instance, assignment)
    validate_assignment(instance, maintain(instance, assignment))


def test_a_time_out_falls_back_to_the_greedy(monkeypatch):
    greedy = assign(BUSY, Budget(), integer_program=False)
    assert assign(BUSY, Budget()) != greedy

    run = highspy.Highs.run
    monkeypatch.setattr(
        highspy.Highs, "run", lambda self: (self.setOptionValue("time_limit", 0.0), run(self))
    )
    assert assign(BUSY, Budget()) == greedy


def test_a_solver_that_is_cut_short_still_gives_a_valid_assignment(monkeypatch):
    monkeypatch.setattr(program, "MOST_NODES", 0)
    assignment = assign(BUSY, Budget())
    assert assignment.pairings
    validate_assignment(BUSY, assignment)


@pytest.mark.parametrize("iterations", [None, 1])
def test_a_spent_time_limit_skips_the_program_and_still_matches(monkeypatch, iterations):
    unhurried = assign(BUSY, Budget(), integer_program=False)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: pytest.fail("HiGHS was run"))
    assignment = assign(BUSY, Budget(deadline=time.monotonic(), iterations=iterations))
    validate_assignment(BUSY, assignment)
    assert len(assignment.pairings) >= 0.95 * len(unhurried.pairings)


EDITABLE = depot(
    arrival("Red", 6),
    arrival("Blue", 6.5, "Blue"),
    arrival("Worn", 7, km=10),
    arrival("Worn too", 7.5, km=10),
    arrival("Back", 20, km=900, link="Far"),
    departure("Dawn", 5),
    departure("Front", 12, ANY),
    departure("Rear", 12, ANY),
    departure("Far", 13, km=450),
    departure("Night", 23),
    joint_departures={"Pair": ("Front", "Rear")},
    quota=1,
)


@pytest.mark.parametrize(
    ("pairings", "message"),
    [
        ([("Worm", "Far", {})], r'no train "Worm" \(did you mean "Worn"'),
        ([("Red", "Nowhere", {})], 'no departure "Nowhere"'),
        ([("Red", "Far", {}), ("Red", "Night", {})], "train Red is in 2 pairings"),
        ([("Blue", "Far", {})], "Blue to Far: the train is a Blue, and the departure takes Red"),
        ([("Red", "Dawn", {})], "on site from d1 06:00:00, too late to leave at d1 05:00:00"),
        ([("Worn", "Far", {})], 'has 10 km left and needs 450 km; add "D"'),
        ([("Red", "Far", {}), ("Back", "Night", {})], "Back to Night: the train has 50 km left"),
        ([("Worn", "Far", {"D": 2})], "on day 2, but the train is on site from day 1 to 1"),
        ([("Red", "Front", {}), ("Blue", "Rear", {})], "Pair: its trains cannot be coupled"),
        ([("Worn", "Far", {"D": 1}), ("Worn too", "Night", {"D": 1})], "day 1 has 2 maintenance operations"),
        ([("Worn", "Far", {"D": 1}), ("Worn too", "Night", {"D": None})], "Worn too: no place"),
    ],
)
def test_a_bad_edit_is_explained(pairings, message):
    edited = Assignment(pairings=[Pairing(train=t, departure=d, maintenance=m) for t, d, m in pairings])
    with pytest.raises(InputError, match=message):
        validate_assignment(EDITABLE, edited)
