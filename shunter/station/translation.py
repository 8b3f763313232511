"""Translate a station into a site's `Instance`, so that one solver and one checker serve both."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from shunter import limits
from shunter.site.files.overrides import parse_parameters
from shunter.site.instance import Instance, Parameters
from shunter.site.wording import Map
from shunter.station import fleet
from shunter.station.calls import StationCalls, note_unservable
from shunter.station.closures import closed_periods
from shunter.station.days import PlannedDays
from shunter.station.faults import Faults
from shunter.station.formations import form_trains
from shunter.station.groups import note_unused_groups, standing_rules, with_group_defaults
from shunter.station.model import Assumption, Line, Station, Stock, Throat
from shunter.station.parameters import defaults, empty_run_cost, given_parameters, shortened_times
from shunter.station.routing import Router
from shunter.station.tasks import site_tasks, site_teams
from shunter.station.track import Trackwork
from shunter.station.validation import STOPS, check_station


def translate(station: Station, *, parameters: Mapping[str, str | float] | None = None) -> Instance:
    """The instance that is solved, with any `parameters` in place of the station's own.

    Raises `InputError` with what is wrong, and warns of trains that cannot be served.
    """
    faults = Faults(station)
    if not station.platforms:
        faults.refuse(("platforms",), "the station has no platform; add one, with its length")
    faults.raise_refusals()
    station = _with_defaults(station)
    check_station(station, faults)
    given = given_parameters(station, faults) | parse_parameters(parameters or {})
    faults.raise_refusals()
    note_unused_groups(station, faults)
    station = with_group_defaults(station)

    trackwork = Trackwork(station, empty_run_cost(given), faults)
    calendar = PlannedDays(station, faults)
    router = Router(station, trackwork, faults)
    router.note_unused_places()
    formations = form_trains(station, calendar.runs, router, faults)
    faults.raise_refusals()

    calls = StationCalls(station, formations, trackwork, calendar.horizon_days)
    standing = fleet.standing_units(station, formations, given.get("turn_round", 0), calendar.wording, faults)
    initial_trains = fleet.initial_trains(station, standing, trackwork, calls.unit_names, faults)
    closed = dict.fromkeys(closed_periods(station, calendar, faults))
    if max(len(initial_trains), len(calls.departures)) > limits.MAX_CALLS:
        faults.refuse(("standing",), f"there are more units than the limit of {limits.MAX_CALLS:,}")
    faults.raise_refusals()
    times, assumptions = shortened_times(formations, given)
    chosen = Parameters.model_validate(defaults(station, formations, calendar.horizon_days) | times | given)
    note_unservable(station, formations, trackwork, chosen.reversal_time, faults)
    faults.warn()

    assumptions += [
        f"{depot} holds {_counted(units)} at the start, a number worked out from the timetable."
        for depot, units in standing.items()
        if units and depot not in station.standing
    ]
    words = {
        "gates": dict(trackwork.gate_names),
        "assumptions": tuple(dict.fromkeys([*(it.text for it in station.assumptions), *assumptions])),
        "credits": tuple(station.credits),
        "map": station.map and _with_ids(station.map, trackwork),
    }
    instance = Instance(
        name=station.name,
        parameters=chosen,
        categories=fleet.categories(station),
        resources=trackwork.resources,
        connections=tuple(trackwork.connections),
        sequences=router.sequences,
        arrivals=calls.arrivals,
        departures=calls.departures,
        initial_trains=initial_trains,
        joint_arrivals=calls.joint_arrivals,
        joint_departures=calls.joint_departures,
        trains=calls.trains,
        lines=trackwork.lines,
        groups=standing_rules(station, trackwork.id),
        tasks=site_tasks(station, trackwork.id),
        teams=site_teams(station),
        wording=calendar.wording.model_copy(update=words),
    )
    closures = tuple(instance.closure(trackwork.id(name), begin, end) for name, begin, end in closed)
    return instance.model_copy(update={"closures": closures})


def _with_defaults(station: Station) -> Station:
    if not station.lines and not station.throats:
        station = replace(station, lines={"Main line": Line()})
    if not station.throats:
        tracks = tuple(name for section in STOPS for name in getattr(station, section))
        # Unchecked, as a faulty name is reported where it is defined.
        station = replace(
            station, throats={"Throat": Throat.model_construct(inner=tracks, outer=(*station.lines,))}
        )
    if not station.stock:
        most_units = max([1, *(len(train.stock) for train in with_group_defaults(station).trains)])
        length = max(1, min(platform.length for platform in station.platforms.values()) // most_units)
        assumption = Assumption(text=f"No stock is given, so every unit is {length} m long.")
        station = replace(
            station, stock={"Unit": Stock(length=length)}, assumptions=[*station.assumptions, assumption]
        )
    return station


def _counted(units: tuple[str, ...]) -> str:
    return " and ".join(f"{count} x {kind}" for kind, count in Counter(units).items())


def _with_ids(drawn: Map, trackwork: Trackwork) -> Map:
    routes = (
        route.model_copy(update={"inner": trackwork.id(route.inner), "outer": trackwork.id(route.outer)})
        for route in drawn.routes
    )
    tracks = {trackwork.id(name): points for name, points in drawn.tracks.items()}
    return drawn.model_copy(update={"tracks": tracks, "routes": tuple(routes)})
