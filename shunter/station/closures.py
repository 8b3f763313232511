"""A station's closures on each of their days, as a site's closures and imposed moves."""

from collections.abc import Iterator

from shunter.clock import DAY
from shunter.documents import Steps
from shunter.site.blockades import blocking_moves
from shunter.site.instance import Closure, ImposedMove, Kind
from shunter.site.wording import Blockade, Wording
from shunter.station import model
from shunter.station.days import PlannedDays
from shunter.station.faults import Faults
from shunter.station.track import Trackwork


class Closures:
    def __init__(
        self,
        station: model.Station,
        calendar: PlannedDays,
        trackwork: Trackwork,
        wording: Wording,
        faults: Faults,
    ) -> None:
        self.tracks: dict[Closure, None] = {}
        """Of the places where a train can stand."""
        self.blockades: list[Blockade] = []
        self.moves: list[ImposedMove] = []
        for row, closure in enumerate(station.closures):
            name, steps = trackwork.id(closure.track), ("closures", row)
            for begin, end in _periods(closure, calendar, steps):
                if name in station.lines or name in station.throats:
                    self.blockades.append(blockade := Blockade(name=name, begin=begin, end=end))
                    try:
                        self.moves += blocking_moves(blockade, trackwork.resources, wording, len(self.moves))
                    except ValueError as error:
                        faults.refuse(steps, str(error))
                else:
                    resource = trackwork.resources[name]
                    places = (resource.capacity or 0) if resource.kind == Kind.YARD else 0
                    self.tracks[Closure(resource=name, begin=begin, end=end, places=places)] = None


def _periods(closure: model.Possession, calendar: PlannedDays, steps: Steps) -> Iterator[tuple[int, int]]:
    length = closure.end - closure.begin
    length = length if length > 0 else length % DAY or DAY
    for day in calendar.days_of(closure, steps):
        start = calendar.midnight + day * DAY + closure.begin
        begin, end = max(start, 0), min(start + length, calendar.horizon_days * DAY)
        if begin < end:
            yield begin, end
