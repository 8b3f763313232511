"""The trips of a feed that are trains and stop at the station, and the service days on which they matter."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.importers.gtfs.feed import Feed
from shunter.importers.gtfs.stop_times import TABLE
from shunter.importers.gtfs.stops import OwnOrUnlisted
from shunter.tables import InputLog, quote

RAIL = frozenset({2, *range(100, 200)})
"""The route types of railways. Trams, metros and buses have others."""
ROUTE_NAMES = ("route_short_name", "route_long_name", "route_id")
LONGEST_TRIP = 7 * DAY
"""How far back to look for a trip that has no time at the station."""
UNLISTED_STOPS = "Stops that are not in stops.txt are taken to lie elsewhere, so a call here may be missed"


@dataclass(frozen=True, slots=True)
class FeedTrip:
    id: str
    name: str
    numbered: bool
    """Whether the name is the train's own."""
    route: str
    route_name: str
    service: str
    block: str
    shape: str
    days_back: int
    """It may have set out so many days before it calls. One of them is for time zones and midnights."""


class _Stopping(NamedTuple):
    line: int
    latest: int


def rail_trips(feed: Feed, stops: Collection[str]) -> dict[str, FeedTrip]:
    stopping = _trips_stopping_at(feed, stops)
    routes = {
        row.text("route_id"): row
        for row in feed.rows("routes.txt", "route_id", _routes_of(feed, stopping), ("route_id", "route_type"))
    }
    trips = {}
    for row in feed.rows("trips.txt", "trip_id", stopping):
        if (route := routes.get(row.text("route_id"))) is None:
            raise row.refusal(f"route_id {quote(row.text('route_id'))} is not in routes.txt")
        if route.number("route_type") in RAIL:
            # Some operators put the train's number where its destination belongs.
            id, headsign = row.text("trip_id"), row.name("trip_headsign")
            number = row.name("trip_short_name") or (headsign if headsign.isdigit() else "")
            trips[id] = FeedTrip(
                id,
                name=number or route.name("route_short_name") or row.name("trip_id") or "Train",
                numbered=bool(number),
                route=row.text("route_id"),
                route_name=next(filter(None, map(route.name, ROUTE_NAMES)), "Route"),
                service=row.filled("service_id"),
                block=row.text("block_id"),
                shape=row.text("shape_id"),
                days_back=stopping[id].latest // DAY + 1,
            )
    return trips


def _trips_stopping_at(feed: Feed, stops: Collection[str]) -> dict[str, _Stopping]:
    """A stop that the feed lacks may be one of these, mistyped."""
    trips: dict[str, _Stopping] = {}
    log = InputLog()
    for row in feed.rows(TABLE, "stop_id", OwnOrUnlisted(feed, stops), ("trip_id", "stop_id")):
        if (stop := row.text("stop_id")) not in stops:
            log.note(UNLISTED_STOPS, f"{feed.source(TABLE)} line {row.line}", quote(stop))
            continue
        trip, time = row.filled("trip_id"), LONGEST_TRIP
        with suppress(InputError):  # A faulty time is refused once the trip is known to matter.
            time = row.time("departure_time")
        trips[trip] = _Stopping(row.line, max(time, trips[trip].latest if trip in trips else 0))
    log.warn()
    return trips


def _routes_of(feed: Feed, trips: Mapping[str, _Stopping]) -> set[str]:
    routes, unlisted = set(), dict(trips)
    for row in feed.rows("trips.txt", "trip_id", trips, ("trip_id", "route_id", "service_id")):
        routes.add(row.filled("route_id"))
        unlisted.pop(row.text("trip_id"), None)
    log = InputLog()
    for trip, (line, _) in unlisted.items():
        log.note(
            "Trips that are not in trips.txt are left out", f"{feed.source(TABLE)} line {line}", quote(trip)
        )
    log.warn()
    return routes
