"""The stops of each trip, in order and with their times."""

import sys
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.importers.gtfs.feed import Feed
from shunter.limits import MAX_CALLS
from shunter.tables import quote

TABLE = "stop_times.txt"
_COLUMNS = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")


class StopTime(NamedTuple):
    sequence: int
    line: int
    stop: str
    arrives: int | None
    departs: int | None
    track: str
    """From a column that some operators add to the standard's."""


def read_stop_times(feed: Feed, trips: Collection[str]) -> dict[str, list[StopTime]]:
    found = defaultdict(list)
    for row in feed.rows(TABLE, "trip_id", trips, _COLUMNS):
        times = [row.time(column) for column in ("arrival_time", "departure_time") if row.text(column)]
        arrives, departs = (times[0], times[-1]) if times else (None, None)
        stop, track = sys.intern(row.filled("stop_id")), row.text("track") or row.text("platform")
        found[row.text("trip_id")].append(
            StopTime(row.number("stop_sequence"), row.line, stop, arrives, departs, track)
        )
    return {trip: _in_order(feed, trip, stop_times) for trip, stop_times in found.items()}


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
    return [_past_midnight(stop, kept[0]) for stop in kept]


def _past_midnight(stop: StopTime, first: StopTime) -> StopTime:
    """Some feeds write 00:10 for 24:10."""
    earliest = (first.departs or 0) - DAY // 2
    arrives, departs = (t if t is None or t > earliest else t + DAY for t in (stop.arrives, stop.departs))
    return stop if (arrives, departs) == stop[3:5] else stop._replace(arrives=arrives, departs=departs)


def times_at(feed: Feed, stop_times: Sequence[StopTime], index: int) -> tuple[int, int]:
    """The arrival and departure at a stop. Stops without times are spread evenly between those with times."""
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
    time = leaves + (reaches - leaves) * (index - first) // (last - first)
    return time, time


def read_frequencies(feed: Feed, trips: Collection[str]) -> dict[str, list[int]]:
    """For each trip that stands for many, the times at which they leave its first stop."""
    starts: dict[str, set[int]] = defaultdict(set)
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
            starts[row.text("trip_id")].update(times)
    return {trip: sorted(times) for trip, times in starts.items()}
