"""Choose the day of each maintenance operation (section 4.1.3 of the two-phase method)."""

from collections import Counter

from shunter.errors import InputError
from shunter.site.instance import Instance
from stages.site.assign.fleet import Fleet
from stages.site.assignment import Assignment


def maintain(instance: Instance, assignment: Assignment) -> Assignment:
    """Give each operation its first day with a free place, those with the earliest last day first.

    That finds days whenever any exist, which `assign` ensures. Days that are already chosen are kept.
    An edited assignment that cannot keep to the daily limit raises an `InputError`.
    """
    limit = instance.parameters.max_maintenance
    chosen = {pairing.train: dict(pairing.maintenance) for pairing in assignment.pairings}
    load = Counter(day for days in chosen.values() for day in days.values() if day is not None)
    problems = [
        f"day {day} has {count} maintenance operations, and maxMaint is {limit}; move some to other days"
        for day, count in sorted(load.items())
        if count > limit
    ]
    fleet = Fleet(instance)
    open_operations = sorted(
        (last, first, departure.time, pairing.train, kind)
        for pairing, unit, departure in fleet.follow(assignment)
        for kind, (first, last) in fleet.start_days(unit, departure, pairing.maintenance).items()
        if pairing.maintenance[kind] is None
    )
    for last, first, _, train, kind in open_operations:
        day = next((day for day in range(first, last + 1) if load[day] < limit), None)
        if day is None:
            problems.append(
                f"{train}: no place for maintenance {kind} from day {first} to {last}, "
                f"as maxMaint is {limit}; drop an operation on those days"
            )
        else:
            chosen[train][kind] = day
            load[day] += 1
    if problems:
        raise InputError(*problems)
    return Assignment(
        pairings=tuple(
            pairing.model_copy(update={"maintenance": chosen[pairing.train]})
            for pairing in assignment.pairings
        )
    )
