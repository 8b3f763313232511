"""A station's folder, and a station's plan, as files."""

from shunter.station.files.folder import is_station, read_station, write_station
from shunter.station.files.plans import read_plan, write_plan

__all__ = ["is_station", "read_plan", "read_station", "write_plan", "write_station"]
