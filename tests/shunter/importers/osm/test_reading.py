import bz2
import gzip
import json
import re
from contextlib import suppress
from xml.etree import ElementTree

import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shunter.errors import InputError
from shunter.importers.osm import draft_track, map_file, reading
from tests.shunter.importers.osm.sketch import POSITION, Sketch, lengths, reached, terminus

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
        monkeypatch.setattr(map_file, name, value)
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


def overpass_json(geometry, ids=True):
    """As from `out geom`, `out tags geom`, or else `out; >; out skel`, which repeats the tagged nodes."""
    root = ElementTree.fromstring(XML)
    places = {n.get("id"): {k: float(n.get(k)) for k in ("lat", "lon")} for n in root.iter("node")}
    elements = []
    for it in root:
        if tags := {tag.get("k"): tag.get("v") for tag in it.iter("tag")}:
            refs = [nd.get("ref") for nd in it.iter("nd")]
            elements.append({"type": it.tag, "id": int(it.get("id")), "tags": tags})
            elements[-1] |= {} if refs else places[it.get("id")]
            elements[-1] |= {"nodes": list(map(int, refs))} if refs and ids else {}
            elements[-1] |= {"geometry": [places[ref] for ref in refs]} if refs and geometry else {}
    elements += [] if geometry else [{"type": "node", "id": int(id), **at} for id, at in places.items()]
    return json.dumps({"version": 0.6, "elements": elements}).encode()


def overpass_xml(xml, keep=rb"\g<0>"):
    places = dict(re.findall(rb'<node id="(\d+)" (lat="[^"]*" lon="[^"]*")', xml))
    xml = re.sub(rb'<nd ref="(\d+)"', lambda found: found.expand(keep) + b" " + places[found[1]], xml)
    return re.sub(rb"<node [^>]*></node>", b"", xml)


@pytest.mark.parametrize(
    "answer",
    [
        overpass_json(geometry=False),
        overpass_json(geometry=True),
        overpass_json(geometry=True, ids=False),
        overpass_xml(XML),
        overpass_xml(XML, keep=b"<nd"),
        gzip.compress(overpass_xml(XML)),
    ],
    ids=range(6),
)
def test_each_form_of_overpass_answer_gives_the_same_draft(tmp_path, answer):
    assert drafted(tmp_path, answer, position=None) == drafted(tmp_path, XML, position=None)


def test_a_relation_from_overpass_carries_its_members_places(tmp_path):
    corners = "".join(
        f'<nd lat="{48 + y / 111195}" lon="{11 + x / 74404}"/>' for x, y in ((0, 12), (120, 12))
    )
    relation = (
        f'<relation id="1"><member type="way" ref="99" role="outer">{corners}</member>'
        '<tag k="railway" v="platform"/><tag k="ref" v="Gleis 7"/></relation></osm>'
    )
    xml = overpass_xml(Sketch().track((0, 10), (2000, 10)).xml().encode()).replace(
        b"</osm>", relation.encode()
    )
    assert lengths(drafted(tmp_path, xml).station.platforms) == {"7": 120}


@pytest.mark.parametrize("mark", [b"action='delete'", b'visible="false"'])
def test_deleted_track_is_not_used(tmp_path, mark):
    station = drafted(tmp_path, XML.replace(b'<way id="4"', b'<way id="4" ' + mark)).station
    assert [len(lines) for lines in reached(station).values()] == [1, 1]


@pytest.mark.parametrize(
    ("tags", "typed"),
    [
        ({"name": "Köln Süd"}, "koln sud"),
        ({"name": "Köln Süd"}, "Koeln Sued"),
        ({"name": "Łódź-Żabieniec"}, "Lodz Zabieniec"),
        ({"name": "Nørreport"}, "Norreport"),
        ({"name": "Αθήνα", "name:en": "Athens"}, "Athens"),
        ({"name": "Mid", "alt_name": "Centre;Old Town"}, "old town"),
    ],
)
def test_a_station_is_found_without_its_accents_and_by_its_other_names(tmp_path, tags, typed):
    xml = terminus().node((0, 5), railway="station", **tags).xml().encode()
    assert len(drafted(tmp_path, xml, typed, None).station.platforms) == 2


@pytest.mark.parametrize("form", ["area", "relation", "centre", "public_transport"])
def test_a_station_need_not_be_a_node_and_a_metro_of_its_name_does_not_count(tmp_path, form):
    sketch = terminus().node((9000, 0), railway="station", station="subway", name="Mid")
    tags = {"railway": "station", "name": "Mid"}
    if form == "public_transport":
        tags = {"public_transport": "station", "train": "yes", "name": "Mid"}
    sketch.ways.append((((-20, -20), (220, -20), (220, 30), (-20, 30), (-20, -20)), tags))
    if form in ("relation", "centre"):
        sketch.ways[-1] = sketch.ways[-1][0], {}
        sketch.relations.append(((4,) if form == "relation" else (), tags))
    xml = sketch.xml()
    if form == "centre":
        xml = xml.replace("</relation>", '<center lat="48.000045" lon="11.001344"/></relation>')
    station = drafted(tmp_path, xml.encode(), "mid", None).station
    assert station.name == "Mid"
    assert min(station.map.tracks["1"])[0] == pytest.approx(-100, abs=3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (re.sub(rb"<node [^>]*></node>", b"", XML), "lacks the nodes of its ways"),
        (b'{"type": "FeatureCollection"}', "not GeoJSON"),
        (b'{"elements": [], "remark": "runtime error: Query timed out"}', "Overpass gave up"),
        (b'{"elements": [{"type": "node", "id": 7, "lat": 1}]}', "node 7 cannot be read: it has no 'lon'"),
        (overpass_json(geometry=True)[:-9], "damaged or cut short: .* line 1"),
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
    ids=range(12),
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
@given(
    st.sampled_from([None, XML, overpass_xml(XML), overpass_json(geometry=True)]),
    st.lists(_damage, min_size=1, max_size=3),
)
def test_a_damaged_map_is_drafted_or_refused(tmp_path, text, damage):
    content = bytearray(text or as_pbf(tmp_path, "none"))
    for share, replacement in damage:
        place = int(share * len(content))
        content[place : place + 1] = replacement
    with suppress(InputError):
        assert drafted(tmp_path, bytes(content)).station.platforms
