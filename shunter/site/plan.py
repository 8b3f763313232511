"""A plan: what each train does, event by event."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from pydantic import Field

from shunter.site.instance import Frozen, News


class EventKind(StrEnum):
    ENTER_SYSTEM = "EnterSystem"
    EXIT_SYSTEM = "ExitSystem"
    ENTER_RESOURCE = "EnterResource"
    EXIT_RESOURCE = "ExitResource"
    ARRIVAL = "Arrival"
    DEPARTURE = "Departure"
    BEGIN_MAINTENANCE = "BegMaintenance"
    END_MAINTENANCE = "EndMaintenance"
    BEGIN_TASK = "BegTask"
    END_TASK = "EndTask"
    BEGIN_JUNCTION = "BegJunction"
    END_JUNCTION = "EndJunction"
    BEGIN_DISJUNCTION = "BegDisjunction"
    END_DISJUNCTION = "EndDisjunction"


ENTERS, EXITS = EventKind.ENTER_RESOURCE, EventKind.EXIT_RESOURCE
"""Nine events in ten. Loops over all events use these names, as looking up an enum's member is slow."""
TASK_EVENTS = (EventKind.BEGIN_TASK, EventKind.END_TASK)
"""Each names its task. The challenge's plans have none."""


class Event(NamedTuple):
    """One row of a plan. A tuple rather than a model, because a week has some 50,000."""

    time: int
    kind: EventKind
    resource: str
    gate: str = ""
    complement: str = ""


as_event: Callable[[tuple[int, EventKind, str, str, str]], Event] = partial(tuple.__new__, Event)
"""From all five fields, in a third of the time that `Event(...)` takes."""


class Plan(Frozen):
    schedules: dict[str, tuple[Event, ...]] = {}
    """Each train's events in order. A train that is left out is cancelled."""
    news: News = Field(default=(), exclude_if=lambda news: not news)
    """That with which it was made, as pairs like `("delay", "2A10=5m")`. It plays no part in equality."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.schedules == other.schedules
