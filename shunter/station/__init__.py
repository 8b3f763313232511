"""A station in a planner's words, and its translation into a site's `Instance`. See docs/station.md."""

from shunter.station.files import read_plan, read_station, write_plan, write_station
from shunter.station.model import Station
from shunter.station.translation import translate

__all__ = ["Station", "read_plan", "read_station", "translate", "write_plan", "write_station"]
