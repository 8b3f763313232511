"""The model's variables.

Time is counted in ticks, as many to the second as there can be events. A resource passes on one tick after it
is released, so the ticks order the events of one second, and trains cannot swap places or move in a ring.
No solution is lost: an event's tick within its second can be its place in the list.
"""

from typing import Any

from ortools.sat.python.cp_model import CpModel

from stages.dispatch.exact.network import ALWAYS, Choice, ResourceHold
from stages.dispatch.exact.steps import Task, TooLargeError, polling

MOST_TICKS = 2**60
"""In all domains together. CP-SAT adds them up in 64 bits."""


class Variables:
    def __init__(self, task: Task) -> None:
        network, hint = task.network, task.hint
        self.model = CpModel()
        self.ticks = len({visit.start for visit in network.visits.values()}) + 1
        """In a second."""
        end = max(window.latest for window in network.windows) + 1
        count = len(network.windows) + sum(map(len, network.blockings.values()))
        if end * self.ticks * count > MOST_TICKS:
            raise TooLargeError(f"times up to {end:,}, which is too late for so many operations")

        self.choices = [
            self.new_bool(None if hint is None else choice in hint.chosen)
            for choice in polling(range(network.choices), task.budget)
        ]
        self.model.add(self.choices[ALWAYS] == 1)
        self.hinted = (
            {m: time * self.ticks + place for m, (time, place) in hint.moments.items()} if hint else {}
        )
        """By moment, its tick in the hint."""
        self.moments = [
            self.new_int(earliest * self.ticks, self.last_tick(latest), self.hinted.get(moment))
            for moment, (earliest, latest) in enumerate(polling(network.windows, task.budget))
        ]

    def new_bool(self, hint: bool | None) -> Any:
        return self.new_int(0, 1, None if hint is None else int(hint))

    def new_int(self, low: int, high: int, hint: int | None) -> Any:
        variable = self.model.new_int_var(low, high, "")
        if hint is not None:
            self.model.add_hint(variable, min(max(hint, low), high))
        return variable

    def last_tick(self, second: int) -> int:
        return (second + 1) * self.ticks - 1

    def release_ticks(self, blocking: ResourceHold) -> int:
        return blocking.release * self.ticks + 1

    def provided(self, *choices: Choice) -> list[Any]:
        return [self.choices[choice] for choice in choices if choice != ALWAYS]
