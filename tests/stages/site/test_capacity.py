"""The number of copies and its bound, against arithmetic, brute force and plans that the checker passes."""

import math
from functools import cache
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from shunter import InputError, Station
from shunter.site import Plan, check
from shunter.site.checker.trace import trace_plan
from shunter.site.fullness import fullness
from shunter.site.news import news_of
from shunter.station import translate
from shunter.station.copies import Copier, Copy
from stages.budget import Budget
from stages.site.capacity.saturation import Saturation
from stages.site.improve import improve
from tests.shunter.station.stations import random_stations

SEVEN = 7 * 3600
HOUR = range(SEVEN, SEVEN + 3601)


def saturation(station, likes, period=HOUR, parameters=None, **news):
    copier = Copier(station, likes, parameters or {}, news_of(**news))
    return copier, Saturation(copier, improve(copier.instance([]), Plan(), Budget(iterations=200)), period)


def filled(copier, search, steps=1600):
    fuller = search.fill(Budget(iterations=steps))
    verdict = check(copier.instance(fuller.copies), fuller.plan)
    assert verdict.feasible
    assert not {call for calls in fuller.copies.values() for call in calls} & {*verdict.moved_calls}
    return fuller


def halt(stay=600, arrives=5 * 3600, length=100, headway=0, platforms=1):
    """A train that leaves clears the throat in 30 s, and the next enters 60 s later and takes 30 s."""
    station = Station("Halt")
    for number in range(platforms):
        station.add_platform(number + 1, length)
    station.add_line("Main", headway=headway)
    station.add_stock("EMU", 100)
    station.add_train("In", arrives=arrives)
    station.add_train("Out", departs=arrives + stay)
    return station


@pytest.mark.parametrize(
    ("station", "options", "expected"),
    [
        (halt(), {}, (3600 + 120) // 720),
        (halt(stay=411), {}, (3600 + 120) // 531),
        (halt(stay=412), {}, (3600 + 120) // 532),
        (halt(length=250), {}, 5),  # A second train would block the first in.
        (halt(headway=180), {}, (3600 + 240) // 840),
        (halt(), {"parameters": {"slack": "1m"}}, (3600 + 180) // 780),
        (halt(), {"close": "1=07:22..07:38"}, 2 + 2),
        (halt(), {"close": "Main=07:00..07:30"}, 2),
        (halt(arrives=SEVEN + 1440), {}, 2 + 2),
        (halt(arrives=SEVEN + 1439), {}, 1 + 2),
        (halt(), {"parameters": {"turn_round": "11m"}}, 0),
    ],
)
def test_one_platform_gets_what_arithmetic_says(station, options, expected):
    copier, search = saturation(station, ["Out", "In"], **options)
    assert len(filled(copier, search).copies) == search.bound == expected


def test_through_trains_follow_each_other_at_the_lines_headway():
    station = Station("Halt")
    station.add_platform(1, 100)
    for name, direction in (("West", "in"), ("East", "out")):
        station.add_line(name, direction, headway="5m")
        station.add_throat(f"{name} end", [1], [name])
    station.add_train("T", arrives="07:30", departs="07:32")
    copier, search = saturation(station, ["T"])
    fuller = filled(copier, search)
    assert [it.arrives - SEVEN for it in sorted(fuller.copies)] == [
        it for it in range(0, 3600, 300) if it != 1800
    ]
    assert search.bound == 11 and "headway" in search.ceilings[0].reason
    shares = {it.name: it.share for it in fullness(trace_plan(fuller.instance, fuller.plan), HOUR)}
    assert (shares["Platform 1"], shares["West"], shares["West end"]) == (0.4, 1, 0.2)


@pytest.mark.parametrize("undone_cost", [None, 1])
def test_a_depot_takes_as_many_copies_as_its_cleaner_has_time_for(undone_cost):
    station = halt(stay=1500, platforms=4)
    station.add_task("cleaning", [1, 2, 3, 4], "20m", team="Cleaners", undone_cost=undone_cost)
    station.add_team("Cleaners", 1)
    station.trains[0] = station.trains[0].model_copy(update={"service": "cleaning"})
    copier, search = saturation(station, ["In", "Out"], range(SEVEN, SEVEN + 4000))
    assert len(filled(copier, search, 8000).copies) == 3
    assert search.bound == 3 or undone_cost


def test_the_stations_own_train_moves_to_make_room_only_if_it_may():
    copier, search = saturation(halt(arrives=SEVEN + 1380), ["In", "Out"], parameters={"max_late": "1m"})
    assert len(filled(copier, search, 8000).copies) == 4 <= search.bound


def most_by_brute_force(platforms, headway, stay, own, period):
    """One line and one throat, in steps of 30 s, of which every time is a multiple."""

    def clash(one, other):
        (first, platform), (second, other_platform) = sorted((one, other))
        if platform == other_platform and second < first + stay:
            return True
        # Each move as its way, and its times at the throat and at the line.
        moves = ([("in", it - 30, it - 30), ("out", it + stay, it + stay + 30)] for it in (first, second))
        return any(
            abs(a[1] - b[1]) < (60 if a[0] == b[0] else 90) or abs(a[2] - b[2]) < max(headway, 60)
            for a, b in product(*moves)
        )

    @cache
    def most(time, recent):
        if time + stay not in period:
            return 0
        recent = tuple(it for it in recent if it[0] > time - stay - headway - 120)
        free = [(time, it) for it in range(platforms)]
        free = [it for it in free if not any(clash(it, other) for other in (*recent, (own, 0)))]
        return max([most(time + 30, recent), *(1 + most(time + 30, (*recent, it)) for it in free)])

    return most(period.start, ())


@settings(max_examples=8)
@given(st.integers(1, 2), st.sampled_from([0, 120, 180]), st.integers(8, 14), st.integers(-10, 50))
def test_brute_force_lies_between_the_search_and_the_bound(platforms, headway, stay, own):
    period, stay, own = range(SEVEN, SEVEN + 1501), 30 * stay, SEVEN + 30 * own
    copier, search = saturation(halt(stay, own, headway=headway, platforms=platforms), ["In", "Out"], period)
    most = most_by_brute_force(platforms, headway, stay, own, period)
    found = len(filled(copier, search, 400).copies)
    assert found <= most <= search.bound and (platforms > 1 or found == search.bound)


@pytest.mark.filterwarnings("ignore::shunter.InputWarning")
@settings(max_examples=10)
@given(random_stations(), st.sampled_from([60, 300, 1200]), st.sampled_from(["0s", "3m"]), st.data())
def test_no_plan_beats_the_bound(station, stay, late, data):
    ends = st.sampled_from(["", "West", "East"])
    cells = {"origin": data.draw(ends), "destination": data.draw(ends), "date": station.first_day}
    cells["stock"] = data.draw(st.sampled_from(["EMU", "2 x EMU", "EMU + Short EMU"]))
    if data.draw(st.booleans()):
        station.add_train("X", arrives=SEVEN, departs=SEVEN + stay, **cells)
    else:
        station.add_train("X", arrives=SEVEN, **cells)
        station.add_train("Y", departs=SEVEN + stay, **cells)
    middle = data.draw(st.sampled_from([*translate(station).arrivals.values()])).time
    likes, period = sorted({"X", station.trains[-1].name}), range(middle - 900, middle + 901)
    copier, search = saturation(station, likes, period, {"max_late": late})
    assume(period[0] in copier.open and period[-1] in copier.open)
    bound, search.bound = search.bound, math.inf
    assert len(filled(copier, search, 800).copies) <= bound


def test_a_copy_stays_in_the_group_that_names_its_train():
    station = halt()
    station.add_group("Named", names=["In", "Out"], turn_round="5m")
    instance = Copier(station, ["In", "Out"], {}).instance([Copy(SEVEN, 0)])
    assert [it.group for it in (*instance.arrivals.values(), *instance.departures.values())] == ["Named"] * 4


@pytest.mark.parametrize(
    ("likes", "message"),
    [(["In"], "name its departure"), (["Outt"], 'did you mean "Out"'), (["In", "Long"], "same units")],
)
def test_what_cannot_be_copied_is_refused(likes, message):
    station = halt()
    station.add_train("Long", departs="09:00", stock="2 x EMU")
    with pytest.raises(InputError, match=message):
        Copier(station, likes, {})
