"""From a feed to the trains of one station."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice, product
from pathlib import Path

from shunter.clock import DAY
from shunter.errors import InputError, InputWarning
from shunter.importers import Progress
from shunter.importers.gtfs.calendar import Calendar, read_calendar
from shunter.importers.gtfs.clock import StationClock, read_clock
from shunter.importers.gtfs.feed import Feed, open_feed, plain_name
from shunter.importers.gtfs.links import read_links
from shunter.importers.gtfs.shapes import read_courses
from shunter.importers.gtfs.stop_times import TABLE, StopTime, read_frequencies, read_stop_times, times_at
from shunter.importers.gtfs.stops import FeedStop, close_names, read_stops, require_one_station, station_stops
from shunter.importers.gtfs.traffic import Traffic, some_names
from shunter.importers.gtfs.trips import FeedTrip, rail_trips
from shunter.importers.gtfs.visits import (
    BY_HEADWAY,
    DatedVisit,
    on_day,
    originals,
    visits_of,
    with_own_date,
    within_days,
)
from shunter.limits import MAX_CALLS, MAX_DAYS
from shunter.tables import quote


def read_traffic(
    path: Path, station: str, first_day: date, days: int = 1, progress: Progress | None = None
) -> Traffic:
    """The trains that start, end or call at a station on these days."""
    if not 1 <= days < MAX_DAYS or not date.min.year < first_day.year < date.max.year - 1:
        raise InputError(f"cannot import {days} days from {first_day}; the limit is 1 to {MAX_DAYS - 1} days")
    chosen = [first_day + timedelta(n) for n in range(days)]
    with open_feed(path, progress) as feed:
        own = station_stops(feed, station)
        if not (trips := rail_trips(feed, own)):
            raise InputError(
                f"{path}: no train stops at {quote(station)}; only routes of type 2 or 100 to 199 count "
                f"as trains{close_names(feed, station)}"
            )
        clock = read_clock(feed, first_day, {stop.zone for stop in read_stops(feed, own).values()})
        calendar, running = _service_days(feed, trips, chosen, clock)
        stop_times = read_stop_times(feed, running)
        stops = _stops_of(feed, stop_times)
        served = Counter(stops[s.stop] for trip in stop_times.values() for s in trip if s.stop in own)
        require_one_station(feed, station, served)
        frequencies = read_frequencies(feed, running)

        def dated_visits(trip: FeedTrip, calls: Sequence[StopTime]) -> Iterator[DatedVisit]:
            starts = frequencies.get(trip.id, {})
            shifts = {start - times_at(feed, calls, 0, stops)[1]: exact for start, exact in starts.items()}
            for visit in visits_of(feed, trip, calls, stops, own):
                for day, (shift, exact) in product(running[trip.id], (shifts or {0: True}).items()):
                    yield on_day(
                        trip, visit if exact else replace(visit, guess=BY_HEADWAY), day, shift, clock
                    )

        every = (it for trip, calls in stop_times.items() for it in dated_visits(trips[trip], calls))
        seen = list(islice((it for it in every if it.time >= 0), 4 * MAX_CALLS))
        seen.sort(key=lambda it: (it.time, it.trip.name))
        calls = within_days([it for it in seen if not it.visit.passes], first_day, days)
        original = originals(calls)
        kept = {it: number for number, it in enumerate(it for it in calls if original[it] is it)}
        if len(kept) > 2 * MAX_CALLS or len(seen) == 4 * MAX_CALLS:
            raise InputError(
                f"{path}: {quote(station)} has more than the limit of {2 * MAX_CALLS:,} calls "
                "on these days; import fewer days"
            )
        links, publisher = read_links(feed, calls, own, frequencies), _publisher(feed)
        here = served.most_common(1)[0][0].place
        courses = read_courses(feed, here.position, list(kept))
    trains = tuple(with_own_date(it, days) for it in kept)
    notes = _notes(seen, original, chosen)
    _require_trains(
        f"{path}: no train stops at {quote(station)}", {it.day for it in trains}, chosen, calendar, notes
    )
    return Traffic(
        here,
        first_day,
        trains,
        publisher,
        links=tuple(sorted({(kept[original[a]], kept[original[b]]) for a, b in links.pairs})),
        odd_links=tuple(sorted({kept[original[it]] for it in links.odd})),
        notes=(*notes, *clock.notes(calls[0].time, max(it.visit.times[-1] for it in calls))),
        courses=courses,
    )


def _service_days(
    feed: Feed, trips: Mapping[str, FeedTrip], chosen: Sequence[date], clock: StationClock
) -> tuple[Calendar, dict[str, list[date]]]:
    """For each trip that may call on the chosen days, the service days from which it may."""
    # By the station's clock, the next service day may begin before midnight.
    ahead = clock.shows(chosen[-1] + timedelta(1), 0) < len(chosen) * DAY
    back = max(trip.days_back for trip in trips.values())
    days = [chosen[0] + timedelta(n) for n in range(-back, len(chosen) + ahead)]
    calendar = read_calendar(feed, {trip.service for trip in trips.values()}, days)
    running = {
        id: sorted(day for day in calendar.days[trip.service] if (chosen[0] - day).days <= trip.days_back)
        for id, trip in trips.items()
    }
    return calendar, {id: days for id, days in running.items() if days}


def _stops_of(feed: Feed, stop_times: Mapping[str, Sequence[StopTime]]) -> dict[str, FeedStop]:
    lines = {call.stop: call.line for calls in stop_times.values() for call in reversed(calls)}
    stops = read_stops(feed, lines)
    for stop, line in lines.items():
        if stop not in stops:
            raise InputError(f"{feed.source(TABLE)} line {line}: stop_id {quote(stop)} is not in stops.txt")
    return stops


def _notes(
    seen: Sequence[DatedVisit], original: Mapping[DatedVisit, DatedVisit], chosen: Sequence[date]
) -> list[str]:
    """How the trains differ from the trips of the chosen service days."""
    own = [it for it in seen if chosen[0] <= it.service_day <= chosen[-1]]
    kinds = {
        "Trains that pass without stopping are left out, though they use the track: {}.": [
            it for it in own if it.visit.passes
        ],
        "Trains that the feed lists more than once are planned once: {}.": list(
            dict.fromkeys(first for it, first in original.items() if it is not first)
        ),
        "Trips of an earlier service day are included where they call among these days' trains: {}.": [
            it for it in original if it.service_day < chosen[0] and original[it] is it
        ],
        "Trips of these service days are left out where they call on a later day: {}.": [
            it for it in own if it not in original and not it.visit.passes
        ],
    }
    return [text.format(some_names([it.visit for it in found])) for text, found in kinds.items() if found]


def _require_trains(
    no_train: str, busy: Collection[date], chosen: Sequence[date], calendar: Calendar, notes: Sequence[str]
) -> None:
    instead = f"the feed has trains there {_span(calendar.first, calendar.last)}"
    if calendar.first > calendar.last:
        instead = "the feed's calendar gives its trains no day at all"
    if not busy:
        raise InputError(". ".join([f"{no_train} {_span(chosen[0], chosen[-1])}; {instead}", *notes[:1]]))
    if idle := [day for day in chosen if day not in busy]:
        when = f"on {idle[0]}" + f", nor on {len(idle) - 1} more of the days" * (len(idle) > 1)
        warnings.warn(InputWarning(f"{no_train} {when}; {instead}"), stacklevel=3)


def _span(first: date, last: date) -> str:
    return f"on {first}" if first == last else f"from {first} to {last}"


def _publisher(feed: Feed) -> str:
    """Whom to credit. The import does not depend on these tables, so a fault in them is passed over."""
    for table, column in (("feed_info.txt", "feed_publisher_name"), ("agency.txt", "agency_name")):
        with suppress(InputError):
            rows = islice(feed.column(table, column, column), 100)
            names = list(dict.fromkeys(plain_name(name) for name, _ in rows if name))
            if names:
                return ", ".join(names[:3]) + (" and others" if names[3:] else "")
    return ""
