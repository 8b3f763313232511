"""What the dispatcher decides: which operations each train visits, when, and in which order."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Event(NamedTuple):
    """A train starts an operation, and so ends its previous one."""

    time: int
    train: int
    operation: int


@dataclass(frozen=True)
class Solution:
    objective_value: int
    """As its maker states it. The checker works out its own."""
    events: tuple[Event, ...] = field(repr=False)
    """The order matters even within one second: a resource is left before it is taken."""
