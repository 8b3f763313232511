"""A plan as a depot thinks of it: stops, and the shunting moves between them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from shunter.site.checker.journeys import Journey, Visit
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Kind

_TRACK_GROUP = Kind.TRACK_GROUP


class Shunt(NamedTuple):
    origin: Visit
    crossings: list[Visit]
    destination: Visit

    @property
    def is_empty_run(self) -> bool:
        return self.origin.resource.is_depot or self.destination.resource.is_depot


def stops(journey: Journey) -> list[Visit]:
    return [visit for visit in journey.visits if visit.resource.kind != _TRACK_GROUP]


def shunts(trace: PlanTrace) -> Iterator[Shunt]:
    """Each move from one stop to the next, once for a whole convoy. Empty runs are among them."""
    for journey in trace.journeys.values():
        visits = journey.visits
        halts = [index for index, visit in enumerate(visits) if visit.resource.kind != _TRACK_GROUP]
        for origin, destination in pairwise(halts):
            if visits[origin].convoy_out[0] == journey.train:
                yield Shunt(visits[origin], visits[origin + 1 : destination], visits[destination])
