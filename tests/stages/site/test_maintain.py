from collections import Counter
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shunter.errors import InputError
from stages.site.assign.quota import Quota
from stages.site.assignment import Assignment, Pairing
from stages.site.maintain import maintain
from tests.stages.site.depot import arrival, departure, depot

STAYS = st.lists(st.lists(st.integers(1, 4), min_size=2, max_size=2).map(sorted).map(tuple), max_size=6)


def staying(stays, quota, chosen=()):
    """A worn train for each pair of a first and a last day on site."""
    calls, pairings = [], []
    for n, (first, last) in enumerate(stays):
        calls += [arrival(f"T{n}", 24 * first - 18, km=0), departure(f"D{n}", 24 * last - 6)]
        pairings.append(Pairing(train=f"T{n}", departure=f"D{n}", maintenance={"D": dict(chosen).get(n)}))
    return depot(*calls, days=4, quota=quota), Assignment(pairings=pairings)


def days_of(assignment):
    return [pairing.maintenance["D"] for pairing in assignment.pairings]


@given(STAYS, st.integers(0, 2))
def test_days_are_found_whenever_brute_force_finds_any(stays, quota):
    def allowed(days):
        return max(Counter(days).values(), default=0) <= quota

    possible = any(map(allowed, product(*(range(first, last + 1) for first, last in stays))))
    instance, assignment = staying(stays, quota)
    assert Quota(instance.parameters).fits(stays) == possible
    if possible:
        days = days_of(maintain(instance, assignment))
        assert allowed(days)
        assert all(first <= day <= last for day, (first, last) in zip(days, stays, strict=True))
    else:
        with pytest.raises(InputError, match="no place for maintenance D"):
            maintain(instance, assignment)


def test_a_chosen_day_is_kept_and_counted():
    assert days_of(maintain(*staying([(1, 3), (1, 2)], quota=1))) == [2, 1]
    assert days_of(maintain(*staying([(1, 3), (1, 2)], quota=1, chosen={0: 1}))) == [1, 2]


def test_the_second_operation_waits_for_the_first():
    instance = depot(arrival("Unit", 23, km=0, hours=0), departure("Out", 36))
    both = Assignment(pairings=[Pairing(train="Unit", departure="Out", maintenance={"D": None, "T": None})])
    assert maintain(instance, both).pairings[0].maintenance == {"D": 1, "T": 2}
