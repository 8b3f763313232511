"""One train on one route, as a chain of operations.

The head's run through each section is an operation, and so is each stop. A train that must wait does so at
the end of a section. An operation holds all that is locked while it lasts. DISPLIB cannot lock ahead of time,
so the formation time is added to the release time instead, which keeps trains just as far apart.
All times of a run are rounded down alike, so that trains which fit one behind the other still do.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from shunter.dispatch.instance import Use
from shunter.junction.blocking import NEAR, Blocking, blocking_times
from shunter.junction.course import Course, course_of
from shunter.junction.model import Junction, Stop, Train
from shunter.junction.running import fastest_run

DUST = 1e-6
"""So little beyond a whole second is an error of arithmetic."""


class BareOperation(NamedTuple):
    """An operation that does not know its successors yet."""

    min_duration: int
    start_lb: int = 0
    resources: tuple[Use, ...] = ()
    due: int | None = None
    """From when its start counts as delay."""


class Chain(NamedTuple):
    """The last step begins when the head leaves the route."""

    steps: list[BareOperation]
    stops: list[int]
    """The place of the step that begins on arrival at each."""
    first_section: str
    last_section: str


class _Stretch(NamedTuple):
    """A step, on the clock of a run that enters at 0 and is never kept waiting."""

    begin: int
    end: int
    passage: int
    stop: Stop | None = None


def formation_times(junction: Junction) -> dict[str, float]:
    """By section. Where its blocks differ, the longest counts."""
    times: dict[str, float] = {}
    for block in junction.blocks:
        time = junction.safety.formation_time if block.formation_time is None else block.formation_time
        times |= {section: max(time, times.get(section, 0)) for section in block.sections}
    return times


def chain_of(
    junction: Junction, train: Train, route: str, delay: int, formation: Mapping[str, float]
) -> Chain:
    untimed = train.replace(stops=[stop.replace(departure=None) for stop in train.stops])
    course = course_of(junction, untimed, route)
    times = blocking_times(course, fastest_run(course, 0))
    stretches = _stretches(course, times, train.stops)
    uses = _uses(course, times, stretches, formation)
    steps, start_lb = [], _up(train.entry + delay)
    for stretch, held in zip(stretches, uses, strict=True):
        steps.append(BareOperation(stretch.end - stretch.begin, start_lb, tuple(held)))
        start_lb = _up(stretch.stop.departure or 0) if stretch.stop else 0
    steps.append(BareOperation(0, max(start_lb, _up(train.earliest_exit))))
    stops = [place for place, stretch in enumerate(stretches) if stretch.stop]
    return Chain(steps, stops, times[0].section, times[-1].section)


def _stretches(course: Course, times: list[Blocking], stops: tuple[Stop, ...]) -> list[_Stretch]:
    stopping = {halt.passage: stop for halt, stop in zip(course.halts, stops, strict=True)}
    stretches = []
    for passage, time in enumerate(times):
        stretches.append(_Stretch(_down(time.enter), _down(time.arrive), passage))
        if passage in stopping:
            stretches.append(_Stretch(_down(time.arrive), _down(time.leave), passage, stopping[passage]))
    return stretches


def _uses(
    course: Course, times: list[Blocking], stretches: list[_Stretch], formation: Mapping[str, float]
) -> list[list[Use]]:
    """A section is held until the last step at whose end the train could still be standing on it."""
    uses: list[list[Use]] = [[] for _ in stretches]
    for index, (passage, time) in enumerate(zip(course.passages, times, strict=True)):
        *earlier, last = (
            place
            for place, stretch in enumerate(stretches)
            if passage.reference <= stretch.passage <= index
            or passage.end <= course.passages[stretch.passage].end < passage.clear_at - NEAR
        )
        for place in earlier:
            uses[place].append(Use(passage.section))
        release = _down(time.end + formation[passage.section]) - stretches[last].end
        uses[last].append(Use(passage.section, release))
    return uses


def _down(seconds: float) -> int:
    return math.floor(seconds + DUST)


def _up(seconds: float) -> int:
    return math.ceil(seconds - DUST)
