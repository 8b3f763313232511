"""The days on which each service runs."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date

from shunter.errors import InputError
from shunter.importers.gtfs.feed import Feed, Row
from shunter.tables import quote

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass
class Calendar:
    days: dict[str, set[date]] = field(default_factory=lambda: defaultdict(set))
    """For each service, those of the days asked for on which it runs."""
    first: date = date.max
    last: date = date.min
    """The range of all the services, whatever days were asked for."""

    def cover(self, first: date, last: date) -> None:
        self.first, self.last = min(self.first, first), max(self.last, last)


def read_calendar(feed: Feed, services: Collection[str], days: Sequence[date]) -> Calendar:
    if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
        raise InputError(
            f"{feed.path}: has neither calendar.txt nor calendar_dates.txt, so no train has a day"
        )
    calendar, wanted = Calendar(), set(days)
    if feed.has("calendar.txt"):
        needs = ("service_id", *WEEKDAYS, "start_date", "end_date")
        for row in feed.rows("calendar.txt", "service_id", services, needs):
            first, last = row.day("start_date"), row.day("end_date")
            runs = [_choice(row, weekday, yes=1, no=0) for weekday in WEEKDAYS]
            calendar.days[row.text("service_id")].update(
                day for day in days if first <= day <= last and runs[day.weekday()]
            )
            if any(runs):
                calendar.cover(first, last)
    if feed.has("calendar_dates.txt"):
        for row in feed.rows(
            "calendar_dates.txt", "service_id", services, ("service_id", "date", "exception_type")
        ):
            day = row.day("date")
            if _choice(row, "exception_type", yes=1, no=2):
                calendar.cover(day, day)
                if day in wanted:
                    calendar.days[row.text("service_id")].add(day)
            else:
                calendar.days[row.text("service_id")].discard(day)
    return calendar


def _choice(row: Row, column: str, yes: int, no: int) -> bool:
    if (number := row.number(column)) not in (yes, no):
        raise row.refusal(f"{column} {quote(row.text(column))} is neither {yes} nor {no}")
    return number == yes
