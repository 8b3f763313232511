"""What many simulated days say about a plan."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from math import sqrt
from statistics import fmean
from typing import NamedTuple, TypeVar

import numpy as np

from shunter.site.checker.trace import PlanTrace, trace_plan
from shunter.site.instance import Departure, Instance
from shunter.site.plan import Event, EventKind, Plan
from shunter.site.simulation.activities import Activity, Passage
from shunter.site.simulation.days import Seconds, SimulatedDays
from shunter.site.simulation.lateness import Scenario

DAYS = 1000
PUNCTUAL = 180
"""A departure is punctual if it is at most so many seconds late."""
MOST_CALL_DAYS = 1_200_000
"""The figure in a summary rests on fewer days where there are more calls, and is about as certain."""
EVERYDAY = Scenario()
Key = TypeVar("Key", int, str)


class CallOutcome(NamedTuple):
    """How one train's arrival or departure fares over all the days."""

    time: int
    group: str
    units: int
    knock_on: float
    punctual: float | None
    """None for an arrival."""


class Punctuality(NamedTuple):
    calls: int
    knock_on: float
    """The delay passed on, in seconds a call."""
    departures: int
    """A coupled train is one."""
    punctual: float | None
    """The share of the departures that leave within three minutes."""

    @classmethod
    def of(cls, calls: list[CallOutcome]) -> "Punctuality":
        count, seconds = sum(it.units for it in calls), sum(it.units * it.knock_on for it in calls)
        shares = [it.punctual for it in calls if it.punctual is not None]
        punctual = round(fmean(shares), 4) if shares else None
        return cls(count, round(seconds / max(count, 1), 2), len(shares), punctual)


class WeakSpot(NamedTuple):
    """A call, and what holds it longest on some days."""

    time: int
    """Of the call that waits, as planned."""
    place: str
    trains: tuple[str, ...]
    """The train that waits, and then what it waits for."""
    units: tuple[str, ...]
    """The same, as the plan names them."""
    share: float
    """Of the days."""
    wait: float
    """The mean on those days, in seconds."""
    knock_on: float
    """Its part of the plan's figure. The parts of all weak spots add up to that."""
    text: str


@dataclass(frozen=True)
class Simulation:
    days: int
    whole: Punctuality
    uncertainty: float | None
    """Half the width of the 95% confidence interval of `knock_on`; None for a single day."""
    calls: list[CallOutcome]
    weak_spots: list[WeakSpot]
    """The worst first."""
    late_closures: list[WeakSpot]
    """Closures and time off that begin late, because a train is not clear or work is not done."""
    daily: list[float]
    """Each day's `knock_on`."""

    @property
    def knock_on(self) -> float:
        return self.whole.knock_on

    @property
    def by_hour(self) -> dict[int, Punctuality]:
        """By the instant at which the hour begins."""
        return self._split(lambda it: it.time - it.time % 3600)

    @property
    def by_group(self) -> dict[str, Punctuality]:
        """Empty if no train has a group."""
        return self._split(lambda it: it.group) if any(it.group for it in self.calls) else {}

    def during(self, period: range) -> Punctuality:
        return Punctuality.of([it for it in self.calls if it.time in period])

    def _split(self, key: Callable[[CallOutcome], Key]) -> dict[Key, Punctuality]:
        parts = groupby(sorted(self.calls, key=key), key)
        return {name: Punctuality.of(list(calls)) for name, calls in parts}


def knock_on(instance: Instance, plan: Plan) -> float:
    """The delay that a feasible plan passes on with everyday delays, in seconds a call."""
    simulated = _prepared(instance, plan, EVERYDAY, range(affordable_days(instance)), 0)
    return round(float(np.mean([it for batch in simulated for it in _daily(simulated, *batch)])), 2)


def _prepared(instance: Instance, plan: Plan, scenario: Scenario, days: range, seed: int) -> SimulatedDays:
    """A run's summary and its report ask about the same everyday days."""
    trace = trace_plan(instance, plan)
    if scenario is EVERYDAY:
        return trace.once(_everyday, days, seed)
    return SimulatedDays(trace, scenario, days, seed)


def _everyday(trace: PlanTrace, days: range, seed: int) -> SimulatedDays:
    return SimulatedDays(trace, EVERYDAY, days, seed)


def affordable_days(instance: Instance) -> int:
    return min(DAYS, MOST_CALL_DAYS // max(len(instance.arrivals) + len(instance.departures), 1))


def simulate(
    instance: Instance, plan: Plan, scenario: Scenario = EVERYDAY, days: int = DAYS, seed: int = 0
) -> Simulation:
    """Run a feasible plan on so many days. Lateness counts from the plan's times."""
    simulated = _prepared(instance, plan, scenario, range(days), seed)
    daily: list[float] = []
    passed_on, punctual = np.zeros((2, len(simulated.order)))
    waits = _Waits(simulated)
    for brought, late in simulated:
        daily += _daily(simulated, brought, late)
        passed_on += (late - brought).sum(axis=1)
        punctual += (late <= PUNCTUAL).sum(axis=1)
        waits.add(brought, late)

    calls = [
        CallOutcome(
            it.time, it.group, len(it.calls), seconds, share if isinstance(it.calls[0], Departure) else None
        )
        for it, seconds, share in zip(
            simulated.order, (passed_on / days).tolist(), (punctual / days).tolist(), strict=True
        )
        if it.calls
    ]
    whole = Punctuality.of(calls)
    return Simulation(
        days=days,
        whole=whole,
        uncertainty=round(1.96 * float(np.std(daily, ddof=1)) / sqrt(days), 2) if days > 1 else None,
        calls=calls,
        weak_spots=waits.spots(days, whole.calls, of_calls=True),
        late_closures=waits.spots(days, whole.calls, of_calls=False),
        daily=daily,
    )


def _daily(simulated: SimulatedDays, brought: Seconds, late: Seconds) -> list[float]:
    calls = np.array([len(it.calls) for it in simulated.order], np.int64)
    return list(map(float, calls @ (late - brought) / max(calls.sum(), 1)))


class _Waits:
    """For each call or closure and each thing that it may wait for, the days and the seconds in all."""

    def __init__(self, simulated: SimulatedDays) -> None:
        self._simulated = simulated
        self._days: Counter[tuple[int, int]] = Counter()
        self._seconds: Counter[tuple[int, int]] = Counter()

    def add(self, brought: Seconds, late: Seconds) -> None:
        for row, activity in enumerate(self._simulated.order):
            held = np.flatnonzero(late[row] > brought[row])
            if len(held) and (activity.calls or activity.closes):
                rows, spare, _ = self._simulated.awaited[row]
                cause = (late[rows][:, held] - spare).argmax(axis=0)
                days, seconds = np.bincount(cause), np.bincount(cause, (late[row] - brought[row])[held])
                for index in np.flatnonzero(days).tolist():
                    self._days[row, index] += int(days[index])
                    self._seconds[row, index] += int(seconds[index])

    def spots(self, days: int, calls: int, *, of_calls: bool) -> list[WeakSpot]:
        simulated, activities, spots = self._simulated, self._simulated.activities, []
        for (row, index), seconds in self._seconds.most_common():
            waiting, awaited = simulated.order[row], simulated.awaited[row]
            if bool(waiting.calls) == of_calls:
                cause, count = simulated.order[awaited.rows[index]], self._days[row, index]
                share, wait = count / days, seconds / count
                text = f"{self._told(waiting, cause)} {_how_often(share)}, for {wait:,.0f} s on average"
                trains = tuple(dict.fromkeys(activities.trains(waiting) + activities.trains(cause)))
                units = tuple(dict.fromkeys(waiting.units + cause.units))
                part = seconds * len(waiting.calls) / days / max(calls, 1)
                figures = round(share, 6), round(wait, 1), round(part, 6)
                spots.append(WeakSpot(waiting.time, awaited.places[index], trains, units, *figures, text))
        return sorted(spots, key=lambda it: -it.knock_on)

    def _told(self, waiting: Activity, cause: Activity) -> str:
        one, other = map(self._simulated.activities.told, (waiting, cause))
        if cause.calls and set(cause.units) & set(waiting.units):
            return f"{one} waits for " + ("its own arrival" if one == other else f"its unit from {other}")
        return f"{one} waits for {other}"


def _how_often(share: float) -> str:
    out_of = next((it for it in (10, 100, 1000) if share * it >= 0.95), round(1 / share))
    count = round(share * out_of)
    if count == out_of:
        return "every day" if share == 1 else "nearly every day"
    return f"on {count} day{'s' * (count != 1)} in {out_of:,}"


def simulated_day(
    instance: Instance, plan: Plan, day: int, scenario: Scenario = EVERYDAY, seed: int = 0
) -> Plan:
    """The plan with the times of one of `simulate`'s days, counted from 0. It has the same events."""
    usual = range(affordable_days(instance))
    simulated = _prepared(instance, plan, scenario, usual if day in usual else range(day, day + 1), seed)
    delay = simulated.lateness_on(day)
    schedules = {}
    for train, passages in simulated.activities.passages.items():
        owners = [owner for passage in passages for owner in _owners(passage)]
        events: list[Event] = []
        for event, owner in zip(plan.schedules[train], [owners[0], *owners, owners[-1]], strict=True):
            # Only the end of the horizon can be overtaken.
            time = max(event.time + delay.get(owner, 0), events[-1].time if events else event.time)
            events.append(Event(time, *event[1:]))
        schedules[train] = tuple(events)
    return Plan.model_construct(schedules=schedules)


def _owners(passage: Passage) -> Iterator[Activity | None]:
    """For each event of a visit, the activity that it is part of."""
    work = iter([activity for _, activity in passage.work for _ in ("begin", "end")])
    for event in passage.visit.events:
        if event.kind in (EventKind.ENTER_RESOURCE, EventKind.ARRIVAL):
            yield passage.coming
        elif event.kind in (EventKind.EXIT_RESOURCE, EventKind.DEPARTURE):
            yield passage.going
        else:
            yield next(work)
