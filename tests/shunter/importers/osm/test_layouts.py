"""Invented stations. `Sketch.draft` also walks each, so every test here is a test of safety too."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.errors import InputError
from tests.shunter.importers.osm.sketch import STOP, Sketch, assumed, lengths, reached, terminus
from tests.shunter.importers.osm.walker import journeys

BOTH_LINES = {"East line 1", "East line 2"}


@pytest.mark.parametrize("curve_radius", [None, 400])
def test_two_crossovers_let_each_platform_reach_both_lines(tmp_path, curve_radius):
    sketch = terminus(curve_radius=curve_radius).track((350, 4), (400, 0)).track((450, 0), (500, 4))
    station = sketch.draft(tmp_path)
    assert lengths(station.platforms) == {"1": 198, "2": 198}
    assert reached(station) == {"1": set(station.lines), "2": set(station.lines)}
    assert {line.direction for line in station.lines.values()} == {"in", "out"}
    assert "is a guess" in assumed(station) and "every platform, the number goes by its order" in assumed(
        station
    )


def test_a_crossover_serves_one_way_only_and_a_line_is_then_used_in_both(tmp_path):
    station = terminus().track((350, 4), (400, 0)).draft(tmp_path)
    assert reached(station) == {"1": BOTH_LINES, "2": {"East line 2"}}
    assert station.lines["East line 2"].direction == "both"


def test_a_single_track_neck_makes_a_chain(tmp_path):
    sketch = (
        Sketch()
        .platform(0, 200, 2, 8, ref="1;2")
        .track((0, 0), (2000, 0))
        .track((0, 10), (250, 10), (320, 0))
    )
    station = sketch.track((400, 0), (450, 5), (700, 5), service="siding").draft(tmp_path)
    first, second = station.throats.values()
    assert (len(first.inner), len(first.outer), second.outer) == (2, 1, ("Siding 1", "East line 1"))
    assert 250 < station.sidings["Siding 1"].length < 280


@pytest.mark.parametrize(
    ("tags", "from_first", "is_guess"),
    [
        ({"railway": "railway_crossing"}, 1, False),
        ({"railway": "switch", "railway:switch": "single_slip"}, 1, False),
        ({"railway": "switch", "railway:switch": "double_slip"}, 2, False),
        ({}, 2, True),
    ],
)
def test_where_two_tracks_cross_the_tags_say_whether_a_train_may_turn(tmp_path, tags, from_first, is_guess):
    sketch = Sketch().platform(0, 200, 2, 8, ref="1;2").node((350, 0), **tags).track((0, 0), (2000, 0))
    station = sketch.track((0, 10), (250, 10), (350, 0), (400, -5), (2000, -5)).draft(tmp_path)
    assert len(reached(station)["1"]) == from_first
    assert ("taken for slips" in assumed(station)) == is_guess


@pytest.mark.parametrize(
    ("tags", "conflict"),
    [
        ({}, True),
        ({"bridge": "no"}, True),
        ({"layer": "1"}, False),
        ({"bridge": "yes"}, False),
        ({"level": "-1"}, False),
    ],
)
def test_tracks_that_cross_with_no_node_conflict_unless_one_flies_over(tmp_path, tags, conflict):
    sketch = Sketch().platform(0, 200, 2, 8, ref="1;2").track((0, 0), (2000, 0)).track((0, 10), (250, 10))
    sketch.track((250, 10), (400, -5), **tags).track((400, -5), (2000, -5))
    first, second = (journey.gates["East throat"] for journey in journeys(sketch.draft(tmp_path)))
    assert ((first[0] - second[0]) * (first[1] - second[1]) < 0) == conflict


def test_a_track_that_crosses_another_twice_at_a_bend_does_not_join_it(tmp_path):
    sketch = Sketch().platform(0, 200, 2, 8, ref="1;2").track((0, 10), (250, 10), (320, 4), (2000, 4))
    station = sketch.track((0, 0), (200, 0), (300, 5.2), (480, -5), (2000, -5)).draft(tmp_path)
    assert [len(lines) for lines in reached(station).values()] == [1, 1]


def test_a_through_station_has_two_ends_and_keeps_the_mapped_directions(tmp_path):
    forward = {"railway:preferred_direction": "forward"}
    sketch = Sketch().track((2000, 4), (-2000, 4), **forward).track((-2000, 0), (2000, 0), **forward)
    sketch.platform(-100, 100, 6, 9, ref="7").platform(-100, 100, -5, -2, ref="Gleis 8")
    for x in (-400, 200):
        sketch.track((x, 0), (x + 50, 4)).track((x + 100, 4), (x + 150, 0))
    station = sketch.draft(tmp_path)
    assert reached(station) == {"7": set(station.lines), "8": set(station.lines)}
    assert {name: line.direction for name, line in station.lines.items()} == {
        "East line 1": "in",
        "East line 2": "out",
        "West line 1": "in",
        "West line 2": "out",
    }
    assert "guess" not in assumed(station)


def test_a_halt_on_plain_track_is_told_from_the_next_one(tmp_path):
    sketch = Sketch().track((-2500, 0), (2500, 0)).platform(-60, 60, 2, 5).platform(700, 900, 2, 5)
    assert lengths(sketch.draft(tmp_path).platforms) == {"1": 120}


def test_the_next_station_may_lie_just_beyond_a_switch(tmp_path):
    sketch = Sketch().track((-2000, 0), (2000, 0)).track((-2000, -4), (2000, -4)).track((250, 0), (300, -4))
    sketch.node((0, 0), **STOP, name="Midtown", ref="3").node((900, 0), **STOP, name="Eastham", ref="1")
    station = sketch.draft(tmp_path)
    assert lengths(station.platforms) == {"3": 400}
    assert "no platform beside the track" in assumed(station)


def test_each_platform_of_a_halt_on_double_track_serves_one_direction(tmp_path):
    sketch = Sketch().track((-2000, 0), (2000, 0)).track((-2000, 10), (2000, 10)).platform(-60, 60, 2, 8)
    station = sketch.draft(tmp_path)
    for lines in reached(station).values():
        assert sorted(station.lines[line].direction for line in lines) == ["in", "out"]


def test_the_platforms_of_a_terminus_nearby_are_no_sidings(tmp_path):
    sketch = Sketch().track((-2000, 0), (900, 0)).track((600, 0), (680, 10), (900, 10))
    station = sketch.platform(-60, 60, 2, 5).platform(700, 900, 2, 8).draft(tmp_path)
    assert (len(station.platforms), len(station.sidings), len(station.lines)) == (1, 0, 2)


def test_no_siding_is_reached_across_a_running_line_beyond_the_throat(tmp_path):
    sketch = terminus().track((300, 0), (350, -5), (650, -5), (790, 9), (1000, 9), service="yard")
    station = sketch.draft(tmp_path)
    assert all(y < 0 for siding in station.sidings for _, y in station.map.tracks[siding])


def test_a_platform_may_be_a_line_or_a_relation(tmp_path):
    sketch = Sketch().track((0, 0), (2000, 0)).track((0, -30), (2000, -30)).track((0, 4), (2000, 4))
    sketch.track((0, 9), (150, 9), railway="platform", ref="1")
    sketch.ways += [(((0, -28), (220, -28), (220, -24)), {}), (((220, -24), (0, -24), (0, -28)), {})]
    sketch.relations.append(((5, 6), {"type": "multipolygon", "railway": "platform", "ref": "2"}))
    assert lengths(sketch.draft(tmp_path).platforms) == {"1": 150, "2": 220}


def test_with_no_sign_of_a_platform_the_tracks_level_with_the_station_have_one(tmp_path):
    station = Sketch().track((-2000, 5), (2000, 5)).track((-2000, 10), (2000, 10)).draft(tmp_path)
    assert len(station.platforms) == 2 and "shows no platforms" in assumed(station)


def test_trams_metros_and_a_line_that_passes_by_are_left_out(tmp_path):
    sketch = terminus().track((-900, -40), (2000, -40)).track((0, 20), (900, 20), railway="tram")
    sketch.platform(0, 100, 22, 25, tram="yes").platform(0, 100, -38, -35, subway="yes")
    station = sketch.platform(0, 100, -45, -42, level="-2").draft(tmp_path)
    assert (len(station.platforms), len(station.lines)) == (2, 2)


def test_a_buffer_stop_short_of_the_end_and_a_switch_shorten_a_platform(tmp_path):
    sketch = Sketch().platform(0, 300, 2, 8).track((0, 0), (2000, 0)).node((40, 0), railway="buffer_stop")
    station = sketch.track((0, 10), (2000, 10)).track((260, 10), (300, 14), (900, 14)).draft(tmp_path)
    assert lengths(station.platforms) == {"1": 260, "2": 260}


def test_a_crossover_halfway_along_a_platform_does_not_cut_it_in_two(tmp_path):
    sketch = Sketch().platform(0, 400, 2, 8).track((0, 0), (2000, 0)).track((0, -4), (2000, -4))
    station = sketch.track((180, 0), (220, -4)).draft(tmp_path)
    assert lengths(station.platforms) == {"1": 400} and len(station.lines) == 1


def test_a_fan_of_sidings_keeps_its_lead_free_and_a_stub_is_no_siding(tmp_path):
    sketch = terminus().track((300, 0), (350, -5), (800, -5), service="yard")
    sketch.track((550, -5), (600, -10), (800, -10), service="yard")
    station = sketch.track((350, 4), (400, 9), (430, 9), service="yard").draft(tmp_path)
    assert lengths(station.sidings) == {"Siding 1": 218, "Siding 2": 218}


def test_two_sidings_that_run_into_each_other_end_where_they_are_still_apart(tmp_path):
    sketch = terminus().track((300, 0), (350, -5), (700, -5), service="yard")
    station = sketch.track((400, -5), (450, -10), (650, -10), (700, -5), service="yard").draft(tmp_path)
    assert lengths(station.sidings) == {"Siding 1": 238, "Siding 2": 238}


def test_tracks_that_meet_on_the_edge_of_the_map_are_one_line(tmp_path):
    sketch = (
        Sketch().platform(0, 200, 2, 8, ref="1;2").track((0, 0), (500, 0)).track((0, 10), (250, 10), (350, 0))
    )
    sketch.missing.add((500, 0))
    station = sketch.draft(tmp_path)
    assert [line.direction for line in station.lines.values()] == ["both"]
    assert "The map ends within" in assumed(station)


def test_a_balloon_loop_does_not_lead_back_into_the_station(tmp_path):
    loop = [(400, 0), (500, -10), (560, -30), (600, -60), (620, -100), (620, -140), (600, -180), (565, -205)]
    loop += [
        (520, -215),
        (475, -205),
        (440, -180),
        (420, -140),
        (410, -100),
        (390, -65),
        (350, -30),
        (300, -10),
    ]
    station = terminus().track(*loop, (230, 0)).draft(tmp_path)
    assert sorted(map(sorted, reached(station).values())) == [["East line 1"], ["East line 2"]]


_diagonals = st.tuples(
    st.integers(0, 9), st.integers(0, 5), st.sampled_from([-3, -2, -1, 1, 2, 3]), st.booleans()
)


@settings(max_examples=25)
@given(
    st.lists(_diagonals, max_size=12), st.lists(st.sampled_from([500, 2000, 2000]), min_size=6, max_size=6)
)
def test_any_throat_of_crossovers_and_ladders_is_drafted_safely(tmp_path, diagonals, ends):
    sketch = Sketch()
    for track, end in enumerate([2000, *ends[1:]]):
        sketch.track((0, 10 * track), (end + 300, 10 * track), **({"service": "yard"} if end < 2000 else {}))
        sketch.platform(0, 200, 10 * track + 2, 10 * track + 4, ref=str(track + 1))
    for number, (column, track, steps, has_slips) in enumerate(diagonals):
        rows = [track + step * (1 if steps > 0 else -1) for step in range(abs(steps) + 1)]
        points = [
            (250 + 37 * column + number + 50 * n, 10 * row) for n, row in enumerate(rows) if 0 <= row < 6
        ]
        if len(points) > 1:
            sketch.track(*(points if has_slips else (points[0], points[-1])))
    found = reached(sketch.draft(tmp_path))
    assert all(found[str(track)] for track, end in enumerate([2000, *ends[1:]], 1) if end == 2000)


_points = st.tuples(st.integers(-3, 12).map(lambda n: 60 * n), st.integers(-2, 3).map(lambda n: 5 * n))


@settings(max_examples=30)
@given(st.lists(st.lists(_points, min_size=1, max_size=4), max_size=8), st.lists(_points, max_size=3))
def test_a_scribble_over_a_station_is_drafted_safely_or_refused(tmp_path, tracks, missing):
    sketch = terminus()
    for points in tracks:
        sketch.track(*((x, y + (x * 7 + y) % 11 / 20) if y % 10 else (x, y) for x, y in points))
    sketch.missing.update(missing)
    with suppress(InputError):
        assert sketch.draft(tmp_path).platforms
