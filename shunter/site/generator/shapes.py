"""What a user chooses about a generated site: its dimensions and its layout."""

from dataclasses import dataclass
from enum import StrEnum

from shunter.errors import InputError
from shunter.numerals import plain_number


class Layout(StrEnum):
    TERMINUS = "terminus"
    THROUGH = "through"


@dataclass(frozen=True)
class Shape:
    days: int
    arrivals: int
    """Over the whole horizon. There are as many departures."""
    max_maintenance: int
    """Operations that may start on one day."""
    links: int
    """Arrivals that are the return of an earlier departure."""

    def __post_init__(self) -> None:
        least = {"days": 1, "arrivals": 1, "max_maintenance": 0, "links": 0}
        for name in least:
            object.__setattr__(self, name, plain_number(getattr(self, name)))
        problems = [
            f"{name} is {getattr(self, name)}; it must be at least {bound}"
            for name, bound in least.items()
            if getattr(self, name) < bound
        ]
        if self.links > self.arrivals:
            problems.append(f"links is {self.links}; it cannot exceed the {self.arrivals} arrivals")
        if problems:
            raise InputError(*problems)


# The official instances' dimensions: Table 1 of the paper credited in shunter/site/published.py.
SHAPES: dict[str, Shape] = {
    "B1": Shape(7, 1235, 30, 475),
    "B2": Shape(7, 1235, 30, 475),
    "B3": Shape(7, 1235, 60, 0),
    "B4": Shape(7, 1780, 50, 722),
    "B5": Shape(7, 2153, 60, 720),
    "B6": Shape(7, 1780, 50, 722),
    "B7": Shape(1, 304, 100, 143),
    "B8": Shape(1, 304, 100, 143),
    "B9": Shape(7, 1967, 100, 860),
    "B10": Shape(1, 196, 20, 60),
    "B11": Shape(7, 1122, 20, 486),
    "B12": Shape(3, 570, 20, 263),
    "X1": Shape(7, 1235, 30, 475),
    "X2": Shape(7, 1499, 40, 475),
    "X3": Shape(7, 1235, 30, 475),
    "X4": Shape(7, 1780, 50, 722),
    "X5": Shape(7, 1780, 50, 722),
    "X6": Shape(7, 1780, 100, 0),
    "X7": Shape(7, 1967, 100, 860),
    "X8": Shape(3, 905, 100, 445),
    "X9": Shape(3, 905, 100, 445),
    "X10": Shape(1, 196, 20, 89),
    "X11": Shape(7, 1122, 20, 486),
    "X12": Shape(3, 570, 20, 263),
}
