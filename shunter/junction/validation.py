"""What must hold between the parts of a junction, beyond the form of each."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sized
from itertools import chain

from shunter.documents import MOST_PROBLEMS, Steps, json_path
from shunter.errors import InputError
from shunter.junction.course import course_of, platforms_on
from shunter.junction.model import LATEST, Junction, Service, Train
from shunter.junction.running import ceilings
from shunter.tables import quote
from shunter.tables.input_log import suggestion

Faults = Iterator[tuple[Steps, str]]
MOST = {
    "sections": 20_000,
    "blocks": 50_000,
    "routes": 20_000,
    "platforms": 5_000,
    "train_types": 5_000,
    "trains": 5_000,
    "flows": 1_000,
}
MOST_SECTIONS_ON_ROUTE, MOST_ROUTES_OF_TRAINS = 1_000, 50_000
_IN_ORDER = (
    ("earliest_arrival", "arrival"),
    ("departure", "latest_departure"),
    ("earliest_arrival", "latest_departure"),
)


def validate_junction(junction: Junction) -> None:
    """Raise `InputError` unless the junction is sound."""
    if faults := find_faults(junction):
        raise InputError(*(f"{json_path(steps)}: {cause}" for steps, cause in faults[:MOST_PROBLEMS]))


def find_faults(junction: Junction) -> list[tuple[Steps, str]]:
    """Each round relies on those before it."""
    return (
        count_faults(vars(junction))
        or list(chain(_repeated_names(junction), _unknown_names(junction)))
        or list(_large_routes(junction))
        or list(chain(_loops(junction), _times(junction), _penalties(junction), _turnarounds(junction)))
        or list(_unfit_services(junction))
    )


def count_faults(lists: Mapping[str, object]) -> list[tuple[Steps, str]]:
    """It also takes a file's raw content, so that one past a limit is refused before it is parsed."""
    return [
        ((name,), f"has {len(items):,} items; the limit is {most:,}")
        for name, most in MOST.items()
        if isinstance(items := lists.get(name), Sized) and len(items) > most
    ]


def _large_routes(junction: Junction) -> Faults:
    for index, route in enumerate(junction.routes):
        if (count := sum(len(junction.block[it].sections) for it in route.blocks)) > MOST_SECTIONS_ON_ROUTE:
            yield ("routes", index), f"has {count:,} sections; the limit is {MOST_SECTIONS_ON_ROUTE:,}"
    if (count := sum(len(train.routes) for train in junction.trains)) > MOST_ROUTES_OF_TRAINS:
        yield ("trains",), f"they have {count:,} routes between them; the limit is {MOST_ROUTES_OF_TRAINS:,}"


def _services(junction: Junction) -> Iterator[tuple[Steps, Service]]:
    yield from ((("trains", index), train) for index, train in enumerate(junction.trains))
    yield from ((("flows", index), flow) for index, flow in enumerate(junction.flows))


def _repeated_names(junction: Junction) -> Faults:
    for field in MOST:
        seen = set()
        for index, item in enumerate(getattr(junction, field)):
            if item.id in seen:
                yield (field, index, "id"), f"{quote(item.id)} is the name of an earlier one; rename it"
            seen.add(item.id)


def _unknown(at: Steps, name: str, known: Collection[str], what: str) -> Faults:
    if name not in known:
        yield at, f"{quote(name)} is not {what}{suggestion(name, known)}"


def _each_unknown(at: Steps, names: Iterable[str], known: Collection[str], what: str) -> Faults:
    for index, name in enumerate(names):
        yield from _unknown((*at, name if isinstance(names, dict) else index), name, known, what)


def _unknown_names(junction: Junction) -> Faults:
    for index, block in enumerate(junction.blocks):
        yield from _each_unknown(("blocks", index, "sections"), block.sections, junction.section, "a section")
        for field in ("lengths", "speed_limits"):
            yield from _each_unknown(
                ("blocks", index, field), getattr(block, field), block.sections, "in the block"
            )
    for index, route in enumerate(junction.routes):
        yield from _each_unknown(("routes", index, "blocks"), route.blocks, junction.block, "a block")
    for index, platform in enumerate(junction.platforms):
        yield from _each_unknown(
            ("platforms", index, "sections"), platform.sections, junction.section, "a section"
        )
    stations = {platform.station for platform in junction.platforms}
    for at, service in _services(junction):
        yield from _unknown((*at, "train_type"), service.train_type, junction.train_type, "a train type")
        yield from _each_unknown((*at, "routes"), service.routes, junction.route, "a route")
        for index, stop in enumerate(service.stops):
            yield from _unknown(
                (*at, "stops", index, "station"), stop.station, stations, "a platform's station"
            )
        if isinstance(service, Train):
            yield from _each_unknown(
                (*at, "penalties"), service.penalties, service.routes, "among its routes"
            )
            if service.turnaround:
                yield from _unknown(
                    (*at, "turnaround", "train"), service.turnaround.train, junction.train, "a train"
                )


def _loops(junction: Junction) -> Faults:
    for index, route in enumerate(junction.routes):
        section, count = Counter(junction.sections_of(route.id)).most_common(1)[0]
        if count > 1:
            yield ("routes", index), f"runs over {quote(section)} twice; to reverse, use a turnaround"
    for at, service in _services(junction):
        route_name, count = Counter(service.routes).most_common(1)[0]
        if count > 1:
            yield (*at, "routes"), f"lists {quote(route_name)} twice; remove one"


def _times(junction: Junction) -> Faults:
    for number, train in enumerate(junction.trains):
        if train.latest_exit < max(train.entry, train.earliest_exit):
            yield ("trains", number, "latest_exit"), "is before its entry or its earliest exit"
        if train.last_entry < train.entry:
            yield ("trains", number, "latest_entry"), "is before its entry"
        for index, stop in enumerate(train.stops):
            has_windows = stop.earliest_arrival is not None or stop.latest_departure is not None
            for first, second in _IN_ORDER if has_windows else [("arrival", "departure")]:
                if stop.times.get(second, LATEST) < stop.times.get(first, 0):
                    fault = f"its {second} is before its {first}".replace("_", " ")
                    yield ("trains", number, "stops", index), fault
    for number, flow in enumerate(junction.flows):
        for index, stop in enumerate(flow.stops):
            if stop.times:
                yield ("flows", number, "stops", index), "a flow has no timetable; give only a dwell"


def _penalties(junction: Junction) -> Faults:
    for number, train in enumerate(junction.trains):
        for route, penalty in train.penalties.items():
            if penalty >= train.priority:
                yield (
                    ("trains", number, "penalties", route),
                    f"must be less than the priority, {train.priority:g}",
                )


def _turnarounds(junction: Junction) -> Faults:
    for index, train in enumerate(junction.trains):
        if not train.turnaround:
            continue
        at, before = ("trains", index, "turnaround"), junction.train[train.turnaround.train]
        ends = {junction.sections_of(route)[-1] for route in before.routes}
        if junction.onward[before.id] is not train:
            yield at, f"{quote(before.id)} also turns into {quote(junction.onward[before.id].id)}"
        elif before.entry >= train.entry:
            yield at, f"{quote(before.id)} must enter before the train that it turns into"
        elif not any(junction.sections_of(route)[0] in ends for route in train.routes):
            yield at, f"none of its routes begins on a section where one of {quote(before.id)} ends"
        elif train.last_entry > train.entry:
            yield (
                ("trains", index, "latest_entry"),
                "after a turnaround a train may wait where it stands; remove it",
            )
        elif train.entry_speed:
            yield ("trains", index, "entry_speed"), "after a turnaround a train starts from rest; remove it"


def _unfit_services(junction: Junction) -> Faults:
    """Trains that differ only in their times are judged once."""
    sound = set()
    for at, service in _services(junction):
        stations, ends = tuple(stop.station for stop in service.stops), service.id in junction.onward
        kind = service.train_type, service.routes, stations, service.entry_speed, service.exit_speed, ends
        if kind not in sound:
            yield from (faults := list(_unfit_routes(junction, at, service)))
            if not faults:
                sound.add(kind)


def _unfit_routes(junction: Junction, at: Steps, service: Service) -> Faults:
    for index, route in enumerate(service.routes):
        here = (*at, "routes", index)
        served = len(list(platforms_on(junction, junction.sections_of(route), service.stops)))
        if served < len(service.stops):
            station = quote(service.stops[served].station)
            yield here, f"{quote(route)} passes no platform of {station}, or not in the order of the stops"
        elif service.entry_speed:
            highest = ceilings(course_of(junction, service, route))[0].start_speed
            if service.entry_speed > highest + 1e-3:
                yield (
                    here,
                    f"{quote(route)} can be entered at {highest:.2f} m/s at most; lower the entry speed",
                )
