"""Invented maps, drawn in metres from the station."""

import cmath
import math
from itertools import pairwise
from xml.sax.saxutils import quoteattr

import pytest

from shunter.importers.osm import draft_track
from tests.shunter.importers.osm.walker import Walker, journeys

POSITION = (48.0, 11.0)
STOP = {"railway": "stop", "public_transport": "stop_position"}


class Sketch:
    """A track shares a node with any other that has a point on it, unless they lie on different layers."""

    def __init__(self, curve_radius=None):
        self.tags, self.ways, self.relations, self.missing = {}, [], [], set()
        self.curve_radius = curve_radius

    def node(self, point, **tags):
        self.tags[point] = tags
        return self

    def track(self, *points, **tags):
        self.ways.append((points, {"railway": "rail", **tags}))
        return self

    def platform(self, west, east, south, north, **tags):
        corners = (west, south), (east, south), (east, north), (west, north), (west, south)
        self.ways.append((corners, {"railway": "platform", **tags}))
        return self

    def xml(self):
        on_tracks = {p for points, tags in self.ways if tags.get("railway") == "rail" for p in points}
        ways = [(self._with_nodes(points, on_tracks | set(self.tags)), tags) for points, tags in self.ways]
        ids = {p: n for n, p in enumerate(sorted({*self.tags, *(p for way, _ in ways for p in way)}), 1)}
        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for point, id in ids.items():
            if point not in self.missing:
                lat, lon = self._position(point)
                tags = _tags(self.tags.get(point, {}))
                lines.append(f'<node id="{id}" lat="{lat:.7f}" lon="{lon:.7f}">{tags}</node>')
        for id, (points, tags) in enumerate(ways, 1):
            nodes = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
            lines.append(f'<way id="{id}">{nodes}{_tags(tags)}</way>')
        for id, (members, tags) in enumerate(self.relations, 1):
            outer = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in members)
            lines.append(f'<relation id="{id}">{outer}{_tags(tags)}</relation>')
        return "\n".join([*lines, "</osm>"])

    def write(self, folder):
        (folder / "map.osm").write_text(self.xml(), encoding="utf-8")
        return folder / "map.osm"

    def draft(self, folder, name="Midtown", walk=True):
        path = self.write(folder)
        station = draft_track(path, name, POSITION).station
        assert not walk or Walker(path, POSITION).faults(station) == []
        return station

    def _with_nodes(self, points, nodes):
        """Only tracks that run east and west take up the nodes that lie on them."""
        way = [points[0]]
        for (x1, y1), (x2, y2) in pairwise(points):
            if y1 == y2:
                between = {x for x, y in nodes if y == y1}
                between.update(range(-2000, 2000, 50) if self.curve_radius else ())
                between = sorted((x for x in between if min(x1, x2) < x < max(x1, x2)), reverse=x2 < x1)
                way += [(x, y1) for x in between]
            way.append((x2, y2))
        return way

    def _position(self, point):
        place, radius = complex(*point), self.curve_radius
        if radius:
            place = radius * 1j + (place.imag - radius) * 1j * cmath.exp(1j * place.real / radius)
        east = place.real / math.cos(math.radians(POSITION[0]))
        return POSITION[0] + place.imag / 111_195, POSITION[1] + east / 111_195


def _tags(tags):
    return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())


def terminus(**options):
    """Two tracks beside an island platform, which run on eastwards as a double track."""
    sketch = Sketch(**options).platform(0, 200, 2, 8, ref="1;2")
    sketch.track((0, 10), (250, 10), (320, 4), (2000, 4)).track((0, 0), (2000, 0))
    return sketch


def reached(station):
    """The lines and sidings that each platform reaches."""
    found = {platform: set() for platform in station.platforms}
    for journey in journeys(station):
        found[journey.tracks[0]].add(journey.tracks[-1])
    return found


def lengths(tracks):
    return {name: pytest.approx(track.length, abs=6) for name, track in tracks.items()}


def assumed(station):
    return " ".join(assumption.text for assumption in station.assumptions)
