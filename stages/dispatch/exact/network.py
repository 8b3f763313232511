"""The problem as yes-or-no choices and moments in time. Both solvers' models are translations of this."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from shunter.dispatch import Term

Choice = int
"""The number of a yes-or-no choice, such as whether an operation is visited."""
Moment = int
"""The number of a point in time."""

ALWAYS: Choice = 0


class Window(NamedTuple):
    earliest: int
    latest: int


class OptionalStart(NamedTuple):
    choice: Choice
    start: Moment


class Split(NamedTuple):
    """If `whole` is chosen, so is exactly one of the parts; if not, none is."""

    whole: Choice
    parts: list[Choice]


class Lag(NamedTuple):
    choice: Choice
    earlier: Moment
    later: Moment
    seconds: int


class Limit(NamedTuple):
    choice: Choice
    moment: Moment
    window: Window


class Price(NamedTuple):
    choice: Choice
    moment: Moment
    term: Term


class ResourceHold(NamedTuple):
    """A train has a resource from `start` until `release` seconds after `end`."""

    train: int
    choice: Choice
    start: Moment
    end: Moment
    release: int


@dataclass
class LagNetwork:
    """Each lag, limit, price and blocking counts only if its choice is made."""

    never: int
    """A time after every event."""
    choices: int = 1
    windows: list[Window] = field(default_factory=list)
    """By moment."""
    visits: dict[tuple[int, int], OptionalStart] = field(default_factory=dict)
    """By train and operation."""
    moves: dict[tuple[int, int, int], Choice] = field(default_factory=dict)
    """By train, operation and successor."""
    splits: list[Split] = field(default_factory=list)
    lags: list[Lag] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    prices: list[Price] = field(default_factory=list)
    blockings: defaultdict[str, list[ResourceHold]] = field(default_factory=lambda: defaultdict(list))
    """By resource."""

    def new_choice(self) -> Choice:
        self.choices += 1
        return self.choices - 1

    def new_moment(self, *windows: Window) -> Moment:
        """One that may lie in any of the windows."""
        self.windows.append(Window(min(low for low, _ in windows), max(high for _, high in windows)))
        return len(self.windows) - 1
