"""A station's closures on each of their days."""

from collections.abc import Iterator

from shunter import limits
from shunter.clock import DAY
from shunter.station.days import PlannedDays
from shunter.station.faults import Faults
from shunter.station.model import Station


def closed_periods(station: Station, calendar: PlannedDays, faults: Faults) -> Iterator[tuple[str, int, int]]:
    """Each as a name, a beginning and an end."""
    count = 0
    for row, closure in enumerate(station.closures):
        length, days = closure.end - closure.begin, calendar.days_of(closure, ("closures", row))
        length = length if length > 0 else length % DAY or DAY
        if (count := count + len(days)) > limits.MAX_IMPOSED:
            text = f"the closures pass the limit of {limits.MAX_IMPOSED:,} here, day by day; plan fewer days"
            faults.refuse(("closures", row), text)
            return
        for start in (calendar.midnight + day * DAY + closure.begin for day in days):
            begin, end = max(start, 0), min(start + length, calendar.horizon_days * DAY)
            if begin < end:
                yield closure.track, begin, end
