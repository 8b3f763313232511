from dataclasses import replace
from functools import cache

import pytest
from shapely import LineString

from shunter.importers.osm import draft_track
from shunter.importers.osm.reading import read_extract
from shunter.importers.osm.survey import take_survey
from tests.shunter.importers.osm.sketch import reached
from tests.shunter.importers.osm.walker import Walker

STATIONS = {
    "milano-cadorna": ("MILANO CADORNA", (45.468359, 9.175596), 10),
    "helsinki": ("Helsingin rautatieasema", (60.17183, 24.9412), 19),
    "london-waterloo": ("London Waterloo", (51.50192, -0.11115), 24),
    "koeln": ("Köln Hbf", (50.94303, 6.958727), 11),
}


@cache
def drafted(data, folder, file="track.osm.pbf"):
    return draft_track(data / "stations" / folder / file, *STATIONS[folder][:2])


@cache
def walker(data, folder):
    return Walker(data / "stations" / folder / "track.osm.pbf", STATIONS[folder][1])


@pytest.mark.parametrize("folder", STATIONS)
def test_the_platform_tracks_are_found_in_order_and_every_move_is_safe(data, folder):
    station = drafted(data, folder).station
    numbers = [str(number) for number in range(1, STATIONS[folder][2] + 1)]
    assert list(station.platforms) == numbers
    assert list(next(iter(station.throats.values())).inner) in (numbers, numbers[::-1])
    assert all(170 <= platform.length <= 480 for platform in station.platforms.values())
    assert walker(data, folder).faults(station) == []
    assert all(LineString(station.map.tracks[line]).length > 39 for line in station.lines)
    for tracks in reached(station).values():
        directions = {station.lines[line].direction for line in tracks & station.lines.keys()}
        assert "both" in directions or directions == {"in", "out"}


def test_centrale_has_24_platforms_and_not_the_spurs_beside_their_ends(data):
    extract = read_extract(data / "stations/milano-centrale/track.osm.pbf", "Milano Centrale", None, None)
    platforms = take_survey(extract).platforms
    assert len(platforms) == 24 and min(platform.berth.length for platform in platforms) > 160


def test_cadorna_has_eight_sidings_and_each_platform_reaches_three_of_four_lines(data):
    station = drafted(data, "milano-cadorna").station
    assert (len(station.sidings), len(station.lines)) == (8, 4)
    assert {len(tracks & station.lines.keys()) for tracks in reached(station).values()} == {3}
    assert drafted(data, "milano-cadorna", "track.osm").station == station


def test_waterloo_has_eight_lines_and_not_those_that_pass_by(data):
    station = drafted(data, "london-waterloo").station
    counts = [len(tracks & station.lines.keys()) for tracks in reached(station).values()]
    assert (len(station.lines), min(counts), max(counts)) == (8, 2, 8)


def test_koeln_has_two_ends_and_only_the_s_bahn_reaches_two_of_the_six_lines_over_the_rhine(data):
    draft = drafted(data, "koeln")
    _, east = sorted(draft.ends, key=lambda end: -end.bearing)
    lines = {platform: tracks & set(east.lines) for platform, tracks in reached(draft.station).items()}
    s_bahn = lines.pop("10") & lines.pop("11")
    assert (len(s_bahn), len(east.lines)) == (2, 6)
    assert not s_bahn & set().union(*lines.values())


def test_the_walker_notices_an_unsafe_order_and_a_move_off_the_track(data):
    station, judge = drafted(data, "milano-cadorna").station, walker(data, "milano-cadorna")
    shuffled = {
        name: throat.model_copy(update={"outer": throat.outer[1:] + throat.outer[:1]})
        for name, throat in station.throats.items()
    }
    reversed_order = {n: t.model_copy(update={"inner": t.inner[::-1]}) for n, t in station.throats.items()}
    faults = [
        f for throats in (shuffled, reversed_order) for f in judge.faults(replace(station, throats=throats))
    ]
    assert faults and all("touch" in fault for fault in faults)
    short_cuts = [r.model_copy(update={"points": (r.points[0], r.points[-1])}) for r in station.map.routes]
    faults = judge.faults(replace(station, map=station.map.model_copy(update={"routes": short_cuts})))
    assert any("leaves the track" in fault for fault in faults)
