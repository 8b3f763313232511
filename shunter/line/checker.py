"""Judges a timetable train by train, from the times that it states. docs/line.md gives the rules."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from shunter.clock import format_duration
from shunter.line.instance import Instance, Location
from shunter.line.plan import DIRECTIONS, Call, Direction, Timetable, Train
from shunter.verdict import BaseVerdict


class Violation(NamedTuple):
    rule: str
    message: str
    place: str = ""
    time: int | None = None

    def __str__(self) -> str:
        where = "" if self.time is None else f" at {self.place}, {format_duration(self.time)}"
        return f"{self.rule}{where}: {self.message}"


Violations = Iterator[Violation]


@dataclass(frozen=True)
class Verdict(BaseVerdict[Violation]):
    """The terms are seconds of running, of stops and of waits, for one down and one up train together."""


def check(instance: Instance, plan: Timetable) -> Verdict:
    """List the broken rules. A train that is off its route is judged no further."""
    if not plan.trains:
        return Verdict((Violation("No timetable", plan.obstacle or "there are no trains"),), {})
    strays = {train: fault for train in plan.trains if (fault := _route(instance, train))}
    sound = Timetable(tuple(train for train in plan.trains if train not in strays))
    found = [*_count(instance, plan), *strays.values()]
    for train in sound.trains:
        found += [*_running(instance, train), *_stops(instance, train), *_slack(instance, train)]
    period = _period_meant(instance, plan)
    for rule in (_period, _long_waits, _windows):
        found += rule(instance, sound, period)
    found += [*_single_track(instance, sound), *_reception(instance, sound)]
    found.sort(key=lambda violation: -1 if violation.time is None else violation.time)
    return Verdict(tuple(found), _price(instance, sound))


def _along(instance: Instance, direction: Direction) -> Sequence[Location]:
    return instance.line.locations if direction == "down" else instance.line.locations[::-1]


def _runs(instance: Instance, direction: Direction) -> list[int]:
    sections = instance.line.locations[:-1]
    return [it.run_down for it in sections] if direction == "down" else [it.run_up for it in sections[::-1]]


def _between_termini(instance: Instance, train: Train) -> Iterator[tuple[Location, Call]]:
    return zip(_along(instance, train.direction)[1:-1], train.calls[1:-1], strict=True)


def _period_meant(instance: Instance, plan: Timetable) -> int:
    seen = plan.period
    return max(instance.periods) if seen is None else min(instance.periods, key=lambda it: abs(it - seen))


def _price(instance: Instance, plan: Timetable) -> dict[str, float]:
    firsts = [train for direction in DIRECTIONS for train in plan.running(direction)[:1]]
    running = sum(sum(_runs(instance, train.direction)) for train in firsts)
    stops = len(firsts) * sum(location.stop for location in instance.line.locations[1:-1])
    return {"running": running, "stops": stops, "waits": sum(it.journey for it in firsts) - running - stops}


def _count(instance: Instance, plan: Timetable) -> Violations:
    counts = Counter(train.direction for train in plan.trains)
    for direction in DIRECTIONS:
        if counts[direction] != instance.trains:
            yield Violation("Trains", f"{counts[direction]} run {direction}; {instance.trains} are asked for")


def _route(instance: Instance, train: Train) -> Violation | None:
    due = [location.name for location in _along(instance, train.direction)]
    given = [call.location for call in train.calls]
    for listed, expected in zip([*given, "no more rows"], [*due, "the end"], strict=False):
        if given != due and listed != expected:
            return Violation(
                "Route", f"{train.name} ({train.direction}) has {listed} where {expected} is due"
            )
    return None


def _running(instance: Instance, train: Train) -> Violations:
    for (start, end), due in zip(pairwise(train.calls), _runs(instance, train.direction), strict=True):
        if (taken := end.arrival - start.departure) != due:
            message = f"{train.name} takes {taken} s to {end.location}; the running time is {due} s"
            yield Violation("Running", message, start.location, start.departure)


def _stops(instance: Instance, train: Train) -> Violations:
    for location, call in _between_termini(instance, train):
        stands = call.departure - call.arrival
        if stands < location.stop:
            message = f"{train.name} stands {stands} s; the stop is {location.stop} s"
            yield Violation("Stop", message, location.name, call.arrival)
        elif stands > location.stop and location.tracks < 2:
            message = f"{train.name} waits {stands - location.stop} s beyond its stop, on the only track"
            yield Violation("Wait", message, location.name, call.arrival)


def _long_waits(instance: Instance, plan: Timetable, period: int) -> Violations:
    for train in plan.trains if instance.trains > 1 else ():
        for location, call in _between_termini(instance, train):
            if (wait := call.departure - call.arrival - location.stop) >= period:
                message = f"{train.name} waits {wait} s, so the next train catches it up"
                yield Violation("Wait", message, location.name, call.arrival)


def _slack(instance: Instance, train: Train) -> Violations:
    if instance.slack is None:
        return
    free = sum(_runs(instance, train.direction)) + sum(it.stop for it in instance.line.locations[1:-1])
    if train.journey > (longest := int(free * (1 + Fraction(str(instance.slack)) / 100))):
        message = f"{train.name} takes {train.journey} s; a slack of {instance.slack:g}% allows {longest} s"
        yield Violation("Slack", message, train.calls[0].location, train.departure)


def _period(_instance: Instance, plan: Timetable, period: int) -> Violations:
    for direction in DIRECTIONS:
        for earlier, later in pairwise(plan.running(direction)):
            for ahead, behind in zip(earlier.calls[:-1], later.calls, strict=False):
                if (gap := behind.departure - ahead.departure) != period:
                    message = f"{later.name} leaves {gap} s after {earlier.name}; the period is {period} s"
                    yield Violation("Period", message, behind.location, behind.departure)
                    break


def _windows(instance: Instance, plan: Timetable, period: int) -> Violations:
    if not (plan.running("down") and plan.running("up")):
        return
    down, up = plan.running("down")[0], plan.running("up")[0]
    windows = [(down, instance.down_window), (up, instance.up_window)]
    if not (instance.down_window and instance.up_window):
        windows.append((up, (down.departure, down.departure + period - 1)))
    for train, window in windows:
        if window and not window[0] <= train.departure <= window[1]:
            earliest, latest = map(format_duration, window)
            message = f"{train.name}, the first {train.direction} train, must leave {earliest} to {latest}"
            yield Violation("Window", message, train.calls[0].location, train.departure)


class _Use(NamedTuple):
    start: int
    end: int
    train: Train


def _too_close(uses: list[_Use], margin: int) -> Iterator[tuple[_Use, _Use]]:
    """Opposite trains of which the later starts less than `margin` after the earlier has ended."""
    recent: list[_Use] = []
    for use in sorted(uses, key=lambda it: it[:2]):
        recent = [it for it in recent if it.end + margin > use.start]
        yield from ((it, use) for it in recent if it.train.direction != use.train.direction)
        recent.append(use)


def _single_track(instance: Instance, plan: Timetable) -> Violations:
    locations = instance.line.locations
    last = len(locations) - 1
    is_halt = [0 < at < last and location.tracks < 2 for at, location in enumerate(locations)]

    def use(train: Train, top: int, bottom: int) -> _Use:
        """A halt at the end of a stretch, where double track begins, is part of the stretch."""
        near, far = (top, bottom) if train.direction == "down" else (bottom, top)
        entry, leaving = (train.calls[at if train.direction == "down" else last - at] for at in (near, far))
        start = entry.arrival if is_halt[near] else entry.departure
        return _Use(start, leaving.departure if is_halt[far] else leaving.arrival, train)

    for top, bottom in _stretches(locations, is_halt):
        name = f"{locations[top].name} to {locations[bottom].name}"
        for first, second in _too_close([use(it, top, bottom) for it in plan.trains], instance.expedition):
            gap, one, other = second.start - first.end, first.train.name, second.train.name
            if gap < 0:
                message = f"{other} enters the single track {-gap} s before {one} has left it"
            else:
                message = f"{other} enters {gap} s after {one} has left; {instance.expedition} s are needed"
            yield Violation("Crossing" if gap < 0 else "Expedition", message, name, second.start)


def _stretches(locations: Sequence[Location], is_halt: Sequence[bool]) -> Iterator[tuple[int, int]]:
    """The two ends of each run of single-track sections that only halts divide."""
    top = 0
    for at, location in enumerate(locations[:-1]):
        if location.tracks_to_next > 1:
            top = at + 1
        elif not is_halt[at + 1] or locations[at + 1].tracks_to_next > 1:
            yield top, at + 1
            top = at + 1


def _reception(instance: Instance, plan: Timetable) -> Violations:
    arrivals: dict[str, list[_Use]] = {}
    for train in plan.trains:
        for location, call in _between_termini(instance, train):
            if location.tracks > 1:
                arrivals.setdefault(location.name, []).append(_Use(call.arrival, call.arrival, train))
    for name, uses in arrivals.items():
        for first, second in _too_close(uses, instance.reception):
            message = (
                f"{second.train.name} arrives {second.start - first.start} s after {first.train.name}; "
                f"{instance.reception} s are needed"
            )
            yield Violation("Reception", message, name, second.start)
