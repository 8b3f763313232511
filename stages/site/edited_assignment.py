"""Check an assignment that someone may have edited, against the rules that need no routing."""

from collections import Counter
from collections.abc import Iterable, Iterator

from shunter.clock import DAY, format_duration
from shunter.errors import InputError
from shunter.site.instance import Departure, Instance
from shunter.tables.input_log import quote, suggestion
from stages.site.assign.fleet import Fleet, Unit
from stages.site.assignment import Assignment, Pairing
from stages.site.maintain import maintain


def validate_assignment(instance: Instance, assignment: Assignment) -> None:
    """Raise an `InputError` that lists what no schedule could carry out."""
    fleet = Fleet(instance)
    problems = list(_bad_names(fleet, assignment))
    if problems:
        raise InputError(*problems)
    groups = {}
    for pairing, unit, departure in fleet.follow(assignment):
        groups[departure.id] = unit.category.coupling_group
        causes = (
            *_unfit(fleet, unit, departure, pairing),
            *_bad_maintenance(fleet, unit, departure, pairing),
        )
        problems += [f"{pairing.train} to {pairing.departure}: {cause}" for cause in causes]
    for name, members in instance.joint_departures.items():
        mixed = sorted({groups[member] for member in members if member in groups})
        if len(mixed) > 1:
            problems.append(f"{name}: its trains cannot be coupled, being of groups {' and '.join(mixed)}")
    if problems:
        raise InputError(*problems)
    maintain(instance, assignment)


def _bad_names(fleet: Fleet, assignment: Assignment) -> Iterator[str]:
    pairings = assignment.pairings
    yield from _unknown_or_repeated("train", [pairing.train for pairing in pairings], fleet.units)
    departures = fleet.instance.departures
    yield from _unknown_or_repeated("departure", [pairing.departure for pairing in pairings], departures)


def _unknown_or_repeated(kind: str, names: list[str], known: Iterable[str]) -> Iterator[str]:
    valid = set(known)
    for name, count in Counter(names).items():
        if name not in valid:
            yield f"the instance has no {kind} {quote(name)}{suggestion(name, valid)}"
        elif count > 1:
            yield f"{kind} {name} is in {count} pairings; keep one"


def _unfit(fleet: Fleet, unit: Unit, departure: Departure, pairing: Pairing) -> Iterator[str]:
    when, work = fleet.instance.wording.time, sum(map(unit.duration, pairing.maintenance))
    if not fleet.keeps_pins(unit, departure):
        yield (
            f"the train is pinned to {unit.pin}"
            if unit.pin
            else f"the departure is pinned to {fleet.pinned[departure.id]}"
        )
    if pairing.maintenance and unit.arrival and unit.arrival.through:
        yield "a through train stays at its platform, so it cannot be maintained"
    if unit.category.id not in departure.categories:
        yield f"the train is a {unit.category.id}, and the departure takes {', '.join(departure.categories)}"
    if not fleet.has_time(unit, departure, work):
        yield (
            f"the train is on site from {when(unit.time)}, too late to "
            f"{'be maintained and ' if pairing.maintenance else ''}leave at {when(departure.time)}"
        )
    leaving = unit.serviced(pairing.maintenance)
    for kind in leaving.needs(departure):
        left, required = (
            (f"{leaving.distance_left} km", f"{departure.distance_required} km")
            if kind == "D"
            else (format_duration(leaving.time_left), format_duration(departure.time_required))
        )
        cure = "choose another train" if kind in pairing.maintenance else f'add "{kind}" to its maintenance'
        yield f"the train has {left} left and needs {required}; {cure}"


def _bad_maintenance(fleet: Fleet, unit: Unit, departure: Departure, pairing: Pairing) -> Iterator[str]:
    first, last = unit.time // DAY + 1, min(departure.time, fleet.instance.horizon) // DAY + 1
    for kind, day in pairing.maintenance.items():
        if kind not in fleet.reach[unit.category.id].to_facility:
            yield f"no facility of type {kind} takes a {unit.category.id}"
        if day is not None and not first <= day <= last:
            yield f"maintenance {kind} is on day {day}, but the train is on site from day {first} to {last}"
