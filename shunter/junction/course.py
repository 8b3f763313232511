"""One train on one route, laid out by distance: where it may run how fast, stops, locks and releases."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from shunter.junction.model import Junction, Service, Stop, Train, TrainType


class Passage(NamedTuple):
    """A section on a route. Positions are those of the train's head, from the start of the route."""

    section: str
    block: str
    start: float
    end: float
    speed_limit: float
    reference: int
    """The index of the passage on entering which the train locks this one."""
    clear_at: float
    """Where the head is when the tail frees the section. It may lie beyond the route's end."""
    formation_time: float
    release_time: float


class Halt(NamedTuple):
    stop: Stop
    passage: int
    """The index of the passage at whose end the head stands."""
    position: float


@dataclass(frozen=True)
class Course:
    service: Service
    route: str
    train_type: TrainType
    passages: tuple[Passage, ...]
    halts: tuple[Halt, ...]
    entry_speed: float | None
    """None for the highest possible."""
    exit_speed: float
    """The highest; 0 if the run ends there."""

    @property
    def length(self) -> float:
        return self.passages[-1].end

    def lock_at(self, passage: Passage) -> float:
        """The position on leaving which the train locks the section."""
        return self.passages[passage.reference].start


def further(position: float, distance: float) -> float:
    """Rounded, so that places which coincide on paper are equal."""
    return round(position + distance, 6)


def course_of(junction: Junction, service: Service, route: str) -> Course:
    """Lay out a train or a flow of a valid junction on one of its routes."""
    kind = junction.train_type[service.train_type]
    key = junction.safety, route, kind.length, *(stop.station for stop in service.stops)
    if key not in junction.laid_out:
        stopping = [index for index, _ in platforms_on(junction, junction.sections_of(route), service.stops)]
        junction.laid_out[key] = stopping, tuple(_passages(junction, route, kind.length, stopping))
    stopping, passages = junction.laid_out[key]
    halts = tuple(Halt(stop, at, passages[at].end) for stop, at in zip(service.stops, stopping, strict=True))

    entry_speed = service.entry_speed
    exit_speed = math.inf if service.exit_speed is None else service.exit_speed
    if isinstance(service, Train) and service.turnaround:
        entry_speed = 0.0
    if len(passages) - 1 in stopping or (isinstance(service, Train) and service.id in junction.onward):
        exit_speed = 0.0
    return Course(service, route, kind, passages, halts, entry_speed, exit_speed)


def platforms_on(
    junction: Junction, sections: Sequence[str], stops: Sequence[Stop]
) -> Iterator[tuple[int, str]]:
    """For each stop in turn, the index of its last section and its platform; until one is not on the way."""
    index = 0
    for stop in stops:
        at = {name: p.id for p in junction.platforms if p.station == stop.station for name in p.sections}
        while index < len(sections) and sections[index] not in at:
            index += 1
        if index == len(sections):
            return
        platform = at[sections[index]]
        while index < len(sections) and at.get(sections[index]) == platform:
            index += 1
        yield index - 1, platform


def _passages(junction: Junction, route: str, train_length: float, stopping: list[int]) -> Iterator[Passage]:
    safety = junction.safety
    blocks = [junction.block[name] for name in junction.route[route].blocks]
    firsts = [0, *accumulate(len(block.sections) for block in blocks)]
    lengths = (b.lengths.get(name, junction.section[name].length) for b in blocks for name in b.sections)
    borders = [0.0, *accumulate(lengths, further)]
    for number, (block, (first, beyond)) in enumerate(zip(blocks, pairwise(firsts), strict=True)):
        for index, name in enumerate(block.sections, first):
            if safety.system == "block":
                reference = firsts[max(0, number - (safety.aspects - 2))]
            else:
                reference = max((at + 1 for at in stopping if at < index), default=0)
            freed_with = index + 1 if safety.sectional_release else beyond
            yield Passage(
                section=name,
                block=block.id,
                start=borders[index],
                end=borders[index + 1],
                speed_limit=block.speed_limits.get(name, junction.section[name].speed_limit),
                reference=reference,
                clear_at=further(borders[freed_with], train_length),
                formation_time=safety.formation_time
                if block.formation_time is None
                else block.formation_time,
                release_time=safety.release_time if block.release_time is None else block.release_time,
            )
