"""Which arrival forms which departure, by a feed's blocks and by its transfers of types 4 and 5."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise, product

from shunter.clock import DAY
from shunter.errors import InputError, InputWarning
from shunter.importers.gtfs.calendar import read_calendar
from shunter.importers.gtfs.feed import Feed, Row
from shunter.importers.gtfs.stop_times import read_spans
from shunter.importers.gtfs.visits import DatedVisit

SAME_VEHICLE = (4, 5)
"""Passengers may stay on board, or may not."""
LONGEST_NIGHT_LINK = 20 * 3600
"""A link to the next service day that is longer is more likely one whose times are the wrong way round."""

VisitPair = tuple[DatedVisit, DatedVisit]
_BlockDay = tuple[str, date]


@dataclass
class FeedLinks:
    pairs: list[VisitPair] = field(default_factory=list)
    """Each is an arrival and a departure that share a vehicle."""
    odd: list[DatedVisit] = field(default_factory=list)
    """Arrivals whose block or transfer no vehicle could work."""


def read_links(
    feed: Feed, visits: Sequence[DatedVisit], own: Collection[str], repeated: Collection[str]
) -> FeedLinks:
    """`visits` are in order of time, and `repeated` are the trips that run by headway.

    Where a transfer and a block disagree, the transfer holds, as the standard says.
    """
    links = FeedLinks()
    try:
        _add_transfers(links, feed, visits, own, repeated)
        _add_blocks(links, feed, visits, repeated)
    except InputError as error:  # The trains can be planned without their links.
        warnings.warn(InputWarning(f"{error}; so blocks and transfers are ignored"), stacklevel=2)
        return FeedLinks()
    return links


def _add_blocks(
    links: FeedLinks, feed: Feed, visits: Sequence[DatedVisit], repeated: Collection[str]
) -> None:
    arrivals, departures = {it for it, _ in links.pairs}, {it for _, it in links.pairs}
    ending, starting = (
        [it for it in visits if it.trip.block and not getattr(it.visit, way)] for way in ("after", "before")
    )
    for arrival, departure in _block_pairs(feed, ending, starting, repeated):
        if arrival not in arrivals and departure is None:
            links.odd.append(arrival)
        elif arrival not in arrivals and departure and departure not in departures:
            links.pairs.append((arrival, departure))


def _add_transfers(
    links: FeedLinks,
    feed: Feed,
    visits: Sequence[DatedVisit],
    own: Collection[str],
    repeated: Collection[str],
) -> None:
    by_trip = defaultdict(list)
    for it in visits:
        by_trip[it.trip.id].append(it)
    for row in _transfers(feed, by_trip):
        stops = {row.text("from_stop_id"), row.text("to_stop_id")} - {""}
        if stops and stops.isdisjoint(own):
            continue
        arrivals = [it for it in by_trip[row.text("from_trip_id")] if it.visit.before]
        departures = [it for it in by_trip[row.text("to_trip_id")] if it.visit.after]
        ending = [it for it in arrivals if not it.visit.after]
        starting = [it for it in departures if not it.visit.before]
        if stops and (ending or starting):  # A portion may join or leave a train that runs on.
            ending, starting = ending or arrivals, starting or departures
        # Of trains that run by headway, the last to arrive forms the departure.
        formers = {}
        for arrival in ending:
            if departure := _next_departure(arrival, starting):
                formers[departure] = arrival
            elif arrival.trip.id not in repeated and any(_is_just_gone(it, arrival) for it in starting):
                links.odd.append(arrival)
        links.pairs += [(arrival, departure) for departure, arrival in formers.items()]


def _transfers(feed: Feed, trips: Collection[str]) -> Iterator[Row]:
    if feed.has("transfers.txt"):
        for row in feed.rows("transfers.txt", "from_trip_id", trips, ("transfer_type",)):
            if (
                row.text("transfer_type")
                and row.number("transfer_type") in SAME_VEHICLE
                and row.text("to_trip_id") in trips
            ):
                yield row


def _next_departure(arrival: DatedVisit, departures: Sequence[DatedVisit]) -> DatedVisit | None:
    for it in departures:
        wait, days = it.visit.times[-1] - arrival.time, (it.service_day - arrival.service_day).days
        if wait >= 0 and (days == 0 or (days > 0 and wait <= LONGEST_NIGHT_LINK)):
            return it
    return None


def _is_just_gone(departure: DatedVisit, arrival: DatedVisit) -> bool:
    return 0 < arrival.time - departure.visit.times[-1] < DAY - LONGEST_NIGHT_LINK


def _block_pairs(
    feed: Feed, ending: Sequence[DatedVisit], starting: Sequence[DatedVisit], repeated: Collection[str]
) -> Iterator[tuple[DatedVisit, DatedVisit | None]]:
    """Each arrival with the next trip of its block, if that starts here, or with `None` if the block is odd.

    A block is one vehicle on one service day, so it is odd if its trips overlap or run by headway. Trips with
    the same first and last time count as one.
    """
    ends, starts = _by_block(ending), _by_block(starting)
    shared = [block for block in ends if block in starts]
    trips = _trips_of(feed, shared) if shared else {}
    spans = read_spans(feed, set().union(*trips.values())) if shared else {}
    for block in shared:
        order = sorted({spans[trip] for trip in trips[block] if trip in spans})
        if any(b[0] < a[1] for a, b in pairwise(order)) or not trips[block].isdisjoint(repeated):
            yield from ((arrival, None) for arrival in ends[block])
            continue
        following = dict(pairwise(order))
        for arrival, departure in product(ends[block], starts[block]):
            if following.get(spans[arrival.trip.id]) == spans[departure.trip.id]:
                yield arrival, departure


def _by_block(visits: Sequence[DatedVisit]) -> Mapping[_BlockDay, list[DatedVisit]]:
    blocks = defaultdict(list)
    for it in visits:
        blocks[it.trip.block, it.service_day].append(it)
    return blocks


def _trips_of(feed: Feed, blocks: Collection[_BlockDay]) -> Mapping[_BlockDay, set[str]]:
    """Also those that stop only elsewhere, because one may lie between an arrival and a departure."""
    rows = [
        (row.text("block_id"), row.text("service_id"), row.text("trip_id"))
        for row in feed.rows("trips.txt", "block_id", {block for block, _ in blocks})
    ]
    calendar = read_calendar(feed, {service for _, service, _ in rows}, sorted({day for _, day in blocks}))
    trips = defaultdict(set)
    for block, service, trip in rows:
        for day in calendar.days[service]:
            trips[block, day].add(trip)
    return trips
