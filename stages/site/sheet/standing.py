"""What the trains need of a platform: room, time to turn round, and a clear way out.

A unit that the sheet does not bind stands for the least time after its arrival, or before its departure. If
two such stays overlap, they may be one unit's.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product
from typing import NamedTuple

from ortools.sat.python.cp_model import LinearExpr

from shunter.station.values import format_duration
from stages.site.sheet.calls import Handover, SheetClash, TrainCall, too_soon
from stages.site.sheet.choices import SheetChoices, Switch


class UnitStand(NamedTuple):
    """If it is `on`, some units are at the platform at least from `begin` to `end`."""

    begin: int
    end: int
    on: Switch
    length: int
    arrival: TrainCall | None
    departure: TrainCall | None

    @property
    def trains(self) -> list[str]:
        return list(dict.fromkeys(call.train for call in (self.arrival, self.departure) if call))


def add_shunt_rules(choices: SheetChoices) -> None:
    """A unit that departs from another platform, or must be serviced, has the time for that."""
    sheet = choices.sheet
    for handover in _given(choices):
        arrival, departure = (it.train for it in handover)
        serviced = any(sheet.service_time(*pair) for pair in sheet.given[handover])
        for origin, goal in product(choices.at[arrival], choices.at[departure]):
            needed = sheet.least_shunt(handover, origin, goal)
            if arrival == departure or (origin == goal and not serviced):
                continue
            if needed is None or handover.gap < needed or handover in sheet.standing:
                work = f"be serviced for {departure}" if serviced else f"reach {goal} for {departure}"
                text = f"{arrival} must {work}, "
                text += (
                    f"which leaves {too_soon(handover.gap, needed)}" if needed else "but no way leads there"
                )
                clash = SheetClash(handover.arrival.time, origin, text, max(0, (needed or 0) - handover.gap))
                choices.forbid([choices.at[arrival][origin], choices.at[departure][goal]], clash)


def _given(choices: SheetChoices) -> Iterator[Handover]:
    for call in choices.calls:
        for handover in choices.sheet.handovers[call.train]:
            if handover.arrival is call and handover.departure.train in choices.runs:
                yield handover


class PlatformRules:
    def __init__(self, choices: SheetChoices, platform: str) -> None:
        self._choices, self._sheet, self._platform = choices, choices.sheet, platform
        self._here = {
            it: choices.at[it.train][platform] for it in choices.calls if (it, platform) in choices.ends
        }
        instance = choices.sheet.instance
        self._room, self._slack = instance.resources[platform].length or 0, instance.parameters.slack
        self._least_stay = {it: self._sheet.ways.least_stay(platform, [it]) for it in instance.categories}
        self._stands: list[UnitStand] = []
        self._stays: dict[str, list[Switch]] = defaultdict(list)
        """By a unit's call, the turn-rounds in which it could stand here."""

    def add(self) -> None:
        self._add_given_turn_rounds()
        self._add_possible_turn_rounds()
        self._add_least_stays()
        closures = [it for it in self._sheet.instance.closures if it.resource == self._platform]
        present: list[UnitStand] = []
        together = []
        self._stands.sort(key=lambda it: it[:2])
        for stand, following in zip(self._stands, [*self._stands[1:], None], strict=False):
            present = [it for it in present if it.end + self._slack > stand.begin]
            for closure in closures:
                self._keep_clear_of(closure.begin, closure.end, stand)
            if not following or following.begin > stand.begin:
                self._keep_within_length([*present, stand])
            together += [(it, stand) for it in present if it.begin < stand.begin]
            present.append(stand)
        for first, second in together:
            if first.length + second.length <= self._room:
                self._keep_in_order(first, second)

    def _add_given_turn_rounds(self) -> None:
        sheet, program = self._sheet, self._choices.program
        for handover in (it for it in _given(self._choices) if all(call in self._here for call in it)):
            needed = sheet.least_shunt(handover, self._platform, self._platform)
            if needed is None or handover.gap < needed + self._slack or handover in sheet.standing:
                both, stays = [self._here[call] for call in handover], self._choices.switch()
                program.add_bool_or([stays, *(~it for it in both)])
                self._turn_round(handover, sheet.given[handover], stays)

    def _add_possible_turn_rounds(self) -> None:
        sheet, instance = self._sheet, self._sheet.instance
        waiting: list[TrainCall] = []
        longest = max(self._least_stay.values())
        for call in sorted(self._here, key=lambda it: (it.time, not it.arrives)):
            since = call.time - longest - self._slack
            waiting = [it for it in waiting if max(it.time + longest, self._stranded_until(it)) > since]
            if call.arrives:
                waiting.append(call)
                continue
            for arrival in waiting:
                for pair in product(arrival.kinds, call.kinds):
                    coming, going = instance.arrivals[pair[0]], instance.departures[pair[1]]
                    if (
                        sheet.spoken_for.isdisjoint(pair)
                        and coming.category in going.categories
                        and not sheet.service_time(*pair)
                        and instance.may_form(coming, going)
                        and instance.turn_round(coming) <= going.time - coming.time
                    ):
                        self._turn_round(Handover(arrival, call), [pair], self._choices.switch())

    def _stranded_until(self, arrival: TrainCall) -> int:
        return 0 if self._sheet.ways.transfers[self._platform] else self._sheet.stranded.get(arrival, 0)

    def _turn_round(self, handover: Handover, pairs: list[tuple[str, str]], stays: Switch) -> None:
        arrival, departure = handover
        length = self._sheet.length(kinds := [arrival.kinds[unit] for unit, _ in pairs])
        self._stands.append(UnitStand(arrival.time, departure.time, stays, length, *handover))
        for unit in chain(*pairs):
            self._stays[unit].append(stays)
        told = f"{arrival.train} leaves" + f" as {departure.train}" * (arrival.train != departure.train)
        for (entry, enters), (out, leaves) in product(*(self._ends(call).items() for call in handover)):
            if handover.gap < (needed := self._sheet.least_turn(handover, entry == out, kinds)):
                text = (
                    f"{told.replace(' leaves', ' arrives, and leaves', 1)} {too_soon(handover.gap, needed)}"
                )
                clash = SheetClash(arrival.time, self._platform, text, needed - handover.gap)
                self._choices.forbid([stays, enters, leaves], clash)
        longest = self._sheet.instance.resources[self._platform].max_stay
        if longest is not None and handover.gap > longest:
            text = f"{told} after {format_duration(handover.gap)}; {format_duration(longest)} are allowed"
            self._choices.forbid(
                [stays], SheetClash(arrival.time, self._platform, text, handover.gap - longest)
            )

    def _add_least_stays(self) -> None:
        for call, here in self._here.items():
            for unit, kind in call.kinds.items():
                alone, length, least = here, self._sheet.length([kind]), self._least_stay[kind]
                if self._stays[unit]:
                    self._choices.one_of([alone := self._choices.switch(), *self._stays[unit]], here)
                if call.arrives:
                    until = 0 if unit in self._sheet.spoken_for else self._stranded_until(call)
                    stand = UnitStand(call.time, max(call.time + least, until), alone, length, call, None)
                else:
                    stand = UnitStand(call.time - least, call.time, alone, length, None, call)
                self._stands.append(stand)

    def _ends(self, call: TrainCall | None) -> dict[str, Switch]:
        return self._choices.ends[call, self._platform] if call else {}

    def _keep_clear_of(self, begin: int, end: int, stand: UnitStand) -> None:
        if (seconds := min(end, stand.end) - max(begin, stand.begin)) > 0:
            period = f"from {self._sheet.clock(begin)} to {self._sheet.clock(end)}"
            text = f"{self._told(stand)} is here while it is closed, {period}"
            self._choices.forbid(
                [stand.on], SheetClash(max(begin, stand.begin), self._platform, text, seconds)
            )

    def _keep_within_length(self, stands: list[UnitStand]) -> None:
        if sum(it.length for it in stands) > self._room:
            begin, end = stands[-1][:2]
            seconds = (
                min(end, max((it.end for it in stands if it.begin < begin), default=end))
                + self._slack
                - begin
            )
            load = LinearExpr.weighted_sum([it.on for it in stands], [it.length for it in stands])
            excuses = self._choices.excuses(seconds + 1, partial(self._tell_of_length, stands))
            self._choices.program.add(load <= self._room).only_enforce_if([~it for it in excuses])

    def _tell_of_length(self, possible: list[UnitStand], is_on: Callable[[Switch], bool]) -> SheetClash:
        stands = [it for it in possible if is_on(it.on)]
        metres, begin = sum(it.length for it in stands), stands[-1].begin
        by_end = sorted(
            (it for it in stands if it.begin < it.end) if not self._slack else stands, key=lambda it: it.end
        )
        while sum(it.length for it in by_end[1:]) > self._room:
            del by_end[0]
        overlap = by_end[0].end - begin
        *others, last = dict.fromkeys(map(self._told, stands))
        text = f"{', '.join(others)} and {last} "
        if overlap > 0:
            text += f"overlap by {format_duration(overlap)}, with {metres} m of train on {self._room} m"
            return SheetClash(begin, self._platform, text, overlap + self._slack, metres - self._room)
        text += f"are {format_duration(-overlap)} apart; {format_duration(self._slack)} are needed"
        return SheetClash(begin, self._platform, text, overlap + self._slack)

    def _keep_in_order(self, first: UnitStand, second: UnitStand) -> None:
        """The second comes in while the first is there, or has only just left."""
        if not second.arrival or (first.departure and first.departure is second.departure):
            return
        if first.end <= second.begin:
            if first.departure:
                text = f"{first.departure.train} leaves, and {second.arrival.train} arrives "
                text += too_soon(second.begin - first.end, self._slack)
                clash = SheetClash(second.begin, self._platform, text, first.end + self._slack - second.begin)
                self._choices.forbid([first.on, second.on], clash)
            return
        for entry, enters in self._ends(second.arrival).items():
            other_end = "AB".replace(entry, "")
            for leaving, side, blocking in ((first, entry, second), (second, other_end, first)):
                if (
                    leaving.departure
                    and leaving.end <= blocking.end
                    and side in self._ends(leaving.departure)
                ):
                    seconds = max(1, blocking.end - leaving.end)
                    text = f"{leaving.departure.train} is shut in for {format_duration(seconds)}"
                    text += f" by {self._told(blocking)}"
                    clash = SheetClash(leaving.end, self._platform, text, seconds)
                    leaves = self._ends(leaving.departure)[side]
                    self._choices.forbid([first.on, second.on, enters, leaves], clash)

    def _told(self, stand: UnitStand) -> str:
        begin, end = map(self._sheet.clock, stand[:2])
        period = f"{begin} to {end}" if stand.end < self._sheet.instance.horizon else f"from {begin}"
        return f"{' forming '.join(stand.trains)} ({period})"
