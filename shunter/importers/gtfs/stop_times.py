"""The stops of each trip, in order and with their times."""

import math
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import NamedTuple

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.importers.geo import distance
from shunter.importers.gtfs.feed import Feed, Row
from shunter.importers.gtfs.stops import FeedStop
from shunter.limits import MAX_CALLS
from shunter.tables import quote

TABLE = "stop_times.txt"
_TIMES = ("arrival_time", "departure_time")
_COLUMNS = ("trip_id", "stop_id", "stop_sequence", *_TIMES)
LONGEST_STEP_BACK = 6 * 3600
"""A time that lies further before the one at the stop before is on the next day."""


class StopTime(NamedTuple):
    sequence: int
    line: int
    stop: str
    arrives: int | None
    departs: int | None
    track: str
    """From a column that some operators add to the standard's."""
    passes: bool
    """Nobody may board or alight, and the train has no time to stand."""
    approximate: bool
    travelled: float | None


def read_stop_times(feed: Feed, trips: Collection[str]) -> dict[str, list[StopTime]]:
    found = defaultdict(list)
    for row in feed.rows(TABLE, "trip_id", trips, _COLUMNS):
        times = [row.time(column) for column in _TIMES if row.text(column)]
        arrives, departs = (times[0], times[-1]) if times else (None, None)
        stop_time = StopTime(
            row.number("stop_sequence"),
            row.line,
            sys.intern(row.filled("stop_id")),
            arrives,
            departs,
            track=row.name("track") or row.name("platform"),
            passes=arrives == departs and row.says("pickup_type", 1) and row.says("drop_off_type", 1),
            approximate=row.says("timepoint", 0),
            travelled=_travelled(row),
        )
        found[row.text("trip_id")].append(stop_time)
    return {trip: _in_order(feed, trip, stop_times) for trip, stop_times in found.items()}


def _travelled(row: Row) -> float | None:
    with suppress(ValueError):
        if (text := row.text("shape_dist_traveled")) and math.isfinite(length := float(text)):
            return length
    return None


def read_spans(feed: Feed, trips: Collection[str]) -> dict[str, tuple[int, int]]:
    """When each trip leaves its first stop and reaches its last."""
    spans = {}
    for trip, stop_times in read_stop_times(feed, trips).items():
        if timed := [it for it in stop_times if it.arrives is not None]:
            spans[trip] = timed[0].departs or 0, timed[-1].arrives or 0
    return spans


def _in_order(feed: Feed, trip: str, stop_times: list[StopTime]) -> list[StopTime]:
    ordered = sorted(stop_times)
    kept = ordered[:1]
    for earlier, later in pairwise(ordered):
        if later.sequence != earlier.sequence:
            kept.append(later)
        elif later._replace(line=earlier.line) != earlier:
            raise InputError(
                f"{feed.source(TABLE)} line {later.line}: trip {quote(trip)} already has "
                f"stop_sequence {later.sequence}, on line {earlier.line}"
            )
    return list(_past_midnight(kept))


def _past_midnight(stop_times: list[StopTime]) -> Iterator[StopTime]:
    """Some feeds write 00:10 for 24:10."""
    latest = 0
    for stop in stop_times:
        times = []
        for time in (stop.arrives, stop.departs):
            if time is not None:
                latest = time = time + max(0, math.ceil((latest - LONGEST_STEP_BACK - time) / DAY)) * DAY
            times.append(time)
        yield stop if tuple(times) == stop[3:5] else stop._replace(arrives=times[0], departs=times[1])


def times_at(
    feed: Feed, stop_times: Sequence[StopTime], index: int, stops: Mapping[str, FeedStop]
) -> tuple[int, int]:
    """The arrival and departure at a stop. Between stops with times, a train runs at an even speed."""
    here = stop_times[index]
    if here.arrives is not None and here.departs is not None:
        return here.arrives, here.departs
    before = [(n, stop.departs) for n, stop in enumerate(stop_times[:index]) if stop.departs is not None]
    after = [
        (n, stop.arrives) for n, stop in enumerate(stop_times[index:], index) if stop.arrives is not None
    ]
    if not before or not after:
        raise InputError(
            f"{feed.source(TABLE)} line {here.line}: no time is given, and none can be worked out, "
            "because the first or last stop of the trip has none either"
        )
    (first, leaves), (last, reaches) = before[-1], after[0]
    way = _distances(stop_times[first : last + 1], stops)
    time = leaves + round((reaches - leaves) * (way[index - first] - way[0]) / (way[-1] - way[0]))
    return time, time


def _distances(stop_times: Sequence[StopTime], stops: Mapping[str, FeedStop]) -> Sequence[float]:
    """How far along each stop lies: by the feed's own distances, or as the crow flies, or else evenly."""
    along = [it.travelled for it in stop_times if it.travelled is not None]
    positions = [position for it in stop_times if (position := stops[it.stop].place.position)]
    straight = list(accumulate((distance(a, b) for a, b in pairwise(positions)), initial=0.0))
    for way in (along, straight):
        if len(way) == len(stop_times) and way == sorted(way) and 0 < way[-1] - way[0] < 1e12:
            return way
    return range(len(stop_times))


def read_frequencies(feed: Feed, trips: Collection[str]) -> dict[str, dict[int, bool]]:
    """For each trip that stands for many, the times at which they leave its first stop, and if exactly."""
    starts: dict[str, dict[int, bool]] = defaultdict(dict)
    if feed.has("frequencies.txt"):
        needs, count = ("trip_id", "start_time", "end_time", "headway_secs"), 0
        for row in feed.rows("frequencies.txt", "trip_id", trips, needs):
            begin, end, headway = row.time("start_time"), row.time("end_time"), row.number("headway_secs")
            if not headway:
                raise row.refusal("headway_secs is 0; it must be the seconds from one train to the next")
            if end < begin:
                raise row.refusal('end_time is before start_time; write times after midnight like "25:10:00"')
            times = range(begin, max(end, begin + 1), headway)
            if (count := count + len(times)) > 2 * MAX_CALLS:
                raise row.refusal(f"the station would have more than the limit of {2 * MAX_CALLS:,} calls")
            starts[row.text("trip_id")].update(dict.fromkeys(times, row.says("exact_times", 1)))
    return dict(starts)
