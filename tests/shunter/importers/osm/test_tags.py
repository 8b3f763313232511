"""What a map's tags mean for the draft, and slips of the mapper's hand."""

import pytest
from shapely import LineString

from shunter.station import translate
from tests.shunter.importers.osm.sketch import STOP, Sketch, assumed, lengths, reached, terminus

PREFERRED, BIDIRECTIONAL = "railway:preferred_direction", "railway:bidirectional"


def two_tracks(first=(), second=()):
    """They run on eastwards from buffer stops at x = 0, with crossovers both ways."""
    sketch = Sketch().track((0, 0), (600, 0)).track((0, 10), (600, 10))
    sketch.track((600, 0), (2000, 0), **dict(first)).track((600, 10), (2000, 10), **dict(second))
    return sketch.track((420, 0), (490, 10)).track((530, 10), (600, 0))


def by_place(station):
    """The platforms' numbers, from south to north."""
    return sorted(station.platforms, key=lambda name: station.map.tracks[name][0][1])


@pytest.mark.parametrize(
    ("y", "tags"),
    [
        (5, {"layer": "-2", "tunnel": "yes"}),
        (5, {"layer": "1"}),
        (1, {"tunnel": "yes"}),
        (1, {"bridge": "viaduct", "layer": "1"}),
        (9, {"level": "-1"}),
        (9, {"location": "underground"}),
    ],
)
def test_a_line_over_or_under_a_platform_neither_stops_there_nor_hides_its_track(tmp_path, y, tags):
    sketch = two_tracks().platform(0, 200, 2, 8).track((-2000, y), (2000, y), **tags)
    station = sketch.draft(tmp_path)
    assert (lengths(station.platforms), len(station.lines)) == ({"1": 200, "2": 200}, 2)


@pytest.mark.parametrize("platform", [{}, {"layer": "1"}, {"layer": "2", "level": "2"}])
def test_a_platform_on_a_viaduct_need_not_have_its_layer(tmp_path, platform):
    sketch = Sketch().platform(0, 200, 2, 8, **platform).track((-2000, 5), (2000, 5))
    for y in (0, 10):
        sketch.track((0, y), (2000, y), bridge="viaduct", layer="1")
    station = sketch.draft(tmp_path)
    assert [round(station.map.tracks[name][0][1]) for name in by_place(station)] == [0, 10]


def test_without_platforms_a_tunnel_below_the_station_is_not_taken_for_one(tmp_path):
    sketch = Sketch().track((-2000, 5), (2000, 5)).track((-2000, 1), (2000, 1), tunnel="yes", layer="-1")
    station = sketch.draft(tmp_path)
    assert [round(station.map.tracks[name][0][1]) for name in station.platforms] == [5]


@pytest.mark.parametrize(
    ("tags", "platforms"),
    [
        ({"disused": "yes"}, 2),
        ({"abandoned": "yes"}, 2),
        ({"construction": "yes"}, 2),
        ({"disused": "no"}, 3),
        ({"construction": "minor"}, 3),
    ],
)
def test_track_and_platforms_out_of_use_are_left_out(tmp_path, tags, platforms):
    for track, platform in ((tags, {}), ({}, tags)):
        sketch = terminus().track((0, -20), (2000, -20), **track).platform(0, 200, -25, -22, **platform)
        assert len(sketch.draft(tmp_path).platforms) == platforms


@pytest.mark.parametrize(
    ("main", "other", "is_kept"),
    [
        ({"gauge": "1435"}, {"gauge": "1668"}, False),
        ({}, {"railway": "narrow_gauge"}, False),
        ({"railway": "narrow_gauge", "gauge": "1000"}, {"gauge": "1435"}, False),
        ({"gauge": "1435"}, {"gauge": "1000;1435"}, True),
        ({"gauge": "1524"}, {"gauge": "1520"}, True),
        ({"gauge": "1668"}, {}, True),
    ],
)
def test_the_draft_keeps_to_the_gauge_of_most_platforms(tmp_path, main, other, is_kept):
    sketch = (
        Sketch().platform(0, 200, 2, 8, ref="1;2").track((0, -13), (200, -13), railway="platform", ref="3")
    )
    sketch.track((0, 0), (2000, 0), **main).track((0, 10), (2000, 10), **main)
    sketch.track((0, -6), (2000, -6), **main).track((0, -10), (2000, -10), **other)
    station = sketch.draft(tmp_path, walk=False)
    assert list(station.platforms) == ["1", "2", "3"][: 2 + is_kept]
    assert ("another gauge (1)" in assumed(station)) != is_kept


def test_no_train_leaves_mixed_gauge_by_the_other_gauge(tmp_path):
    sketch = Sketch().platform(0, 200, 2, 8).track((0, 0), (2000, 0), gauge="1435;1000")
    sketch.track((0, 10), (2000, 10), gauge="1435").track((300, 0), (400, -9), (2000, -9), gauge="1000")
    assert len(sketch.draft(tmp_path).lines) == 2


@pytest.mark.parametrize(
    ("first", "second", "directions"),
    [
        ({"oneway": "no"}, {BIDIRECTIONAL: "regular"}, ["both", "both"]),
        ({"oneway": "reversible"}, {PREFERRED: "both"}, ["both", "both"]),
        ({"oneway": "-1"}, {"oneway": "true"}, ["out", "in"]),
        (
            {"oneway": "no", PREFERRED: "forward"},
            {BIDIRECTIONAL: "regular", PREFERRED: "backward"},
            ["in", "out"],
        ),
        ({"oneway": "yes", PREFERRED: "both"}, {"oneway": "-1", PREFERRED: "forward"}, ["in", "out"]),
    ],
)
def test_the_tags_give_each_line_its_direction(tmp_path, first, second, directions):
    station = two_tracks(first, second).platform(0, 200, 2, 8, ref="1;2").draft(tmp_path)
    assert [line.direction for line in station.lines.values()] == directions
    assert "is a guess" not in assumed(station)


def test_one_way_platform_tracks_are_entered_at_one_end_and_left_at_the_other(tmp_path):
    sketch = Sketch().track((-2000, 0), (-300, 0)).track((300, 0), (2000, 0))
    sketch.track((-300, 0), (300, 0), oneway="yes").track(
        (300, 0), (200, 10), (-200, 10), (-300, 0), oneway="yes"
    )
    station = sketch.platform(-99, 99, -5, -2, ref="1").platform(-99, 99, 12, 15, ref="2").draft(tmp_path)
    assert {move for throat in station.throats.values() for move in throat.not_allowed} == {
        ("East line 1", "1"),
        ("1", "West line 1"),
        ("West line 1", "2"),
        ("2", "East line 1"),
    }


def test_a_one_way_crossover_is_used_one_way_but_a_dead_end_both(tmp_path):
    sketch = Sketch().platform(0, 200, 2, 5, ref="1").track((0, 0), (300, 0), oneway="-1")
    sketch.track((300, 0), (2000, 0)).track((300, 0), (400, -9), oneway="yes").track((400, -9), (2000, -9))
    sketch.track((0, -9), (400, -9)).platform(0, 200, -14, -11, ref="2")
    station = sketch.draft(tmp_path)
    barred = {move for throat in station.throats.values() for move in throat.not_allowed}
    assert {move for move in barred if "1" in move} == {("East line 2", "1")}
    assert "One-way track is used in both directions" in assumed(station)
    translate(station)


@pytest.mark.parametrize(("south", "north"), ["12", "21"])
def test_edges_number_their_tracks_however_narrow_the_platform(tmp_path, south, north):
    sketch = Sketch().track((0, 0), (2000, 0)).track((0, 5), (2000, 5)).platform(0, 200, 1.6, 3.4, ref="1;2")
    for y, ref in ((1.6, south), (3.4, north)):
        sketch.track((0, y), (200, y), railway="platform_edge", ref=ref)
    station = sketch.draft(tmp_path)
    assert by_place(station) == [south, north] and "goes by its order" not in assumed(station)


@pytest.mark.parametrize("kind", ["platform", "platform_edge", "stop"])
@pytest.mark.parametrize("halves", [("{}a", "{}b"), ("{} A-C", "{} D-G"), ("{} Nord", "{} Süd")])
def test_the_halves_of_a_platform_are_one_platform(tmp_path, kind, halves):
    sketch = two_tracks().platform(0, 400, 2, 8)
    for y, edge, number in ((0, 2, 7), (10, 8, 4)):
        for x, half in zip((0, 200), halves, strict=True):
            if kind == "stop":
                sketch.node((x + 100, y), **STOP, ref=half.format(number))
            else:
                sketch.track((x, edge), (x + 200, edge), railway=kind, ref=half.format(number))
    station = sketch.draft(tmp_path)
    assert by_place(station) == ["7", "4"] and lengths(station.platforms) == {"7": 400, "4": 400}


@pytest.mark.parametrize(
    ("ref", "numbers"),
    [("5a;5b;6a;6b", ["5", "6"]), ("5a/b", ["5a", "5b"]), ("5 & 6", ["5", "6"]), ("Gleis 5-6", ["5", "6"])],
)
def test_an_island_shares_its_numbers_among_its_tracks(tmp_path, ref, numbers):
    assert list(two_tracks().platform(0, 200, 2, 8, ref=ref).draft(tmp_path).platforms) == numbers


@pytest.mark.parametrize(
    ("ref", "stop", "is_platform"),
    [("", {}, False), ("1;2", {}, False), ("1;2;3", {}, True), ("", STOP, True)],
)
def test_a_dead_end_in_the_end_of_a_platform_is_a_bay_only_if_numbered_or_stopped_at(
    tmp_path, ref, stop, is_platform
):
    sketch = Sketch().track((0, 0), (2000, 0)).track((0, 16), (2000, 16)).node((300, 8), **stop)
    outline = (0, 2), (400, 2), (400, 6), (270, 6), (270, 10), (400, 10), (400, 14), (0, 14), (0, 2)
    station = (
        sketch.track(*outline, railway="platform", ref=ref)
        .track((272, 8), (420, 8), (500, 0))
        .draft(tmp_path)
    )
    assert len(station.platforms) == 2 + is_platform


@pytest.mark.parametrize(
    "jog",
    [
        [(250, 0), (250.07, 0.05)],
        [(250, 0), (249.95, 0.02)],
        [(250, 0), (250.3, 0.8)],
        [(419.96, 0.07), (420, 0)],
        [(420, 0), (420.03, 0.08)],
    ],
)
def test_a_kink_cuts_nothing_off(tmp_path, jog):
    sketch = two_tracks().platform(0, 200, 2, 8, ref="1;2")
    sketch.ways[0] = ((0, 0), *jog, *([] if (420, 0) in jog else [(420, 0)]), (600, 0)), {"railway": "rail"}
    station = sketch.draft(tmp_path, walk=False)
    assert reached(station) == {"1": set(station.lines), "2": set(station.lines)}
    assert len(station.lines) == 2


def test_a_line_that_the_map_cuts_off_at_a_switch_is_still_drawn(tmp_path):
    sketch = Sketch().platform(0, 200, 2, 8).track((0, 0), (500, 0)).track((0, 10), (250, 10), (350, 0))
    sketch.missing.add((500, 0))
    line = sketch.draft(tmp_path).map.tracks["East line 1"]
    assert LineString(line).length == pytest.approx(40, abs=1) and line[-1][0] == pytest.approx(390, abs=1)
