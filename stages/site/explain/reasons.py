"""What `explain` finds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

from shunter.site.checker import cost
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Departure, InitialTrain, Instance
from shunter.site.plan import Plan
from shunter.site.timing import Move, Timing

Item = Arrival | Departure | InitialTrain


class Cause(StrEnum):
    SITE = "unfit for the site"
    UNIT = "no unit"
    RANGE = "out of range"
    PLATFORM = "no platform"
    PARKING = "no parking"
    PATH = "no path"
    COUPLING = "coupling"
    TURN_ROUND = "turn-round"
    PIN = "pin"
    KNOCK_ON = "knock-on"
    TASK = "task"
    GROUP = "group's rule"
    PRICE = "dearer than losing it"
    PAST = "too late"
    SERVABLE = "could be served"
    UNPROBED = "not probed"


class Trial(Protocol):
    """A plan that serves an item, and the instance under which it does so."""

    @property
    def instance(self) -> Instance: ...
    def plan(self) -> Plan: ...


@dataclass(frozen=True)
class Reason:
    cause: Cause
    text: str
    places: tuple[str, ...] = ()
    """Where the obstacle is, the first one met first."""
    trains: tuple[str, ...] = ()
    """Those of the plan that are in the way."""
    impossible: bool = False
    """No plan at all can cover the item."""
    remedy: str = ""
    """The smallest change found that serves it. It is also the last sentence of the text."""
    trial: Trial | None = field(default=None, repr=False, compare=False)
    """The plan that bears out the remedy, or that serves an item which needs none."""

    @property
    def is_servable(self) -> bool:
        return self.cause == Cause.SERVABLE

    @property
    def is_probed(self) -> bool:
        return self.cause != Cause.UNPROBED


class Finding(NamedTuple):
    item: Item
    reason: Reason

    @property
    def kind(self) -> str:
        return {Arrival: "arrival", Departure: "departure", InitialTrain: "initial train"}[type(self.item)]

    @property
    def time(self) -> int:
        return time_of(self.item)


class UndoneTask(NamedTuple):
    unit: str
    task: str
    reason: Reason


class Bottleneck(NamedTuple):
    cause: Cause
    place: str
    items: int
    trains: tuple[str, ...]
    """The few that are in the way most often."""


def time_of(item: Item) -> int:
    return 0 if isinstance(item, InitialTrain) else item.time


def uncovered_items(trace: PlanTrace) -> list[Item]:
    """In order of time."""
    return sorted(cost.uncovered_items(trace), key=time_of)


def rank_bottlenecks(findings: Iterable[Finding]) -> list[Bottleneck]:
    """What crowds out most items. Each counts once, for the first obstacle that it meets."""
    alike = defaultdict(list)
    for _, reason in findings:
        if not reason.impossible and reason.cause not in (Cause.SERVABLE, Cause.UNPROBED):
            # A call may use any platform, so the platforms are one bottleneck.
            place = reason.places[0] if reason.places and reason.cause != Cause.PLATFORM else ""
            alike[reason.cause, place].append(reason)
    ranked = []
    for (cause, place), reasons in alike.items():
        trains = Counter(train for reason in reasons for train in reason.trains)
        ranked.append(
            Bottleneck(cause, place, len(reasons), tuple(name for name, _ in trains.most_common(3)))
        )
    return sorted(ranked, key=lambda bottleneck: -bottleneck.items)


def listed(names: Sequence[str], most: int = 6) -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def imposed_move(instance: Instance, timing: Timing, group: str, move: Move) -> str:
    return timing.told(group, move) + f" at {instance.wording.time(move.time)}" * (not move.closure)
