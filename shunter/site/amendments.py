"""Changes to a timetable, and what they entail for coupled calls, links, reuses and through trains."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from shunter.site.instance import Arrival, Closure, Departure, Instance
from shunter.site.timing import Timing
from shunter.tables import quote


class Amendments:
    """They are gathered first and applied together. Of two that contradict each other, the later counts."""

    def __init__(self, instance: Instance) -> None:
        self.cancelled: set[str] = set()
        """Calls and initial trains."""
        self.pairs: list[tuple[str, str]] = []
        """Each an arrival, and the departure to which it is to be pinned."""
        self.held: set[str] = set()
        """Arrivals that have come, and could not take the departures to which they were pinned."""
        self.overruns = {unit: dict(tasks) for unit, tasks in instance.overruns.items()}
        self._instance = instance
        self._delays: dict[str, int] = {}
        self._platforms: dict[str, str] = {}
        self._closures: list[Closure] = []
        self._arrivals, self._departures = dict(instance.arrivals), dict(instance.departures)
        joints = (*instance.joint_arrivals.values(), *instance.joint_departures.values())
        self._joints = {member: members for members in joints for member in members}
        self._consequences: list[str] = []

    def delay(self, calls: Iterable[str], seconds: int) -> None:
        self._delays |= dict.fromkeys(self._with_coupled(calls), seconds)

    def pin_platform(self, calls: Iterable[str], platform: str) -> None:
        for call in self._with_coupled(calls):
            if (earlier := self._platforms.get(call, platform)) != platform:
                self._consequences.append(
                    f"{quote(call)} is pinned to {quote(platform)}, not {quote(earlier)}"
                )
            self._platforms[call] = platform

    def overrun(self, units: Iterable[str], task: str, seconds: int) -> None:
        for unit in units:
            self.overruns.setdefault(unit, {})[task] = seconds

    def close(self, name: str, begin: int, end: int, members: int | None = None) -> None:
        closure = self._instance.closure(name, begin, end)
        self._closures.append(closure.model_copy(update={"places": members or closure.places}))

    def apply(self) -> tuple[Instance, list[str]]:
        """The amended instance, and a sentence for each change that was entailed rather than asked for."""
        self._cancel()
        self._pin()
        self._pass_on_delays()
        for call, seconds in self._delays.items():
            if before := self._arrivals.get(call) or self._departures.get(call):
                self._change(call, time=before.time + seconds)
        self._hold_through_trains()
        self._release_held_trains()
        self._drop_links()
        instance, gone = self._instance, self.cancelled
        units_gone = gone | {it.train for it in instance.arrivals.values() if it.id in gone}
        trains = {
            label: it.model_copy(
                update={"arrivals": self._left(it.arrivals), "departures": self._left(it.departures)}
            )
            for label, it in instance.trains.items()
            if self._left(it.calls)
        }
        changes = {
            "arrivals": self._arrivals,
            "departures": self._departures,
            "initial_trains": {name: it for name, it in instance.initial_trains.items() if name not in gone},
            "joint_arrivals": self._joints_left(instance.joint_arrivals),
            "joint_departures": self._joints_left(instance.joint_departures),
            "reuses": tuple(it for it in instance.reuses if gone.isdisjoint((it.arrival, it.departure))),
            "closures": (*instance.closures, *self._closures),
            "trains": trains,
            "overruns": {unit: it for unit, it in self.overruns.items() if unit not in units_gone},
        }
        return instance.model_copy(update=changes), list(dict.fromkeys(self._consequences))

    def _cancel(self) -> None:
        for call in self.cancelled:
            self._arrivals.pop(call, None)
            self._departures.pop(call, None)
        for arrival in self._instance.arrivals.values():
            if not self.cancelled.isdisjoint((arrival.id, arrival.pinned_departure)):
                self._unpin(arrival.id)

    def _unpin(self, name: str) -> None:
        """What is left of a through train starts or ends here, and may stand as long as a stabled unit."""
        arrival, limit = self._instance.arrivals[name], self._instance.parameters.max_dwell_time
        self._change(name, pinned_departure=None, loosely_pinned=False, through=False)
        if arrival.through and arrival.pinned_departure:
            for call in (arrival, self._instance.departures[arrival.pinned_departure]):
                self._change(call.id, max_dwell=max(call.max_dwell, limit))

    def _pin(self) -> None:
        for call, platform in self._platforms.items():
            self._change(call, pinned_platform=platform)
        for arrival, departure in self.pairs:
            if not self.cancelled.isdisjoint((arrival, departure)):
                self._consequences.append(
                    f"{quote(arrival)} is not pinned to {quote(departure)}, as one is cancelled"
                )
                continue
            for other in list(self._arrivals.values()):
                if (pin := other.pinned_departure) and (other.id == arrival) != (pin == departure):
                    self._consequences.append(f"{quote(other.id)} is no longer pinned to {quote(pin)}")
                    self._unpin(other.id)
            self._change(arrival, pinned_departure=departure, loosely_pinned=False)

    def _pass_on_delays(self) -> None:
        """A departure waits for the train that the timetable pins to it, unless its own delay was given."""
        given = set(self._delays)
        for name, seconds in list(self._delays.items()):
            arrival = self._arrivals.get(name)
            pin = arrival.pinned_departure if arrival else None
            if (
                not arrival
                or not pin
                or pin in given
                or pin != self._instance.arrivals[name].pinned_departure
            ):
                continue
            departure = self._departures[pin]
            wait = seconds - max(departure.time - arrival.time - self._turn_round(arrival, departure), 0)
            if wait > self._delays.get(pin, 0):
                self.delay([pin], wait)
                self._consequences.append(f"{quote(pin)} leaves {wait} s late, as it waits for {quote(name)}")

    @cached_property
    def _timing(self) -> Timing:
        return Timing(self._instance)

    def _turn_round(self, arrival: Arrival, departure: Departure) -> int:
        """The time that a unit needs between its calls: to reverse, be cut off, be serviced and be joined."""
        instance, parameters = self._instance, self._instance.parameters
        category = instance.categories[arrival.category]
        arriving = {instance.arrivals[it].pinned_departure for it in self._with_coupled([arrival.id])}
        leaving = set(self._with_coupled([departure.id]))
        stay = self._timing.least_stay(True, category.id)
        cutting = parameters.disjunction_time * len(arriving - leaving)
        joining = parameters.junction_time * bool(leaving - arriving)
        assembly = parameters.min_assembly_time * (len(leaving) > 1 and (parameters.strict or bool(joining)))
        service = category.time_maintenance_time * (arrival.time_left < departure.time_required)
        service += category.distance_maintenance_time * (arrival.distance_left < departure.distance_required)
        tasks = dict.fromkeys(arrival.tasks + departure.tasks)
        service += sum(
            instance.task_time(it, arrival.train, category.id) or 0
            for it in tasks
            if instance.tasks[it].undone_cost is None
        )
        if not service:
            return max(stay, cutting + joining + assembly, instance.turn_round(arrival))
        shunt = max(
            sum(instance.resources[group].crossing_time for group in instance.sequences[call.sequence])
            for call in (arrival, departure)
        )
        serviced = max(stay, cutting) + 2 * shunt + max(stay, service) + max(stay, joining + assembly)
        return max(serviced, instance.turn_round(arrival))

    def _hold_through_trains(self) -> None:
        for arrival in self._arrivals.values():
            if arrival.through and (pin := arrival.pinned_departure):
                held = self._delays.get(pin, 0) - self._delays.get(arrival.id, 0)
                if held > 0:
                    self._change(
                        pin, max_dwell=max(arrival.max_dwell, self._departures[pin].max_dwell) + held
                    )

    def _release_held_trains(self) -> None:
        for name in self.held & self._arrivals.keys():
            self._unpin(name)

    def _drop_links(self) -> None:
        for arrival in list(self._arrivals.values()):
            if (link := arrival.linked_departure) in self.cancelled:
                self._change(arrival.id, linked_departure=None)
            elif link and self._departures[link].time >= arrival.time:
                self._change(arrival.id, linked_departure=None)
                self._consequences.append(
                    f"{quote(arrival.id)} now comes before {quote(link)} has left, so it brings another unit"
                )

    def _change(self, call: str, **fields: Any) -> None:
        if call in self._arrivals:
            self._arrivals[call] = self._arrivals[call].model_copy(update=fields)
        elif call in self._departures:
            self._departures[call] = self._departures[call].model_copy(update=fields)

    def _with_coupled(self, calls: Iterable[str]) -> list[str]:
        return [member for call in calls for member in self._joints.get(call, (call,))]

    def _left(self, calls: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(call for call in calls if call not in self.cancelled)

    def _joints_left(self, joints: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        return {joint: left for joint, members in joints.items() if len(left := self._left(members)) > 1}
