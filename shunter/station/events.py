"""From a planner's moves back to the events of a plan. Whether they keep the rules is for the checker."""

from collections import defaultdict
from collections.abc import Iterator

from shunter.site.instance import Gate, Instance, Kind
from shunter.site.plan import Event, EventKind, Plan
from shunter.site.wording import SERVICES
from shunter.station.moves import (
    ARRIVE,
    COUPLE,
    DEPART,
    ONWARD,
    STAND,
    UNCOUPLE,
    GroupCrossing,
    Movement,
    route_names,
)
from shunter.tables import quote, suggestion

_LETTERS = {service: letter for letter, service in SERVICES.items()}


class PlanBuilder:
    """Takes moves in order of time. `add` raises `ValueError` for one that does not fit the station."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._wording = instance, instance.wording
        self._events: dict[str, list[Event]] = defaultdict(list)
        self._arrivals = {arrival.train: arrival.id for arrival in instance.arrivals.values()}
        self._routes: dict[tuple[str, str, str], list[GroupCrossing]] = {}
        self._beyond: dict[str, dict[str, Gate | None]] = defaultdict(dict)
        for connection in instance.connections:
            near, far = connection.gate, connection.neighbour
            self._beyond[near.resource][near.label] = far
            if far:
                self._beyond[far.resource][far.label] = near

    def add(self, move: Movement) -> None:
        if move.action == STAND:
            self._stand(move)
        elif move.action in (COUPLE, UNCOUPLE, *_LETTERS, *self._instance.tasks):
            self._work(move)
        else:
            self._travel(move)

    def plan(self) -> Plan:
        """A unit that does not depart stays where it is until the end."""
        horizon, schedules = self._instance.horizon, {}
        for unit, events in self._events.items():
            ends = (
                ()
                if events[-1].kind == EventKind.EXIT_SYSTEM
                else (EventKind.EXIT_RESOURCE, EventKind.EXIT_SYSTEM)
            )
            schedules[unit] = (*events, *(Event(horizon, kind, events[-1].resource) for kind in ends))
        return Plan.model_construct(schedules=schedules)

    def _stop(self, name: str, column: str) -> str:
        stops = [id for id, it in self._instance.resources.items() if it.kind != Kind.TRACK_GROUP]
        if name not in stops and (name := self._wording.track(name)) not in stops:
            raise ValueError(f"{column} {quote(name)} is not a track, yard or depot{suggestion(name, stops)}")
        return name

    def _stand(self, move: Movement) -> None:
        track = self._stop(move.at, "at")
        for unit in move.units:
            self._events[unit] += [
                Event(move.time, kind, track) for kind in (EventKind.ENTER_SYSTEM, EventKind.ENTER_RESOURCE)
            ]

    def _work(self, move: Movement) -> None:
        track = self._stop(move.at, "at")
        if move.until is None:
            raise ValueError(f"until is empty; say when the {move.action} ends")
        if bool(move.partners) != (move.action in (COUPLE, UNCOUPLE)):
            raise ValueError("with names the other units when they couple or uncouple, and only then")
        whole = "+".join(move.units + move.partners)
        for part in (move.units, move.partners):
            if move.action == COUPLE:
                ends = (EventKind.BEGIN_JUNCTION, "+".join(part)), (EventKind.END_JUNCTION, whole)
            elif move.action == UNCOUPLE:
                ends = (EventKind.BEGIN_DISJUNCTION, whole), (EventKind.END_DISJUNCTION, "+".join(part))
            elif move.action in self._instance.tasks:
                ends = (EventKind.BEGIN_TASK, move.action), (EventKind.END_TASK, move.action)
            else:
                letter = _LETTERS[move.action]
                ends = (EventKind.BEGIN_MAINTENANCE, letter), (EventKind.END_MAINTENANCE, letter)
            for unit in part:
                for time, (kind, complement) in zip((move.time, move.until), ends, strict=True):
                    self._events[unit].append(Event(time, kind, track, "", complement))

    def _travel(self, move: Movement) -> None:
        origin = move.origin if move.action == ARRIVE else self._stop(move.origin, "from")
        destination = move.destination if move.action == DEPART else self._stop(move.destination, "to")
        hops = self._route(origin, move.via, destination)
        durations = [self._instance.resources[hop.group].crossing_time for hop in hops]
        start = time = move.time - sum(durations) * (move.action == ARRIVE)
        first, last = (
            self._beyond[hops[0].group][hops[0].entry_gate],
            self._beyond[hops[-1].group][hops[-1].exit_gate],
        )
        if (first is None, last is None) != (move.action == ARRIVE, move.action == DEPART):
            raise ValueError("a train arrives from a running line, and departs to one")
        events = [
            Event(start, EventKind.EXIT_RESOURCE, origin, first.label)
            if first
            else Event(start, EventKind.ENTER_SYSTEM, hops[0].group)
        ]
        for hop, duration in zip(hops, durations, strict=True):
            events.append(Event(time, EventKind.ENTER_RESOURCE, hop.group, hop.entry_gate))
            time += duration
            events.append(Event(time, EventKind.EXIT_RESOURCE, hop.group, hop.exit_gate))
        events.append(
            Event(time, EventKind.ENTER_RESOURCE, destination, last.label)
            if last
            else Event(time, EventKind.EXIT_SYSTEM, hops[-1].group)
        )
        for unit, call in zip(move.units, self._calls(move), strict=True):
            before = [Event(start, EventKind.DEPARTURE, origin, "", call)] * (move.action == DEPART)
            after = [Event(time, EventKind.ARRIVAL, destination, "", call)] * (move.action == ARRIVE)
            self._events[unit] += [*before, *events, *after]

    def _calls(self, move: Movement) -> list[str]:
        """The call that each unit serves. A train that the timetable lacks is left to the checker."""
        if move.action != DEPART:
            return [self._arrivals.get(unit, move.train) for unit in move.units]
        train = self._instance.trains.get(move.train)
        calls = list(train.departures) if train else [call.strip() for call in move.train.split("+")]
        if len(calls) == len(move.units):
            return calls
        if train or len(calls) > 1:
            raise ValueError(
                f"{quote(move.train)} departs with {len(calls)} units, but {len(move.units)} are listed"
            )
        return calls * len(move.units)

    def _route(self, origin: str, via: str, destination: str) -> list[GroupCrossing]:
        key = origin, via, destination
        if key not in self._routes:
            wanted = _compact(ONWARD.join(key))
            ways = (hops for gate in self._entries(origin) for hops in self._follow(origin, [], gate, wanted))
            if (hops := next(ways, None)) is None:
                raise ValueError(
                    f"no way leads from {quote(origin)} via {quote(via)} to {quote(destination)}; "
                    f'list the throats, links and lines in between, with "{ONWARD.strip()}" between them'
                )
            self._routes[key] = hops
        return self._routes[key]

    def _entries(self, origin: str) -> list[Gate]:
        """The gates of track groups by which a move can begin."""
        if origin in self._instance.resources:
            return [gate for gate in self._beyond[origin].values() if gate]
        boundary = (it.gate for it in self._instance.connections if it.neighbour is None)
        return [gate for gate in boundary if self._wording.gate(gate.resource, gate.label) == origin]

    def _follow(
        self, origin: str, hops: list[GroupCrossing], entry: Gate, wanted: str
    ) -> Iterator[list[GroupCrossing]]:
        group, name = entry.resource, self._wording.gate
        if any(hop.group == group for hop in hops):
            return
        for label, beyond in self._beyond[group].items():
            leaves_line = name(group, label) != name(group, entry.label)
            if label[0] == entry.side or (leaves_line and self._instance.resources[group].outside):
                continue
            further = [*hops, GroupCrossing(group, entry.label, label)]
            ends = beyond is None or self._instance.resources[beyond.resource].kind != Kind.TRACK_GROUP
            stop = [beyond.resource] if beyond and ends else []
            told = _compact(ONWARD.join(route_names(self._instance, origin, further, *stop)))
            if ends and told == wanted:
                yield further
            elif beyond and not ends and wanted.startswith(told):
                yield from self._follow(origin, further, beyond, wanted)


def _compact(route: str) -> str:
    return ">".join(name.strip() for name in route.split(">"))
