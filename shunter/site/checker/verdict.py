"""What the checker says about a plan."""

from collections.abc import Iterator
from dataclasses import dataclass

from shunter.clock import format_instant
from shunter.verdict import Judgement


@dataclass(frozen=True)
class Violation:
    """One broken rule: which trains broke it, where and when."""

    rule: str
    """The rule's code, such as `R6`."""
    trains: tuple[str, ...]
    place: str
    time: int
    message: str

    def __str__(self) -> str:
        return f"{self.rule} {self.place}, {format_instant(self.time)}: {self.message}"


Violations = Iterator[Violation]


@dataclass(frozen=True)
class Verdict(Judgement[Violation]):
    """The terms are uncovered, dwell, platform, maintenance, coupling and reuse.

    Violations are in order of time. An infeasible plan is priced too, as far as it can be followed.
    """

    cancelled_arrivals: tuple[str, ...]
    unused_initial_trains: tuple[str, ...]
    uncovered_departures: tuple[str, ...]
