"""Read the trains of one station from a GTFS feed.

A national feed does not fit in memory, so `feed` streams each table, and only the rows that concern the
station are kept. `stops` finds the station, `trips` and `calendar` the trips that stop there, `visits` their
calls by the station's `clock`, `links` which arrival forms which departure, and `shapes` which way they go.
`reading` joins these steps.
"""

from shunter.importers.gtfs.reading import read_traffic
from shunter.importers.gtfs.traffic import FeedStation, Traffic, TripVisit, some_names

__all__ = ["FeedStation", "Traffic", "TripVisit", "read_traffic", "some_names"]
