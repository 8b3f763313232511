"""A station's folder, and a station's plan, as files."""

from shunter.station.files.folder import is_station, read_station, station_folder, write_station
from shunter.station.files.plans import format_plan, read_plan, write_plan

__all__ = [
    "format_plan",
    "is_station",
    "read_plan",
    "read_station",
    "station_folder",
    "write_plan",
    "write_station",
]
