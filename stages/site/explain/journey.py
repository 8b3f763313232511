"""Joins the two ends of a journey at one place where the unit waits, and is maintained if need be."""

from collections.abc import Iterator
from typing import NamedTuple

from shunter.clock import DAY
from shunter.site.checker.units import Unit
from shunter.site.instance import Departure, Kind
from stages.site.explain.probe import LONGEST_SHUNT, End, Spare
from stages.site.explain.reach import shortest_stay
from stages.site.explain.stays import Stay, look_ahead
from stages.site.explain.traffic import Step


class Work(NamedTuple):
    type: str
    begin: int
    end: int


class Way(NamedTuple):
    """A whole journey: the two halves meet in the same visit."""

    spare: Spare
    stay: Stay
    finish: End | None = None
    """None if the unit stays until the horizon's end."""
    mirror: Stay | None = None
    """The same visit on the backward clock."""
    work: Work | None = None

    def steps(self) -> list[Step]:
        stay, horizon = self.stay, self.spare.end.traffic.instance.horizon
        exit, gate, rest = horizon, "", []
        if self.finish and self.mirror:
            exit, gate = horizon - self.mirror.enter, self.mirror.gate
            rest = [self.finish.traffic.oriented(step) for step in reversed(self.mirror.steps_before())]
        return [*stay.steps_before(), Step(stay.place, stay.enter, stay.gate, exit, gate), *rest]


def needs(unit: Unit, departure: Departure) -> str:
    """The types of maintenance without which the unit may not take the departure."""
    return "D" * (unit.distance_left < departure.distance_required) + "T" * (
        unit.time_left < departure.time_required
    )


def ways_to_park(spare: Spare) -> Iterator[Way]:
    instance = spare.end.traffic.instance
    for stays in spare.end.stays.values():
        for stay in stays:
            earliest = max(stay.ready, stay.enter + instance.parameters.min_resource_time)
            if earliest <= instance.horizon <= spare.end.outlook(stay).until:
                yield Way(spare, stay)


def ways_to_depart(spare: Spare, finish: End) -> Iterator[Way]:
    assert isinstance(finish.item, Departure)
    letter = needs(spare.unit, finish.item)
    if len(letter) > 1 or needs(spare.unit.maintained(letter), finish.item):
        return
    if not finish.starts:
        return
    due = finish.item.time
    for name, stays in spare.end.stays.items():
        place = finish.traffic.instance.resources[name]
        if letter and place.maintenance != letter:
            continue
        for stay in stays:
            for mirror in finish.stays.get(name, ()) if _may_last(spare.end, stay, finish, due) else ():
                if _is_one_visit(spare.end, stay, finish, mirror):
                    work = (
                        _fit_work(spare, letter, stay.ready, finish.traffic.clock(mirror.ready))
                        if letter
                        else None
                    )
                    if work or not letter:
                        yield Way(spare, stay, finish, mirror, work)


def _may_last(start: End, stay: Stay, finish: End, due: int) -> bool:
    """A quick test, which spares most searches from the departure's end."""
    if stay.place.kind == Kind.PLATFORM or any(finish.hosts):
        return stay.enter < due
    return stay.enter < due <= start.outlook(stay).until + LONGEST_SHUNT


def _is_one_visit(start: End, stay: Stay, finish: End, mirror: Stay) -> bool:
    """Whether the unit that enters as in `stay` can leave as in `mirror`."""
    clock = finish.traffic.clock
    exit = clock(mirror.enter)
    if stay.ready > clock(mirror.ready) or exit - stay.enter < shortest_stay(
        start.traffic, stay, mirror.gate
    ):
        return False
    if exit > stay.latest:
        # A platform visit that serves two calls may last as long as either allows.
        if clock(stay.enter) > mirror.latest:
            return False
    elif not mirror.hosts:
        return start.outlook(stay).lets_out(mirror.gate[:1], exit)
    absent = start.absent | finish.absent
    ahead = look_ahead(start.traffic, stay, start.category, absent, mirror.hosts, exit)
    if not ahead.lets_out(mirror.gate[:1], exit):
        return False
    behind = look_ahead(finish.traffic, mirror, start.category, absent, stay.hosts, clock(stay.enter))
    return behind.lets_out(stay.gate[:1], clock(stay.enter))


def _fit_work(spare: Spare, letter: str, ready: int, due: int) -> Work | None:
    category = spare.unit.category
    length = category.distance_maintenance_time if letter == "D" else category.time_maintenance_time
    days = spare.end.probe.open_days(ready, due - length) if ready + length <= due else []
    if not days:
        return None
    begin = max(ready, days[0] * DAY)
    return Work(letter, begin, begin + length)
