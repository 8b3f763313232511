"""The delay that a plan is estimated to pass on, through each buffer between two of its moves."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shunter.site.buffers import LONGEST_BUFFER, SHUNT, Stakes, delay_through, stakes_of_calls
from shunter.site.checker.conflicts import is_crossing, move_of
from shunter.site.checker.journeys import Journey, Visit
from shunter.site.checker.trace import TRACKS, PlanTrace
from shunter.site.instance import Kind
from shunter.site.timing import Move


class ConvoyLeg(NamedTuple):
    """From one stop or line to the next."""

    start: int
    stakes: Stakes
    units: frozenset[str]


class TrackEnd(NamedTuple):
    """A move enters or leaves a track by one side."""

    time: int
    side: str
    leg: ConvoyLeg


def expected_delay(trace: PlanTrace) -> float:
    """In seconds. Two moves that meet in several places count once, where they pass on most."""
    crossings: dict[str, dict[Move, ConvoyLeg]] = defaultdict(dict)
    ends: dict[str, set[TrackEnd]] = defaultdict(set)
    in_stays, stakes = 0.0, stakes_of_calls(trace.instance)
    for journey in trace.journeys.values():
        for visit, came, goes in _with_legs(journey, stakes):
            if visit.resource.kind is Kind.TRACK_GROUP:
                if came and is_crossing(trace, visit):
                    crossings[visit.resource.id][move_of(visit)] = came
                continue
            in_stays += _in_stay(trace, journey, visit, came, goes) if came and goes else 0
            for time, gate, leg in (
                (visit.enter, visit.entry_gate, came),
                (visit.exit, visit.exit_gate, goes),
            ):
                if leg and visit.resource.kind in TRACKS:
                    ends[visit.resource.id].add(TrackEnd(time, gate[:1], leg))
    passed: dict[frozenset[ConvoyLeg], float] = defaultdict(float)
    for first, second, gap, needed in (*_in_groups(trace, crossings), *_on_tracks(ends)):
        pair = frozenset((first, second))
        weight = max(_weight(first, second), 0 if gap else _weight(second, first))
        passed[pair] = max(passed[pair], weight * delay_through(gap - needed))
    return in_stays + sum(passed.values())


def _weight(first: ConvoyLeg, second: ConvoyLeg) -> float:
    is_one_train = 0 < first.stakes.through_train == second.stakes.through_train
    return 0.0 if is_one_train else first.stakes.lateness * second.stakes.harm


def _with_legs(
    journey: Journey, stakes: dict[str, Stakes]
) -> Iterator[tuple[Visit, ConvoyLeg | None, ConvoyLeg | None]]:
    """Each visit, with the legs that bring the unit and take it away."""
    visits, leg = journey.visits, None
    if visits and journey.arrival:
        leg = ConvoyLeg(visits[0].enter, stakes[journey.arrival.id], frozenset(visits[0].convoy_in))
    for visit in visits:
        came = leg
        if visit.resource.kind is not Kind.TRACK_GROUP:
            departs = journey.departure and journey.departure_events[0][0] is visit
            own = stakes[journey.departure.id] if journey.departure and departs else SHUNT
            leg = ConvoyLeg(visit.exit, own, frozenset(visit.convoy_out)) if visit.exit_gate else None
        yield visit, came, leg


def _in_stay(trace: PlanTrace, journey: Journey, stay: Visit, came: ConvoyLeg, goes: ConvoyLeg) -> float:
    """What a unit passes on to its own next move. A through train's stop is not the plan's to choose."""
    if journey.arrival and journey.arrival.through:
        return 0.0
    least = trace.timing.least_stay(
        stay.entry_gate[:1] == stay.exit_gate[:1], trace.units[stay.train].category.id
    )
    if journey.arrival and len(journey.calls_served(stay)) == 2:
        least = max(least, trace.instance.turn_round(journey.arrival))
    return _weight(came, goes) * delay_through(stay.length - least)


Buffers = Iterator[tuple[ConvoyLeg, ConvoyLeg, int, int]]
"""Two legs in order, the seconds between them, and those that are needed."""


def _in_groups(trace: PlanTrace, crossings: dict[str, dict[Move, ConvoyLeg]]) -> Buffers:
    for group, legs in crossings.items():
        for first, second, gap, needed in trace.timing.conflicts(group, sorted(legs), LONGEST_BUFFER):
            yield legs[first], legs[second], gap, needed


def _on_tracks(ends: dict[str, set[TrackEnd]]) -> Buffers:
    """Moves by one side of a track meet in its throat. Those by opposite sides keep their order too."""
    for on_track in ends.values():
        in_order = sorted(on_track, key=lambda end: end.time)
        for index, first in enumerate(in_order):
            for second in map(in_order.__getitem__, range(index + 1, len(in_order))):
                if second.time - first.time >= LONGEST_BUFFER:
                    break
                if first.side != second.side:
                    yield first.leg, second.leg, second.time - first.time, 0
