"""When every train is at every location, in seconds from midnight."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import mode
from typing import Literal, NamedTuple

Direction = Literal["down", "up"]
DIRECTIONS: tuple[Direction, Direction] = ("down", "up")


class Call(NamedTuple):
    """The two times are equal where a train runs through, and at the termini."""

    location: str
    arrival: int
    departure: int


@dataclass(frozen=True)
class Train:
    name: str
    direction: Direction
    calls: tuple[Call, ...]

    @property
    def departure(self) -> int:
        return self.calls[0].departure

    @property
    def journey(self) -> int:
        return self.calls[-1].arrival - self.departure


@dataclass(frozen=True)
class Timetable:
    trains: tuple[Train, ...] = ()
    bound: float | None = None
    """From a solver: a cost that no timetable can beat, infinite if none exists."""
    obstacle: str = ""
    """From a solver that found no timetable: why."""

    def running(self, direction: Direction) -> list[Train]:
        """In order of departure."""
        trains = (train for train in self.trains if train.direction == direction and train.calls)
        return sorted(trains, key=lambda train: train.departure)

    @property
    def period(self) -> int | None:
        """The commonest interval between trains of one direction; None if there is one train each way."""
        intervals = [
            later.departure - earlier.departure
            for direction in DIRECTIONS
            for earlier, later in pairwise(self.running(direction))
        ]
        return mode(intervals) if intervals else None
