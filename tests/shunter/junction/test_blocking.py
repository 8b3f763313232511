"""Worked examples. At 20 m/s a section takes 20 s, and the tail follows 5 s behind the head."""

import pytest

from shunter.junction.blocking import blocking_times, blocking_times_of
from shunter.junction.course import course_of
from shunter.junction.running import fastest_run
from tests.shunter.junction.tracks import line, train

MARGINS = {"formation_time": 12, "release_time": 3}
STOP = {"station": "S", "dwell": 30}


def fastest(junction, index=0):
    service = junction.trains[index]
    course = course_of(junction, service, service.routes[0])
    return course, fastest_run(course)


def held(junction):
    return {it.section: (round(it.start, 6), round(it.end, 6)) for it in blocking_times(*fastest(junction))}


@pytest.mark.parametrize(
    ("aspects", "locks"),
    [(2, [88, 88, 128, 128, 168, 168]), (3, [88, 88, 88, 88, 128, 128]), (4, [88] * 6)],
)
def test_a_block_is_locked_as_many_blocks_ahead_as_the_aspects_need(aspects, locks):
    # The head enters the blocks at 100, 140 and 180 s; the tail leaves a at 125 s, and each next 20 s later.
    releases = [128, 148, 168, 188, 208, 228]
    junction = line(train("T", 100), safety={"aspects": aspects, **MARGINS})
    assert list(held(junction).values()) == list(zip(locks, releases, strict=True))


def test_without_sectional_release_a_block_is_freed_as_one():
    junction = line(train("T", 100), safety={"aspects": 3, "sectional_release": False, **MARGINS})
    assert [end for _, end in held(junction).values()] == [148, 148, 188, 188, 228, 228]


def test_route_locking_locks_up_to_the_platform_and_then_the_rest():
    # Braking takes 200 m and 20 s, so it stands at 1,200 m from 170 to 200 s. The tail is clear of c after
    # 100 m from rest, which is sqrt(200) s; it is back at 20 m/s at 1,400 m and 220 s.
    junction = line(train("T", 100, stops=[STOP]), safety={"system": "route_locking", **MARGINS})
    assert held(junction) == {
        "a": (88, 128),
        "b": (88, 148),
        "c": (88, round(203 + 200**0.5, 6)),
        "d": (188, 238),
        "e": (188, 258),
        "f": (188, 278),
    }


def test_running_and_clearing_times_leave_out_the_dwell():
    platform = blocking_times(*fastest(line(train("T", 100, stops=[STOP]))))[2]
    assert (platform.running_time, platform.clearing_time) == pytest.approx((30, 200**0.5))


def test_a_limit_is_met_by_the_head_and_kept_until_the_tail_is_past():
    # From 20 to 10 m/s takes 150 m and 10 s.
    _, run = fastest(line(train("T", 0), limits={"c": 10}))
    corners = [
        (0, 0, 20),
        (32.5, 650, 20),
        (42.5, 800, 10),
        (92.5, 1300, 10),
        (102.5, 1450, 20),
        (150, 2400, 20),
    ]
    assert list(run.points) == [pytest.approx(corner) for corner in corners]


def test_a_block_may_have_its_own_length_limit_and_margins():
    junction = line(train("T", 0))
    own = {"lengths": {"a": 100}, "speed_limits": {"a": 10, "b": 10}, "formation_time": 7, "release_time": 1}
    junction = junction.replace(blocks=[junction.blocks[0].replace(**own), *junction.blocks[1:]])
    assert held(junction)["a"] == (-7, 21)


def test_a_turnaround_holds_the_platform_from_one_run_to_the_next():
    onward = train("Out", 300, routes=["out"], turnaround={"train": "In", "time": 60})
    junction = line(train("In", 0, routes=["in"]), onward, safety={"aspects": 2, **MARGINS})
    times = blocking_times_of(junction, [fastest(junction, index)[1] for index in (0, 1)])
    assert (times["In"][-1].start, times["In"][-1].end, times["Out"][0].start) == (28, 300, 300)
