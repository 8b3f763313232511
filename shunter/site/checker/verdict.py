"""What the checker says about a plan."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from shunter.clock import format_instant
from shunter.verdict import BaseVerdict


@dataclass(frozen=True)
class Violation:
    """One broken rule: which trains broke it, where and when."""

    rule: str
    """The rule's code, such as `R6`."""
    trains: tuple[str, ...]
    place: str
    time: int
    message: str
    when: str = field(default="", compare=False, repr=False)
    """The time in the planner's own words."""

    def __str__(self) -> str:
        return f"{self.rule} {self.place}, {self.when or format_instant(self.time)}: {self.message}"


Violations = Iterator[Violation]


@dataclass(frozen=True)
class Verdict(BaseVerdict[Violation]):
    """The terms are uncovered, dwell, platform, maintenance, coupling and reuse.

    Where their prices are in force, retime, shunt, empty, regular, delay and undone follow.
    Violations are in order of time. An infeasible plan is priced too, as far as it can be followed.
    """

    cancelled_arrivals: tuple[str, ...]
    unused_initial_trains: tuple[str, ...]
    uncovered_departures: tuple[str, ...]
    moved_calls: dict[str, int] = field(default_factory=dict)
    """How many seconds late each call is that is served at another time; early is negative."""
    shunts: int = 0
    """Moves of a convoy from one stop to the next, apart from empty runs."""
    empty_runs: int = 0
    """Moves of a convoy to or from a depot."""
    broken_links: tuple[str, ...] = ()
    """Arrivals that are cancelled although their linked departure ran."""
    undone_tasks: tuple[tuple[str, str], ...] = ()
    """Each as a unit and a task."""
