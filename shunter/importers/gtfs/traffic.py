"""What a feed says about one station."""

from dataclasses import dataclass
from datetime import date

from shunter.clock import DAY
from shunter.importers.geo import Position


@dataclass(frozen=True)
class FeedStation:
    """A station, with all its platforms."""

    name: str
    position: Position | None


@dataclass(frozen=True)
class TripVisit:
    """One visit of a trip. Times are seconds from the midnight that begins `day`, and may pass 24 hours."""

    name: str
    """The train's number or else its route's name, so several trains may share it."""
    day: date
    arrives: int | None
    departs: int | None
    before: tuple[FeedStation, ...]
    """The stops on the way here, nearest first. There are none if the train starts here."""
    after: tuple[FeedStation, ...]
    """The stops on the way out, nearest first. There are none if the train ends here."""
    platform_code: str

    @property
    def neighbours(self) -> tuple[FeedStation, ...]:
        """The stop before and the stop after, where the train has them."""
        return self.before[:1] + self.after[:1]


@dataclass(frozen=True)
class Traffic:
    station: FeedStation
    first_day: date
    trains: tuple[TripVisit, ...]
    """In order of time."""
    publisher: str = ""

    def midnight(self, train: TripVisit) -> int:
        """Seconds from the start of the first day to the start of the train's."""
        return (train.day - self.first_day).days * DAY

    @property
    def starting(self) -> int:
        return sum(train.arrives is None for train in self.trains)

    @property
    def ending(self) -> int:
        return sum(train.departs is None for train in self.trains)

    @property
    def calling(self) -> int:
        return len(self.trains) - self.starting - self.ending
