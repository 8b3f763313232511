"""Join a feed's trains and a map's track into one station. Either may be lacking."""

from pathlib import Path

from shunter.importers import Progress
from shunter.importers.gtfs import Traffic
from shunter.importers.plain_layout import plain_station
from shunter.importers.timetable import add_stock_and_depot, add_timetable
from shunter.station.model import Assumption, Station


def draft_station(
    name: str, traffic: Traffic | None, map_file: Path | None, progress: Progress | None = None
) -> Station:
    if map_file:
        station = _mapped_station(name, traffic, map_file, progress)
    else:
        assert traffic
        station = plain_station(traffic)
    if not traffic:
        add_stock_and_depot(station)
    else:
        add_timetable(station, traffic)
        station.assumptions.append(Assumption(text=_where_lines_lead(station, traffic), about=("lines",)))
    return station


def _mapped_station(name: str, traffic: Traffic | None, map_file: Path, progress: Progress | None) -> Station:
    from shunter.importers.leads import add_leads_to
    from shunter.importers.osm import draft_track

    if traffic is None:
        return draft_track(map_file, name, None, progress).station
    ways = {
        place.name: [*traffic.courses.get(place.name, ()), place.position]
        for train in traffic.trains
        for place in train.neighbours
        if place.position
    }
    draft = draft_track(map_file, traffic.station.name, traffic.station.position, progress, ways)
    add_leads_to(draft, traffic)
    return draft.station


def _where_lines_lead(station: Station, traffic: Traffic) -> str:
    if not any(line.leads_to for line in station.lines.values()):
        return "Any train may take any running line that runs its way."
    signs = ["the track on the map"] * bool(station.map) + ["the feed's shapes"] * bool(traffic.courses)
    return (
        "Each train takes the running lines that seem to lead to its neighbouring stop, judging by "
        f"{' and '.join(signs) or 'the compass'}, and by the way that other trains go."
    )
