"""From the trips of a feed to the trains of one station."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby, islice
from pathlib import Path

from shunter.clock import DAY
from shunter.errors import InputError, InputWarning
from shunter.importers import Progress
from shunter.importers.gtfs.calendar import read_calendar
from shunter.importers.gtfs.feed import Feed, open_feed
from shunter.importers.gtfs.stop_times import TABLE, StopTime, read_frequencies, read_stop_times, times_at
from shunter.importers.gtfs.stops import (
    FeedStop,
    OwnOrUnlisted,
    close_names,
    read_stops,
    require_one_station,
    station_stops,
)
from shunter.importers.gtfs.traffic import Traffic, TripVisit
from shunter.limits import MAX_CALLS, MAX_DAYS
from shunter.tables import InputLog, quote

RAIL = frozenset({2, *range(100, 200)})
"""The route types of railways. Trams, metros and buses have others."""
UNLISTED_STOPS = "Stops that are not in stops.txt are taken to lie elsewhere, so a call here may be missed"


@dataclass(frozen=True, slots=True)
class _Trip:
    name: str
    service: str


def read_traffic(
    path: Path, station: str, first_day: date, days: int = 1, progress: Progress | None = None
) -> Traffic:
    """The trains that start, end or call at a station on these service days."""
    if not 1 <= days < MAX_DAYS or not date.min.year < first_day.year < date.max.year - 1:
        raise InputError(f"cannot import {days} days from {first_day}; the limit is 1 to {MAX_DAYS - 1} days")
    with open_feed(path, progress) as feed:
        own = station_stops(feed, station)
        trips = _rail_trips(feed, _trips_stopping_at(feed, own))
        if not trips:
            raise InputError(
                f"{path}: no train stops at {quote(station)}; only routes of type 2 or 100 to 199 count "
                f"as trains{close_names(feed, station)}"
            )
        running = _days_of_trips(feed, station, trips, [first_day + timedelta(n) for n in range(days)])
        stop_times = read_stop_times(feed, running)
        stops = _stops_of(feed, stop_times)
        served = Counter(stops[s.stop] for trip in stop_times.values() for s in trip if s.stop in own)
        require_one_station(feed, station, served)
        frequencies = read_frequencies(feed, running)
        trains: list[TripVisit] = []
        for trip, calls in stop_times.items():
            shifts = [start - times_at(feed, calls, 0)[1] for start in frequencies.get(trip, ())] or [0]
            for train in _visits(feed, trips[trip].name, first_day, calls, stops, own):
                if len(trains) + len(shifts) * len(running[trip]) > 2 * MAX_CALLS:
                    raise InputError(
                        f"{path}: {quote(station)} has more than the limit of {2 * MAX_CALLS:,} calls "
                        "on these days; import fewer days"
                    )
                trains += (_shifted(train, day, shift) for day in running[trip] for shift in shifts)
        publisher = _publisher(feed)
    if not trains:
        raise InputError(f"{path}: the trains at {quote(station)} stop nowhere else")
    trains.sort(key=lambda t: ((t.day - first_day).days * DAY + (t.arrives or t.departs or 0), t.name))
    return Traffic(served.most_common(1)[0][0].place, first_day, tuple(trains), publisher)


def _publisher(feed: Feed) -> str:
    """Whom to credit. The import does not depend on these tables, so a fault in them is passed over."""
    for table, column in (("feed_info.txt", "feed_publisher_name"), ("agency.txt", "agency_name")):
        with suppress(InputError):
            rows = islice(feed.column(table, column, column), 100)
            names = list(dict.fromkeys(name for name, _ in rows if name))
            if names:
                return ", ".join(names[:3]) + (" and others" if names[3:] else "")
    return ""


def _trips_stopping_at(feed: Feed, stops: Collection[str]) -> dict[str, int]:
    """Each with the line that says so. A stop that the feed lacks may be one of these, mistyped."""
    trips, log = {}, InputLog()
    for row in feed.rows(TABLE, "stop_id", OwnOrUnlisted(feed, stops), ("trip_id", "stop_id")):
        if (stop := row.text("stop_id")) in stops:
            trips[row.filled("trip_id")] = row.line
        else:
            log.note(UNLISTED_STOPS, f"{feed.source(TABLE)} line {row.line}", quote(stop))
    log.warn()
    return trips


def _rail_trips(feed: Feed, ids: Mapping[str, int]) -> dict[str, _Trip]:
    route_ids, unlisted = set(), dict(ids)
    for row in feed.rows("trips.txt", "trip_id", ids, ("trip_id", "route_id", "service_id")):
        route_ids.add(row.filled("route_id"))
        unlisted.pop(row.text("trip_id"), None)
    log = InputLog()
    for trip, line in unlisted.items():
        log.note(
            "Trips that are not in trips.txt are left out", f"{feed.source(TABLE)} line {line}", quote(trip)
        )
    log.warn()
    routes = {
        row.text("route_id"): row
        for row in feed.rows("routes.txt", "route_id", route_ids, ("route_id", "route_type"))
    }
    trips = {}
    for row in feed.rows("trips.txt", "trip_id", ids):
        if (route := routes.get(row.text("route_id"))) is None:
            raise row.refusal(f"route_id {quote(row.text('route_id'))} is not in routes.txt")
        if route.number("route_type") in RAIL:
            # Some operators put the train's number where its destination belongs.
            headsign = row.text("trip_headsign")
            number = row.text("trip_short_name") or (headsign if headsign.isdigit() else "")
            name = number or route.text("route_short_name") or row.text("trip_id")
            trips[row.text("trip_id")] = _Trip(" ".join(name.split()), row.filled("service_id"))
    return trips


def _days_of_trips(
    feed: Feed, station: str, trips: Mapping[str, _Trip], days: Sequence[date]
) -> dict[str, list[date]]:
    """The trips that run on any of the days."""
    calendar = read_calendar(feed, {trip.service for trip in trips.values()}, days)
    running = {key: sorted(found) for key, trip in trips.items() if (found := calendar.days[trip.service])}
    instead = f"the feed has trains there {_span(calendar.first, calendar.last)}"
    if calendar.first > calendar.last:
        instead = "the feed's calendar gives its trains no day at all"
    if not running:
        when = _span(days[0], days[-1])
        raise InputError(f"{feed.path}: no train stops at {quote(station)} {when}; {instead}")
    if idle := sorted(set(days).difference(*running.values())):
        when = f"on {idle[0]}" + f", nor on {len(idle) - 1} more of the days" * (len(idle) > 1)
        text = f"{feed.path}: no train stops at {quote(station)} {when}; {instead}"
        warnings.warn(InputWarning(text), stacklevel=3)
    return running


def _span(first: date, last: date) -> str:
    return f"on {first}" if first == last else f"from {first} to {last}"


def _stops_of(feed: Feed, stop_times: Mapping[str, Sequence[StopTime]]) -> dict[str, FeedStop]:
    lines = {call.stop: call.line for calls in stop_times.values() for call in reversed(calls)}
    stops = read_stops(feed, lines)
    for stop, line in lines.items():
        if stop not in stops:
            raise InputError(f"{feed.source(TABLE)} line {line}: stop_id {quote(stop)} is not in stops.txt")
    return stops


def _visits(
    feed: Feed,
    name: str,
    day: date,
    calls: Sequence[StopTime],
    stops: Mapping[str, FeedStop],
    own: Collection[str],
) -> Iterator[TripVisit]:
    """A ring service visits twice. Two stops of the station in a row are one visit."""
    runs = [(here, list(run)) for here, run in groupby(range(len(calls)), lambda n: calls[n].stop in own)]
    places = [tuple(stops[calls[n].stop].place for n in run) for _, run in runs]
    for number, (here, run) in enumerate(runs):
        before = places[number - 1][::-1] if number else ()
        after = places[number + 1] if number + 1 < len(runs) else ()
        if not here or not (before or after):
            continue
        first, last = calls[run[0]], calls[run[-1]]
        arrives, departs = times_at(feed, calls, run[0])[0], times_at(feed, calls, run[-1])[1]
        if before and after and departs < arrives:
            raise InputError(f"{feed.source(TABLE)} line {last.line}: the train departs before it arrives")
        code = first.track or stops[first.stop].platform_code
        yield TripVisit(
            name, day, arrives if before else None, departs if after else None, before, after, code
        )


def _shifted(train: TripVisit, day: date, seconds: int) -> TripVisit:
    arrives, departs = (None if time is None else time + seconds for time in (train.arrives, train.departs))
    return replace(train, day=day, arrives=arrives, departs=departs)
