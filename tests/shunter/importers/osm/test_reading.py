import bz2
import gzip
from contextlib import suppress

import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.errors import InputError
from shunter.importers.osm import draft_track, reading
from tests.shunter.importers.osm.sketch import POSITION, Sketch, terminus

XML = terminus().track((350, 4), (400, 0)).node((0, 5), railway="station", name="Midtown").xml().encode()


def as_pbf(folder, compression="zlib"):
    target = osmium.io.File(str(folder / "map.pbf"), f"pbf,pbf_compression={compression}")
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        for found in osmium.FileProcessor(osmium.io.FileBuffer(XML, "osm")):
            writer.add(found)
    return (folder / "map.pbf").read_bytes()


def drafted(folder, content, name="Midtown", position=POSITION, **options):
    (folder / "map").write_bytes(content)
    return draft_track(folder / "map", name, position, **options)


def test_the_content_decides_the_format(tmp_path):
    forms = as_pbf(tmp_path), gzip.compress(XML), bz2.compress(XML), b"\xef\xbb\xbf" + XML
    forms += (XML.decode().replace("UTF-8", "UTF-16").encode("utf-16"),)
    assert all(drafted(tmp_path, form) == drafted(tmp_path, XML) for form in forms)


def test_a_large_file_is_read_a_few_blocks_of_ids_at_a_time(tmp_path, monkeypatch):
    whole = drafted(tmp_path, XML)
    for name, value in (("SMALL_FILE_BYTES", 0), ("BLOCK_BITS", 1), ("BLOCKS_AT_ONCE", 2)):
        monkeypatch.setattr(reading, name, value)
    reports = []
    assert drafted(tmp_path, XML, progress=lambda *report: reports.append(report)) == whole
    assert reports[-1] == ("nodes of the map", 12, 12)
    edited = XML.replace(b'id="', b'id="-').replace(b'ref="', b'ref="-')
    assert drafted(tmp_path, edited).station.throats == whole.station.throats


def test_a_station_is_found_by_name_and_a_near_miss_lists_the_names(tmp_path):
    assert len(drafted(tmp_path, XML, "MIDTOWN", None).station.platforms) == 2
    with pytest.raises(InputError, match='no station called "Midton"; the closest names are "Midtown"'):
        drafted(tmp_path, XML, "Midton", None)
    twins = (
        terminus().node((0, 5), railway="station", name="Twin").node((9000, 0), railway="halt", name="Twin")
    )
    with pytest.raises(InputError, match='2 stations called "Twin"'):
        drafted(tmp_path, twins.xml().encode(), "Twin", None)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not an OpenStreetMap file"),
        (b"PK\x03\x04", "not an OpenStreetMap file"),
        (XML.replace(b'<node id="3"', b"<node id=3"), "damaged or cut short: XML parsing error at line 5"),
        (XML[:-30], "damaged or cut short"),
        (
            XML.replace(b'lat="48', b'lat="49'),
            r"no railway track within 3000 m of Midtown \(48.0000, 11.0000\)",
        ),
        (Sketch().track((900, 0), (2000, 0)).xml().encode(), "no platform track within 500 m of Midtown"),
        (
            Sketch().track((0, 0), (220, 0)).platform(0, 200, 2, 5).xml().encode(),
            "no running line leads away",
        ),
    ],
    ids=range(7),
)
def test_an_unusable_map_is_refused_with_its_name_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"map: .*{cause}"):
        drafted(tmp_path, content)


def test_a_missing_file_and_an_oversized_one_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"nowhere\.pbf: the map cannot be opened"):
        draft_track(tmp_path / "nowhere.pbf", "Midtown")
    monkeypatch.setattr(reading, "MAX_RAILWAY_NODES", 10)
    with pytest.raises(InputError, match="more than 10 railway nodes; cut out a smaller area"):
        drafted(tmp_path, XML)


_damage = st.tuples(st.floats(0, 1), st.sampled_from([b"0", b"7", b"-", b'"']) | st.binary(max_size=2))


@settings(max_examples=120)
@given(st.booleans(), st.lists(_damage, min_size=1, max_size=3))
def test_a_damaged_map_is_drafted_or_refused(tmp_path, is_pbf, damage):
    content = bytearray(as_pbf(tmp_path, "none") if is_pbf else XML)
    for share, replacement in damage:
        place = int(share * len(content))
        content[place : place + 1] = replacement
    with suppress(InputError):
        assert drafted(tmp_path, bytes(content)).station.platforms
