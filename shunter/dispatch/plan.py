"""What the dispatcher decides: which operations each train visits, when, and in which order."""

from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from shunter.dispatch.instance import with_plain_numbers


class Event(NamedTuple):
    """A train starts an operation, and so ends its previous one."""

    time: int
    train: int
    operation: int


@dataclass(frozen=True)
class Solution:
    objective_value: int | None
    """As its maker states it, if at all. The checker works out its own."""
    events: tuple[Event, ...] = field(repr=False)
    """The order matters even within one second: a resource is left before it is taken."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "objective_value", with_plain_numbers(self.objective_value))
        if set(map(type, chain.from_iterable(self.events))) - {int}:
            object.__setattr__(self, "events", with_plain_numbers(self.events))
