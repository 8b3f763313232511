"""A station's trains as a site's arrivals and departures: one call for each unit."""

from typing import Any

from shunter.clock import DAY
from shunter.site.instance import Arrival, Departure, Kind, Train
from shunter.station.days import UniqueNames
from shunter.station.faults import Faults
from shunter.station.fleet import needed_range, range_left
from shunter.station.formations import Formation
from shunter.station.model import Station
from shunter.station.routing import CallRouting
from shunter.station.track import Trackwork
from shunter.station.values import format_duration
from shunter.tables import quote

IDEAL_DWELL = 300
"""For passengers to board or alight. A train that turns round at its platform has twice as long."""
UNSERVABLE = "No plan can serve these trains"
TOO_BRIEF = (
    "These through trains come and go at the same end, and are timetabled to leave before they can reverse; "
    "check where the lines lead and reversal_time, and that a map shows both ends of the station"
)


class StationCalls:
    def __init__(
        self, station: Station, formations: list[Formation], trackwork: Trackwork, horizon_days: int
    ) -> None:
        self._station = station
        self.arrivals: dict[str, Arrival] = {}
        self.departures: dict[str, Departure] = {}
        self.joint_arrivals: dict[str, tuple[str, ...]] = {}
        self.joint_departures: dict[str, tuple[str, ...]] = {}
        self.trains: dict[str, Train] = {}
        self.unit_names = UniqueNames()
        self._trackwork, self._longest_dwell = trackwork, horizon_days * DAY
        self._platforms = tuple(it.id for it in trackwork.resources.values() if it.kind == Kind.PLATFORM)
        self._ids = UniqueNames()
        for formation in formations:
            self._name_calls(formation)
        for formation in formations:
            if formation.way_in:
                self._add_arrivals(formation, formation.way_in)
            if formation.way_out:
                self._add_departures(formation, formation.way_out)

    def _name_calls(self, formation: Formation) -> None:
        run, through = formation.run, formation.way_in and formation.way_out
        kind, _, number = run.label.rpartition(" ")
        if kind in self._station.stock and number.isdecimal() and not formation.way_in:
            self._ids.claim(
                run.label
            )  # A standing unit may have this name, which its departure cannot share.
        arrivals, departures = (
            tuple(self._ids.claim(unit + suffix * bool(through)) for unit in _units(formation) if way)
            for way, suffix in ((formation.way_in, " arr"), (formation.way_out, " dep"))
        )
        self.trains[run.label] = Train(
            name=run.train.name,
            origin=run.train.origin,
            destination=run.train.destination,
            arrivals=arrivals,
            departures=departures,
        )
        for calls, joints, suffix in (
            (arrivals, self.joint_arrivals, " arr"),
            (departures, self.joint_departures, " dep"),
        ):
            if len(calls) > 1:
                joints[self._ids.claim(run.label + suffix * bool(through))] = calls

    def _shared_fields(self, formation: Formation, way: CallRouting) -> dict[str, Any]:
        """A train that prefers no platform prefers them all, so that none costs it anything."""
        preferred = tuple(map(self._trackwork.id, dict.fromkeys(formation.run.train.platforms)))
        return {
            "sequence": way.sequences[0],
            "other_sequences": way.sequences[1:],
            "lines": way.lines,
            "max_dwell": self._longest_dwell,
            "preferred_platforms": preferred or self._platforms,
            "route": formation.run.train.route,
            "group": formation.group,
            "priority": self._station.groups[formation.group].priority if formation.group else 1.0,
        }

    def _tasks_and_others(self, services: tuple[str, ...]) -> tuple[tuple[str, ...], set[str]]:
        return tuple(it for it in services if it in self._station.tasks), set(services) - set(
            self._station.tasks
        )

    def _add_arrivals(self, formation: Formation, way: CallRouting) -> None:
        run, through = formation.run, formation.way_out is not None
        calls = zip(self.trains[run.label].arrivals, _units(formation), formation.kinds, strict=True)
        for position, (id, unit, kind) in enumerate(calls):
            works, place = formation.works.get(position, (None, 0))
            tasks, due = self._tasks_and_others(formation.services[position])
            self.arrivals[id] = Arrival(
                id=id,
                time=run.times[0],
                train=self.unit_names.claim(unit),
                category=kind,
                ideal_dwell=run.times[-1] - run.times[0] if through else IDEAL_DWELL,
                pinned_departure=self.trains[works.run.label].departures[place] if works else None,
                loosely_pinned=bool(works and not through and (formation.forms or tasks)),
                through=through,
                tasks=tasks,
                **range_left(due),
                **self._shared_fields(formation, way),
            )

    def _add_departures(self, formation: Formation, way: CallRouting) -> None:
        run = formation.run
        calls = zip(self.trains[run.label].departures, formation.kinds, formation.services, strict=True)
        for id, kind, services in calls:
            tasks, needed = self._tasks_and_others(() if formation.way_in else services)
            self.departures[id] = Departure(
                id=id,
                time=run.times[-1],
                categories=(kind,),
                ideal_dwell=0 if formation.way_in else IDEAL_DWELL,
                tasks=tasks,
                **needed_range(needed),
                **self._shared_fields(formation, way),
            )


def _units(formation: Formation) -> list[str]:
    """`2A10`, or `2A10/1` and `2A10/2` from the front, in their order from side A."""
    label, count = formation.run.label, len(formation.kinds)
    names = [f"{label}/{number}" for number in range(1, count + 1)] if count > 1 else [label]
    return formation.from_side_a(names)


def note_unservable(
    station: Station, formations: list[Formation], trackwork: Trackwork, reversal_time: int, faults: Faults
) -> None:
    for formation in formations:
        ways = [way.platforms for way in (formation.way_in, formation.way_out) if way]
        reached = set.intersection(*ways)
        allowed = station.groups[formation.group].platforms if formation.group else ()
        platforms = [trackwork.resources[id] for id in map(trackwork.id, allowed or reached) if id in reached]
        length, name = (
            sum(station.stock[it].length for it in formation.kinds),
            quote(formation.run.train.name),
        )
        own = (station.stock[kind].reversal_time for kind in formation.kinds)
        reversing = max(reversal_time if it is None else it for it in own)
        if not reached:
            faults.note(UNSERVABLE, formation.run.steps, f"no platform lies on both lines of {name}")
        elif not platforms:
            text = f"the lines of {name} reach no platform of the group {quote(formation.group)}"
            faults.note(UNSERVABLE, formation.run.steps, text)
        elif not any(
            (it.length or 0) >= length and set(formation.kinds) <= set(it.categories) for it in platforms
        ):
            text = f"{name} is {length} m long, and no platform that it can reach takes that length and stock"
            faults.note(UNSERVABLE, formation.run.steps, text)
        elif formation.must_reverse and formation.stay < reversing:
            stay, needed = format_duration(formation.stay), format_duration(reversing)
            faults.note(TOO_BRIEF, formation.run.steps, f"{name} stands for {stay}, and needs {needed}")
