"""What a feed says about one station."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from shunter.clock import DAY
from shunter.importers.geo import Position, angle_between, bearing

NAMES_LISTED = 10
BRIEF_LINK = 240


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
    guess: str = ""
    """If its times are a guess, a sentence that says so, with `{}` for the trains' names."""
    passes: bool = False
    route: str = ""
    numbered: bool = False
    """Whether the name is the train's own."""

    @property
    def times(self) -> list[int]:
        return [time for time in (self.arrives, self.departs) if time is not None]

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
    links: tuple[tuple[int, int], ...] = ()
    """Each arrival and departure that the feed gives one vehicle, by their places in `trains`."""
    odd_links: tuple[int, ...] = ()
    """The arrivals whose block or transfer no vehicle could work."""
    notes: tuple[str, ...] = ()
    """How the trains differ from the feed's trips, in whole sentences."""
    courses: Mapping[str, Sequence[Position]] = field(default_factory=dict)
    """For the neighbouring stops that the feed's shapes lead to, points on the way there."""

    def midnight(self, train: TripVisit) -> int:
        """Seconds from the start of the first day to the start of the train's."""
        return (train.day - self.first_day).days * DAY

    def instants(self, number: int) -> list[int]:
        """A train's one or two times, in seconds from the start of the first day."""
        return [self.midnight(self.trains[number]) + time for time in self.trains[number].times]

    def with_brief_links(self) -> "Traffic":
        """With a through train for each link that seems to run straight on, as evidence of two ends."""
        through, here = [], self.station.position
        for arrival, departure in self.links:
            first, second = self.trains[arrival], self.trains[departure]
            wait = self.instants(departure)[-1] - self.instants(arrival)[0]
            origin, destination = first.before[0].position, second.after[0].position
            turns = (
                here
                and origin
                and destination
                and angle_between(bearing(here, origin), bearing(here, destination)) < 90
            )
            if wait < BRIEF_LINK and not turns:
                through.append(replace(first, departs=first.times[0] + wait, after=second.after))
        return replace(self, trains=(*self.trains, *through))

    @property
    def starting(self) -> int:
        return sum(train.arrives is None for train in self.trains)

    @property
    def ending(self) -> int:
        return sum(train.departs is None for train in self.trains)

    @property
    def calling(self) -> int:
        return len(self.trains) - self.starting - self.ending


def some_names(trains: Sequence[TripVisit]) -> str:
    """Like `S1, 4711 (5 trains)`, for a sentence that must stay short."""
    names = list(dict.fromkeys(train.name for train in trains))
    listed = ", ".join(names[:NAMES_LISTED]) + " and others" * (len(names) > NAMES_LISTED)
    return listed + f" ({len(trains):,} trains)" * (len(trains) > min(len(names), NAMES_LISTED))
