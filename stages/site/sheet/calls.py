"""A platform sheet: its trains' calls, the platforms that it names, and the units that it hands over."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from shunter.site.instance import Arrival, Call, Instance
from shunter.site.timing import Timing
from shunter.station.values import format_duration
from stages.site.sheet.ways import Ways

LONGEST_STAND = 2 * 3600
"""A unit with longer to wait for the train that it forms is taken to be put away meanwhile."""


@dataclass(frozen=True)
class SheetClash:
    """Trains that cannot all run as the sheet has them. It is told by the routes that come nearest."""

    time: int
    place: str
    text: str
    seconds: int = 0
    metres: int = 0
    """By how much. Both are 0 where there is no way at all."""
    trains: tuple[str, ...] = ()


@dataclass(frozen=True)
class TrainCall:
    """The arrival or the departure of a whole train."""

    train: str
    arrives: bool
    time: int = field(compare=False)
    kinds: dict[str, str] = field(compare=False)
    """By the call of each unit."""
    first: Call = field(compare=False)


class Handover(NamedTuple):
    """Some units of an arrival work a departure."""

    arrival: TrainCall
    departure: TrainCall

    @property
    def gap(self) -> int:
        return self.departure.time - self.arrival.time

    @property
    def trains(self) -> set[str]:
        return {self.arrival.train, self.departure.train}


class PlatformSheet:
    def __init__(self, instance: Instance, like: "PlatformSheet | None" = None) -> None:
        """With `like`, the platforms are read from that sheet, and the rules from the instance."""
        self.instance, self.timing, self.ways = instance, Timing(instance), Ways(instance)
        self.calls = {
            label: [self._call(label, it) for it in (train.arrivals, train.departures) if it]
            for label, train in instance.trains.items()
        }
        self.trains = sorted(self.calls, key=lambda it: self.calls[it][0].time)
        self.named: dict[str, tuple[str, ...]] = (
            like.named
            if like
            else {
                train: (first.pinned_platform,) if first.pinned_platform else first.preferred_platforms
                for train in self.trains
                for first in [self.calls[train][0].first]
            }
        )
        """An empty cell names every platform."""
        call_of = {unit: call for calls in self.calls.values() for call in calls for unit in call.kinds}
        self.given: dict[Handover, list[tuple[str, str]]] = {}
        """The calls of the units in each handover that the sheet gives. A through train is one."""
        for it in instance.arrivals.values():
            if pin := it.pinned_departure:
                self.given.setdefault(Handover(call_of[it.id], call_of[pin]), []).append((it.id, pin))
        self.spoken_for = {unit for pairs in self.given.values() for pair in pairs for unit in pair}
        self.handovers: dict[str, list[Handover]] = defaultdict(list)
        for handover in self.given:
            for train in handover.trains:
                self.handovers[train].append(handover)
        self.standing: set[Handover] = like.standing if like else set(filter(self._stands, self.given))
        """The handovers whose units wait at their platform, although there may be time to shunt them."""
        self.stranded = self._stranded()
        """For the arrivals whose units may have nowhere to go, the first departure that could take one."""

    def _call(self, train: str, units: tuple[str, ...]) -> TrainCall:
        calls = list(map(self.instance.call, units))
        kinds = {it.id: it.category if isinstance(it, Arrival) else it.categories[0] for it in calls}
        return TrainCall(train, units[0] in self.instance.arrivals, calls[0].time, kinds, calls[0])

    def _stands(self, handover: Handover) -> bool:
        platform, *others = {name for train in handover.trains for name in self.named[train]}
        longest = min(LONGEST_STAND, self.instance.resources[platform].max_stay or LONGEST_STAND)
        served = any(self.service_time(*pair) for pair in self.given[handover])
        tasks = (
            it for pair in self.given[handover] for unit in pair for it in self.instance.call(unit).tasks
        )
        served |= any(platform not in self.instance.tasks[it].tracks for it in tasks)
        return len(handover.trains) > 1 and not (others or served) and handover.gap <= longest

    def _stranded(self) -> dict[TrainCall, int]:
        calls = [
            self.calls[it][0] for it in self.trains if not self.spoken_for.issuperset(self.calls[it][0].kinds)
        ]
        stranded = {}
        for index, call in enumerate(calls):
            named = set(self.named[call.train])
            if call.arrives and not all(map(self.ways.transfers.get, named)):
                later = (
                    it for it in calls[index:] if not it.arrives and named.intersection(self.named[it.train])
                )
                stranded[call] = next((it.time for it in later), self.instance.horizon)
        return stranded

    def is_filled_in(self, train: str) -> bool:
        return len(self.named[train]) < len(self.ways.platforms) or len(self.ways.platforms) == 1

    def length(self, kinds: Iterable[str]) -> int:
        return sum(self.instance.categories[it].length for it in kinds)

    def service_time(self, arriving: str, departing: str) -> int:
        """Of the unit that works both calls."""
        arrival, departure = self.instance.arrivals[arriving], self.instance.departures[departing]
        kind = self.instance.categories[arrival.category]
        wash = kind.time_maintenance_time * (arrival.time_left < departure.time_required)
        return wash + kind.distance_maintenance_time * (arrival.distance_left < departure.distance_required)

    def least_turn(self, handover: Handover, reverses: bool, kinds: Iterable[str]) -> int:
        """To stop, to be cut off from the units that do not go along, and to be joined to others."""
        parameters, (arrival, departure) = self.instance.parameters, handover
        given = {unit for pair in self.given.get(handover, ()) for unit in pair}
        elsewhere = [len(self.spoken_for.intersection(it.kinds) - given) for it in handover]
        most = min(len(it.kinds) - count for it, count in zip(handover, elsewhere, strict=True))
        cuts, joins = most < len(arrival.kinds), most < len(departure.kinds)
        cutting, joining = parameters.disjunction_time * cuts, parameters.junction_time * joins
        assembly = parameters.min_assembly_time * (joins or (parameters.strict and len(departure.kinds) > 1))
        return max(joining + max(cutting, assembly), *(self.timing.least_stay(reverses, it) for it in kinds))

    def least_shunt(self, handover: Handover, origin: str, goal: str) -> int | None:
        """From the arrival to the departure, if the units leave their platform in between."""
        if len(handover.trains) == 1 or (transfer := self.ways.transfers[origin].get(goal)) is None:
            return None
        service = max(self.service_time(*pair) for pair in self.given[handover])
        kinds = [handover.arrival.kinds[unit] for unit, _ in self.given[handover]]
        return max(transfer, service) + sum(self.ways.least_stay(it, kinds) for it in (origin, goal))

    def obstacle(self, train: str, platform: str) -> SheetClash | None:
        """Why the train could not use the platform even if it were alone."""
        track = self.instance.resources[platform]
        for call in self.calls[train]:
            length, room = self.length(call.kinds.values()), track.length or 0
            if length > room:
                text = f"{train} is {length} m long, and the platform {room} m"
                return SheetClash(call.time, platform, text, metres=length - room)
            if barred := sorted(set(call.kinds.values()).difference(track.categories)):
                return SheetClash(call.time, platform, f"{train} has {barred[0]}, which is not allowed here")
            if not self.ways.of(call.first, [platform]):
                way = "here from a line of" if call.arrives else "from here to a line of"
                return SheetClash(call.time, platform, f"no route leads {way} {train}")
            if not self.instance.may_use(call.first, platform):
                return SheetClash(call.time, platform, f"the group of {train} does not use this platform")
        return None

    @cached_property
    def _reach(self) -> int:
        """Calls that are twice so far apart have no bearing on each other."""
        resources, slack = self.instance.resources, self.instance.parameters.slack
        runs = (
            sum(resources[it].crossing_time for it in groups) + max(map(self.timing.reach, groups)) // 2
            for groups in self.instance.sequences.values()
        )
        return (
            max(*(self.timing.least_stay(True, it) + slack for it in self.instance.categories), 0, *runs) + 1
        )

    def _binds(self, handover: Handover) -> bool:
        """Whether it may ask for more than its two calls do, at any platforms."""
        service = max(self.service_time(*pair) for pair in self.given[handover])
        return (
            handover in self.standing
            or len(handover.trains) == 1
            or handover.gap < service + self._longest_shunt
        )

    @cached_property
    def _longest_shunt(self) -> int:
        transfers, never = self.ways.transfers, self.instance.horizon
        return 2 * self._reach + max(it.get(goal, never) for it in transfers.values() for goal in transfers)

    def with_partners(self, trains: Iterable[str]) -> set[str]:
        """And those to which their units are closely bound."""
        found = list(trains)
        for train in found:
            bound = (other for it in self.handovers[train] if self._binds(it) for other in it.trains)
            found += set(bound).difference(found)
        return set(found)

    @cached_property
    def spans(self) -> dict[str, range]:
        """The time in which each train bears on others."""
        spans = {}
        for train in self.trains:
            calls = [call for it in self.with_partners([train]) for call in self.calls[it]]
            begin, end = min(it.time for it in calls), max(self.stranded.get(it, it.time) for it in calls)
            spans[train] = range(begin - self._reach, end + self._reach)
        return spans

    def periods(self) -> list[list[str]]:
        """The trains in sets that have no bearing on each other."""
        periods: list[list[str]] = []
        end = None
        for train, span in sorted(self.spans.items(), key=lambda it: it[1].start):
            if end is None or span.start >= end:
                periods.append([])
            periods[-1].append(train)
            end = max(span.stop, end or span.stop)
        return periods

    def near(self, trains: Collection[str], among: Iterable[str]) -> list[str]:
        """The others that bear on these directly."""
        begin, end = min(self.spans[it].start for it in trains), max(self.spans[it].stop for it in trains)
        others = (it for it in among if it not in trains)
        return [it for it in others if self.spans[it].start < end and begin < self.spans[it].stop]

    def clock(self, instant: int) -> str:
        wording = self.instance.wording
        return wording.time(instant).removeprefix(f"{wording.day(instant)} ")


def too_soon(gap: int, needed: int) -> str:
    return f"{format_duration(gap)} later; {format_duration(needed)} are needed"
