"""A station's stock as a site's categories, and the units that it has at the start.

A service is maintenance that restores a range: a wash restores time, and a workshop distance. Every unit has
half of each range, and every departure needs a little. A unit that is due for a service has none, and a
departure that must have had one needs all.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

from shunter.limits import MAX_PRIORITY
from shunter.site.instance import Category, InitialTrain, Resource
from shunter.site.wording import Wording
from shunter.station.days import UniqueNames
from shunter.station.faults import Faults
from shunter.station.formations import Formation
from shunter.station.model import Station
from shunter.station.tasks import service_time
from shunter.station.track import Trackwork
from shunter.tables import quote

RANGE = 3600
DEPOT_TURN_ROUND = 1800
"""A depot holds enough units for each arriving unit to take this long before it leaves again."""
TOO_FEW_UNITS = (
    "The timetable sends out more units than the station has; add them under [standing], or a depot"
)


def range_left(due: Collection[str]) -> dict[str, Any]:
    return {
        "time_left": 0 if "wash" in due else RANGE // 2,
        "distance_left": 0 if "workshop" in due else RANGE // 2,
    }


def needed_range(needed: Collection[str]) -> dict[str, Any]:
    return {
        "time_required": RANGE if "wash" in needed else 1,
        "distance_required": RANGE if "workshop" in needed else 1,
    }


def categories(station: Station) -> dict[str, Category]:
    return {
        name: Category(
            id=name,
            length=kind.length,
            coupling_group=kind.family or name,
            full_distance=RANGE,
            full_time=RANGE,
            distance_maintenance_time=kind.workshop,
            time_maintenance_time=kind.wash,
            reversal_time=kind.reversal_time,
        )
        for name, kind in station.stock.items()
    }


def standing_units(
    station: Station, formations: list[Formation], turn_round: int, wording: Wording, faults: Faults
) -> dict[str, tuple[str, ...]]:
    """What the station says, and in each depot of which it says nothing, what the timetable lacks."""
    standing = dict(station.standing)
    at_hand = Counter(kind for units in standing.values() for kind in units)
    unsaid = [name for name in station.depots if name not in standing]
    shortages = _shortages(station, formations, at_hand, turn_round, DEPOT_TURN_ROUND if unsaid else 0)
    for kind, (count, formation) in shortages.items() if not unsaid else ():
        time = wording.time(formation.run.times[-1])
        faults.note(TOO_FEW_UNITS, formation.run.steps, f"it lacks {count} x {kind} by {time}")
    lacking = tuple(kind for kind, (count, _) in shortages.items() for _ in range(count))
    # Which depot can reach which train is for the plan to say, so each holds them all.
    return standing | {name: lacking[: station.depots[name].places] for name in unsaid}


def _shortages(
    station: Station, formations: list[Formation], at_hand: Counter[str], turn_round: int, margin: int
) -> dict[str, tuple[int, Formation]]:
    """For each kind, how many units are lacking, and the train that lacks the last of them.

    Each departure takes a unit that has arrived if it may, and of those one that may work fewest others.
    """
    events: dict[str, list[tuple[int, bool, Formation]]] = defaultdict(list)
    for formation in formations:
        time = formation.run.times[0]
        own = station.groups[formation.group].turn_round if formation.group else None
        for position, kind in enumerate(formation.kinds):
            work = sum(service_time(station, kind, it) for it in formation.services[position])
            if formation.way_in is None and position not in formation.filled:
                events[kind].append((time - work, True, formation))
            elif formation.way_in and position not in formation.works:
                wait = max(margin + work, turn_round if own is None else own)
                events[kind].append((time + wait, False, formation))
    forms = {"": None} | {name: group.forms for name, group in station.groups.items()}
    shortages: dict[str, tuple[int, Formation]] = {}
    for kind, changes in events.items():
        waiting: Counter[tuple[str, ...] | None] = Counter()
        lacking = -at_hand[kind]
        for _, departs, formation in sorted(changes, key=lambda event: event[:2]):
            if not departs:
                waiting[forms[formation.group]] += 1
            elif usable := [it for it in +waiting if it is None or formation.group in it]:
                waiting[min(usable, key=lambda it: len(it or forms))] -= 1
            elif (lacking := lacking + 1) > 0:
                shortages[kind] = lacking, formation
    return shortages


def initial_trains(
    station: Station,
    standing: dict[str, tuple[str, ...]],
    trackwork: Trackwork,
    names: UniqueNames,
    faults: Faults,
) -> dict[str, InitialTrain]:
    """Units are listed from the throat that first lists their track, and numbered by kind: `EMU 3`."""
    trains = {}
    numbers: Counter[str] = Counter()
    for track, units in standing.items():
        resource = trackwork.resources[trackwork.id(track)]
        if cause := _misfit(station, resource, units):
            faults.refuse(("standing", track), f"{quote(track)} {cause}")
        # A unit on a track is there whatever the plan says, so leaving it out must never pay.
        named, priority = [], 1.0 if resource.is_depot else MAX_PRIORITY
        for kind in units:
            numbers[kind] += 1
            named.append((names.claim(f"{kind} {numbers[kind]}"), kind))
        for id, kind in named[::-1] if trackwork.first_side.get(track) == "B" else named:
            trains[id] = InitialTrain(
                id=id, category=kind, resource=resource.id, priority=priority, **range_left(())
            )
    return trains


def _misfit(station: Station, resource: Resource, units: tuple[str, ...]) -> str | None:
    length = sum(station.stock[kind].length for kind in units)
    if barred := [kind for kind in units if kind not in resource.categories]:
        return f"does not allow {quote(barred[0])}"
    if resource.length is not None and length > resource.length:
        return f"is {resource.length} m long, but {length} m of stock stand on it"
    if resource.capacity is not None and len(units) > resource.capacity:
        return f"has {resource.capacity} places, but {len(units)} units stand in it"
    return None
