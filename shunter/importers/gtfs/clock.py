"""From a feed's times to the station's own clock."""

import warnings
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo

from shunter.clock import DAY
from shunter.errors import InputError, InputWarning
from shunter.importers.gtfs.feed import Feed
from shunter.tables import quote


@dataclass(frozen=True)
class StationClock:
    """A feed counts elapsed time from twelve hours before noon in the agency's zone, wherever the stop is.

    That is midnight, except on the days when the clocks change.
    """

    first_day: date
    agency: tzinfo
    station: tzinfo

    def shows(self, service_day: date, seconds: int) -> int:
        """What the clock shows at a time of the feed, in seconds from the first day's midnight."""
        noon = datetime.combine(service_day, time(12), self.agency).astimezone(UTC)
        local = (noon + timedelta(seconds=seconds - DAY // 2)).astimezone(self.station)
        return int((local.replace(tzinfo=None) - datetime.combine(self.first_day, time())).total_seconds())

    def notes(self, begin: int, end: int) -> list[str]:
        """What a planner should know about the times between two readings of the clock."""
        notes = []
        if self.shows(self.first_day, DAY // 2) != DAY // 2:
            notes.append(f"Times are by the station's clock, in {self.station}; the feed uses {self.agency}.")
        midnight = datetime.combine(self.first_day, time(), self.station)
        for seconds in range(begin, end, DAY):
            before, after = (midnight + timedelta(seconds=s) for s in (seconds, min(seconds + DAY, end)))
            if before.utcoffset() != after.utcoffset():
                back = (before.utcoffset() or timedelta()) > (after.utcoffset() or timedelta())
                notes.append(
                    f"The clocks go {'back' if back else 'forward'} between {before:%Y-%m-%d %H:%M} and "
                    f"{after:%Y-%m-%d %H:%M}. Times are as the clock shows them, so the plan "
                    + ("takes the repeated hour for one." if back else "counts an hour that is skipped.")
                )
        return notes


def read_clock(feed: Feed, first_day: date, stop_zones: Collection[str]) -> StationClock:
    """Without the agency's zone, the times are taken as they stand."""
    name = ""
    with suppress(InputError):
        name = next(
            (it for it, _ in feed.column("agency.txt", "agency_timezone", "agency_timezone") if it), ""
        )
    if not (agency := _zone(feed, "agency.txt", name)):
        return StationClock(first_day, UTC, UTC)
    return StationClock(first_day, agency, _zone(feed, "stops.txt", max(stop_zones, default="")) or agency)


def _zone(feed: Feed, table: str, name: str) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        text = f'the time zone {quote(name)} is not known, and is ignored; write it like "Europe/Rome"'
        warnings.warn(InputWarning(f"{feed.source(table)}: {text}"), stacklevel=2)
        return None
