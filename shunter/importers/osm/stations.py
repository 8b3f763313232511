"""Find a station on the map by its name."""

import re
from statistics import fmean
from typing import Any, NamedTuple

import osmium
from rapidfuzz import fuzz, process

from shunter.errors import InputError
from shunter.importers.geo import Position, distance
from shunter.importers.names import folded, spellings
from shunter.importers.osm.map_file import MapFile
from shunter.importers.osm.tags import Tags, is_for_trains, is_stop

SAME_STATION_METRES = 3_000
_NAME_KEY = re.compile(r"((alt|official|short|loc|int|uic)_)?name(:[a-z]{2,3}([-_]\w+)?)?")


class _Named(NamedTuple):
    doubt: int
    """0 for a railway station, 1 for a stop position or a group of stops, and 2 for a metro's station."""
    names: tuple[str, ...]
    """Its main name comes first."""
    position: Position | None
    nodes: tuple[int, ...]
    ways: tuple[int, ...]


class Gazetteer:
    """The stations of a map, each drawn as a node, an area or a relation."""

    def __init__(self, file: MapFile) -> None:
        self._file = file
        self._stations: list[_Named] = []

    def add(self, found: Any, tags: Tags) -> None:
        if tags.get("railway", tags.get("public_transport")) in ("station", "halt"):
            doubt = 0 if is_for_trains(tags) else 2
        elif is_stop(tags) or tags.get("public_transport") == "stop_area":
            doubt = 1
        else:
            return
        others = self._file.tags(found, _NAME_KEY.fullmatch).values()
        names = tuple(filter(None, [tags.get("name"), *(name for it in others for name in it.split(";"))]))
        position = (found.lat, found.lon) if found.is_node() and found.location.valid() else None
        members = [(it.type, it.ref) for it in found.members] if found.is_relation() else []
        members += [("n", node.ref) for node in found.nodes] if found.is_way() else []
        nodes, ways = (tuple(ref for its, ref in members if its == kind) for kind in "nw")
        if names:
            self._stations.append(_Named(doubt, names, position, nodes, ways))

    def find(self, name: str) -> tuple[str, Position]:
        """The name as the map spells it, and the station's place."""
        path, wanted = self._file.path, folded(name)
        matches = [
            ((station.doubt, number > 0, its.casefold() != name.casefold()), its, station)
            for station in self._stations
            for number, its in enumerate(station.names)
            if wanted in spellings(its)
        ]
        if not matches:
            names = sorted({station.names[0] for station in self._stations if station.doubt < 2})
            close = process.extract(name, names, scorer=fuzz.WRatio, processor=folded, limit=5)
            hint = "; the closest names are " + ", ".join(f'"{it[0]}"' for it in close) if close else ""
            raise InputError(f'{path}: the map has no station called "{name}"{hint}')
        best, spelling, _ = min(matches, key=lambda match: match[0])
        same = sorted((it for rank, _, it in matches if rank == best), key=lambda it: it.position is None)
        places = [place for station in same if (place := station.position or self._middle(station))]
        if not places:
            raise InputError(f'{path}: the map lacks the nodes of the station "{name}"')
        if any(distance(places[0], other) > SAME_STATION_METRES for other in places):
            raise InputError(
                f'{path}: the map has {len(places)} stations called "{name}"; '
                "cut out a smaller area, or give a timetable, which says where the station is"
            )
        return spelling, places[0]

    def _middle(self, station: _Named) -> Position | None:
        label = "the station's outline"
        ways = self._file.with_ids(osmium.osm.WAY, station.ways, label)
        ids = [*station.nodes, *(node.ref for way in ways for node in way.nodes)]
        nodes = self._file.with_ids(osmium.osm.NODE, ids, label)
        if not (corners := [(node.lat, node.lon) for node in nodes if node.location.valid()]):
            return None
        lat, lon = (fmean([min(axis), max(axis)]) for axis in zip(*corners, strict=True))
        return lat, lon
