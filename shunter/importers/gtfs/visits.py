"""The visits of trips to the station: which are calls, which belong to the chosen days, and which are one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.importers.gtfs.clock import StationClock
from shunter.importers.gtfs.feed import Feed
from shunter.importers.gtfs.stop_times import TABLE, StopTime, times_at
from shunter.importers.gtfs.stops import FeedStop
from shunter.importers.gtfs.traffic import TripVisit
from shunter.importers.gtfs.trips import FeedTrip

END_OF_NIGHT = 4 * 3600
LONGEST_STAY = 5 * DAY
UNTIMED = "The feed gives no time here for {}, so it is estimated from the distance to the timed stops."
APPROXIMATE = "The feed calls its times approximate for {}; they are taken as exact."
BY_HEADWAY = "The feed gives only a headway for {}; they are taken to keep it exactly, from its first minute."


@dataclass(frozen=True, eq=False)
class DatedVisit:
    """A visit on one service day. Its times are by the station's clock, from the first day's midnight."""

    trip: FeedTrip
    service_day: date
    visit: TripVisit

    @property
    def time(self) -> int:
        return self.visit.times[0]


def visits_of(
    feed: Feed, trip: FeedTrip, calls: Sequence[StopTime], stops: Mapping[str, FeedStop], own: Collection[str]
) -> Iterator[TripVisit]:
    """In the feed's times. A ring service visits twice. Two stops of the station in a row are one visit."""
    runs = [(here, list(run)) for here, run in groupby(range(len(calls)), lambda n: calls[n].stop in own)]
    places = [tuple(stops[calls[n].stop].place for n in run) for _, run in runs]
    for number, (here, run) in enumerate(runs):
        before = places[number - 1][::-1] if number else ()
        after = places[number + 1] if number + 1 < len(runs) else ()
        if not here or not (before or after):
            continue
        # Of several stops, those where the train only passes are no part of its stay.
        stay = [n for n in run if not calls[n].passes] or run
        first, last = stay[0], stay[-1]
        arrives, departs = times_at(feed, calls, first, stops)[0], times_at(feed, calls, last, stops)[1]
        if before and after and not 0 <= departs - arrives <= LONGEST_STAY:
            fault = "before" if departs < arrives else f"more than {LONGEST_STAY // DAY} days after"
            raise InputError(
                f"{feed.source(TABLE)} line {calls[last].line}: the train departs {fault} it arrives"
            )
        timed = [calls[n] for n, way in ((first, before), (last, after)) if way]
        guess = APPROXIMATE * any(it.approximate for it in timed)
        yield TripVisit(
            trip.name,
            date.min,
            arrives if before else None,
            departs if after else None,
            before,
            after,
            platform_code=calls[first].track or stops[calls[first].stop].platform_code,
            guess=UNTIMED if any(it.arrives is None for it in timed) else guess,
            passes=bool(before and after and calls[first].passes),
            route=trip.route_name,
            numbered=trip.numbered,
        )


def on_day(trip: FeedTrip, visit: TripVisit, day: date, shift: int, clock: StationClock) -> DatedVisit:
    arrives, departs = (
        t if t is None else clock.shows(day, t + shift) for t in (visit.arrives, visit.departs)
    )
    if arrives is not None and departs is not None:
        # A train that stands while the clocks go back keeps its stay.
        departs = max(departs, arrives + visit.times[1] - visit.times[0])
    return DatedVisit(trip, day, replace(visit, day=clock.first_day, arrives=arrives, departs=departs))


def within_days(visits: Sequence[DatedVisit], first_day: date, days: int) -> list[DatedVisit]:
    """The visits of the chosen days, whichever day their trips set out on.

    The days begin at 04:00, or with their own first train if that is sooner, and end at 04:00. If the day
    before still has trains in those first hours, the days end as early as they began, so that the draft does
    not hold the same hours of two nights.
    """
    last_day = first_day + timedelta(days - 1)
    begin = min([END_OF_NIGHT, *(it.time for it in visits if it.service_day >= first_day and it.time >= 0)])
    overlaps = any(it.service_day < first_day and begin <= it.time < END_OF_NIGHT for it in visits)
    night = begin if overlaps else END_OF_NIGHT
    return [it for it in visits if begin <= it.time < days * DAY + night * (it.service_day <= last_day)]


def originals(visits: Sequence[DatedVisit]) -> dict[DatedVisit, DatedVisit]:
    """For each visit, the one that stands for its train: itself, unless the train is listed more than once.

    Feeds repeat a trip under overlapping calendars, and list parts of its way as trips of their own. Visits
    are one train if they share a number, and their time and neighbouring stop. Trips without a number must
    share their route and all their stops. The longest listing stands for the others.
    """
    found, claimed = {}, dict[object, DatedVisit]()
    for it in sorted(visits, key=lambda it: (-len(it.visit.times), -len(it.visit.before + it.visit.after))):
        visit = it.visit
        train = it.trip.name if it.trip.numbered else (it.trip.route, visit.before, visit.after)
        arrival, departure = (visit.arrives, visit.before[:1]), (visit.departs, visit.after[:1])
        found[it] = claimed.setdefault((train, arrival, departure), it)
        for half in ((arrival, (None, ())), ((None, ()), departure)):
            claimed.setdefault((train, *half), found[it])
    return {it: found[it] for it in visits}


def with_own_date(dated: DatedVisit, days: int) -> TripVisit:
    """Under its service day until the end of that day's night, and otherwise under the day that it is."""
    visit = dated.visit
    day = (dated.service_day - visit.day).days
    if not (0 <= day < days and 0 <= dated.time - day * DAY < DAY + END_OF_NIGHT):
        day = min(dated.time // DAY, days - 1)
    arrives, departs = (t if t is None else t - day * DAY for t in (visit.arrives, visit.departs))
    return replace(visit, day=visit.day + timedelta(day), arrives=arrives, departs=departs)
