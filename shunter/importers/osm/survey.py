"""The track that a station's trains can run on, and which of it lies at the platforms."""

from typing import NamedTuple

import shapely

from shunter.importers.osm.faces import faces_abreast, find_faces
from shunter.importers.osm.gauges import Gauge
from shunter.importers.osm.network import Stretch, TrackGraph
from shunter.importers.osm.platforms import Platform, find_platforms
from shunter.importers.osm.reading import RADIUS, Extract
from shunter.importers.osm.spurs import find_spurs


class Survey(NamedTuple):
    extract: Extract
    """Without the track of other gauges."""
    network: TrackGraph
    platforms: list[Platform]
    stops: set[Stretch]
    """Where passenger trains stop, at this station or another."""
    doubts: list[str]


def take_survey(extract: Extract) -> Survey:
    whole = _of_all_gauges(extract)
    gauge = Gauge(extract, whole.platforms)
    own = gauge.track_of(extract)
    if len(own.tracks) == len(extract.tracks) or not whole.platforms:
        return whole
    survey = _of_all_gauges(own)
    # With the other gauge's track gone, its platforms may seem to serve the next track.
    suited = [platform.berth.line for platform in whole.platforms if gauge.suits(platform)]
    platforms = [p for p in survey.platforms if min(shapely.distance(p.berth.line, suited)) < 0.1]
    if others := len(whole.platforms) - len(suited):
        survey.doubts.append(
            f"Trains have the gauge of most platforms, so those of another gauge ({others}) are left out."
        )
    return survey._replace(platforms=platforms)


def _of_all_gauges(extract: Extract) -> Survey:
    near = extract.within(RADIUS)
    network, doubts = TrackGraph(near), []
    faces = find_faces(near, network)
    platforms = find_platforms(network, faces, extract.name)
    if not platforms:
        platforms = find_platforms(network, faces_abreast(network), extract.name)
        doubts.append("The map shows no platforms, so each track level with the station has one.")
    if spurs := find_spurs(network, platforms):
        doubts.append(
            f"Short dead ends beside the ends of platforms ({len(spurs)}) are not taken for platforms, "
            "as they have neither a number nor a stop position."
        )
    stops = {way for stretch, face in faces.items() if face.is_stop for way in (stretch, stretch.back)}
    stops.difference_update(*(spur.berth.both_ways() for spur in spurs))
    return Survey(
        extract, network, [platform for platform in platforms if platform not in spurs], stops, doubts
    )
