"""Join a feed's trains and a map's track into one station. Either may be lacking."""

from pathlib import Path

from shunter.importers import Progress
from shunter.importers.ends import StationEnd, with_places
from shunter.importers.gtfs import Traffic
from shunter.importers.plain_layout import plain_station
from shunter.importers.timetable import add_stock_and_depot, add_timetable
from shunter.station.model import Assumption, Station

_ONE_WAY = ({"in"}, {"out"})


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
        station.assumptions.append(Assumption(text=_where_lines_lead(station), about=("lines",)))
    return station


def _mapped_station(name: str, traffic: Traffic | None, map_file: Path, progress: Progress | None) -> Station:
    from shunter.importers.osm import draft_track

    if traffic is None:
        return draft_track(map_file, name, None, progress).station
    draft = draft_track(map_file, traffic.station.name, traffic.station.position, progress)
    station = draft.station
    # A branch that only brings trains in, or only takes them out, cannot serve a place by itself.
    ends = [
        end for end in draft.ends if {station.lines[line].direction for line in end.lines} not in _ONE_WAY
    ]
    if len(ends) > 1:
        for end, found in zip(
            ends,
            with_places(traffic.with_brief_links(), [StationEnd(end.bearings) for end in ends]),
            strict=True,
        ):
            for line in end.lines:
                station.lines[line] = station.lines[line].model_copy(update={"leads_to": found.places})
    return station


def _where_lines_lead(station: Station) -> str:
    if not any(line.leads_to for line in station.lines.values()):
        return "Any train may take any running line that runs its way."
    return (
        "Each train uses the end of the station beyond which its neighbouring stop seems to lie, "
        "and any running line there that runs its way."
    )
