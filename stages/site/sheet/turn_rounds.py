"""The turn-rounds that a sheet leaves to be guessed, and its breaches of the groups' rules."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from shunter.site.checker import Violation
from shunter.station.values import format_duration
from shunter.tables import quote
from stages.site.sheet.calls import LONGEST_STAND, Handover, PlatformSheet, TrainCall


class GuessedTurn(NamedTuple):
    handover: Handover
    platform: str
    is_certain: bool
    """There is neither the time nor the room for other units."""


def guess_turn_rounds(sheet: PlatformSheet) -> Iterator[GuessedTurn]:
    """A departure takes the latest units that can still be standing at its platform, if the groups allow."""
    standing: dict[str, list[tuple[TrainCall, Counter[str]]]] = defaultdict(list)
    calls = (call for train in sheet.trains if len(sheet.named[train]) == 1 for call in sheet.calls[train])
    for call in sorted(calls, key=lambda it: it.time):
        [platform] = sheet.named[call.train]
        room, here = sheet.instance.resources[platform].length or 0, standing[platform]
        open_units = Counter(kind for unit, kind in call.kinds.items() if unit not in sheet.spoken_for)
        for arrival, left in reversed(here) if not call.arrives else ():
            handover, shared = Handover(arrival, call), left & open_units
            if not shared:
                continue
            too_long = sheet.length([*arrival.kinds.values(), *call.kinds.values()]) > room
            is_certain = too_long and handover.gap < 2 * sheet.ways.least_stay(platform, shared)
            if is_certain or _is_likely(sheet, handover, platform, shared):
                left -= shared
                open_units -= shared
                yield GuessedTurn(handover, platform, is_certain)
        needed = call.kinds.values() if call.arrives else open_units.elements()
        room -= sheet.length(needed)
        while here and sheet.length(kind for _, left in here for kind in left.elements()) > room:
            del here[0]
        if call.arrives and open_units:
            here.append((call, open_units))


def _is_likely(sheet: PlatformSheet, handover: Handover, platform: str, kinds: Collection[str]) -> bool:
    least = max(sheet.ways.least_stay(platform, kinds), sheet.least_turn(handover, False, kinds))
    serviced = sheet.service_time(handover.arrival.first.id, handover.departure.first.id)
    return least <= handover.gap <= LONGEST_STAND and not serviced and not any(_breaches_of(sheet, handover))


def find_breaches(sheet: PlatformSheet, free: PlatformSheet, guesses: list[GuessedTurn]) -> list[Violation]:
    """`free` is the same sheet without the groups' rules. Of the guesses, only the certain ones count."""
    breaches = [it for train in sheet.trains for it in _misplaced(sheet, free, train)]
    for handover in (*sheet.given, *(it.handover for it in guesses if it.is_certain)):
        breaches += _breaches_of(sheet, handover)
    return sorted(breaches, key=lambda it: it.time)


def _misplaced(sheet: PlatformSheet, free: PlatformSheet, train: str) -> Iterator[Violation]:
    named, first = sheet.named[train], sheet.calls[train][0]
    group = sheet.instance.group_of(first.first)
    if group.platforms and set(named).isdisjoint(group.platforms):
        text = f"is here, but the group {quote(first.first.group)} does not use this platform"
        yield _breach(sheet, "G1", [first], f"{train} {text}")
    for call, unbound in zip(sheet.calls[train], free.calls[train], strict=True):
        if free.ways.of(unbound.first, named) and not sheet.ways.of(call.first, named):
            text = f"needs another line, but the group {quote(call.first.group)} uses only"
            yield _breach(sheet, "G2", [call], f"{train} {text} {', '.join(group.lines)}")


def _breaches_of(sheet: PlatformSheet, handover: Handover) -> Iterator[Violation]:
    instance, (coming, going) = sheet.instance, (it.train for it in handover)
    arrival = instance.arrivals[handover.arrival.first.id]
    if not instance.may_form(arrival, instance.departures[handover.departure.first.id]):
        forms = ", ".join(map(quote, instance.group_of(arrival).forms or ()))
        rule = f"the group {quote(arrival.group)} forms {f'only {forms}' if forms else 'nothing'}"
        yield _breach(sheet, "G3", [*handover], f"{going} is formed by {coming}, but {rule}")
    if handover.gap < (needed := instance.turn_round(arrival)):
        text = f"{going} leaves {format_duration(handover.gap)} after {coming} arrives"
        yield _breach(sheet, "G4", [*handover], f"{text}; the turn-round is {format_duration(needed)}")


def _breach(sheet: PlatformSheet, rule: str, calls: list[TrainCall], text: str) -> Violation:
    train, time = calls[-1].train, calls[-1].time
    place = " or ".join(sheet.named[train]) if sheet.is_filled_in(train) else sheet.instance.name
    return Violation(
        rule, tuple(it.train for it in calls), place, time, text, sheet.instance.wording.time(time)
    )
