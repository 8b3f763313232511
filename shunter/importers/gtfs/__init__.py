"""Read the trains of one station from a GTFS feed.

A national feed does not fit in memory, so `feed` streams each table, and only the rows that concern the
station are kept. `stops` finds the station, `calendar` the days of service and `trips` the trains.
"""

from shunter.importers.gtfs.traffic import FeedStation, Traffic, TripVisit
from shunter.importers.gtfs.trips import read_traffic

__all__ = ["FeedStation", "Traffic", "TripVisit", "read_traffic"]
