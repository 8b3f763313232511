"""A dispatching problem in the terms of DISPLIB. Times are whole seconds."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from shunter.numerals import plain_number


class Use(NamedTuple):
    """An operation's hold on a resource."""

    resource: str
    release_time: int = 0
    """For how long after the operation has ended other trains are still kept out."""


class Operation(NamedTuple):
    """A step of a journey, from its own event to its train's next. An exit operation never ends."""

    min_duration: int
    successors: tuple[int, ...]
    start_lb: int = 0
    start_ub: int | None = None
    resources: tuple[Use, ...] = ()
    """One resource may be listed twice."""


Train = tuple[Operation, ...]
"""A graph of operations in topological order: the first is the entry, and the last the exit."""


class Term(NamedTuple):
    """What it costs to start an operation late. An operation that is not visited costs nothing."""

    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    """Paid for each second after the threshold."""
    increment: int = 0
    """Paid once, from the threshold on."""


@dataclass(frozen=True)
class Instance:
    name: str
    trains: tuple[Train, ...] = field(repr=False)
    objective: tuple[Term, ...] = field(repr=False)
    train_names: tuple[str, ...] = field(default=(), repr=False)
    """One for each train, or none: DISPLIB knows a train by its number alone."""
    generated: bool = False
    """Whether it is made up rather than a real place."""

    def __post_init__(self) -> None:
        numbers = (
            (
                it.min_duration,
                it.start_lb,
                it.start_ub or 0,
                *it.successors,
                *[use[1] for use in it.resources],
            )
            for it in chain(*self.trains)
        )
        if set(map(type, chain.from_iterable(chain(numbers, self.objective)))) - {int}:
            object.__setattr__(self, "trains", with_plain_numbers(self.trains))
            object.__setattr__(self, "objective", with_plain_numbers(self.objective))

    def train_name(self, train: int) -> str:
        return f"train {self.train_names[train] if self.train_names else train}"


def with_plain_numbers(value: Any) -> Any:
    """The same tuples, where a program has filled them with numpy's numbers or with whole floats."""
    if isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0:
        return getattr(value, "_make", tuple)(map(with_plain_numbers, value))
    return plain_number(value)
