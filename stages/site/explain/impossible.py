"""Items that no plan can cover. Each test grants the item more than any plan could, so it is a proof.

The kernel is not asked here: it leaves out some corridors and gates, so what it cannot do may be possible.
"""

import time
from collections import defaultdict

from shunter.site.access import Access
from shunter.site.files.unservable import unservable_calls, with_dependants
from shunter.site.instance import Arrival, Closure, Departure, InitialTrain, Instance, Kind, Resource
from shunter.site.timing import Move, Timing, move_between
from stages.site.explain.reasons import Cause, Item, Reason, imposed_move, listed


def find_impossible(instance: Instance, items: list[Item], deadline: float) -> dict[str, Reason]:
    if not items or time.monotonic() >= deadline:
        return {}
    proofs, unservable, reasons = _Proofs(instance), dict(unservable_calls(instance)), {}
    for item in items:
        if time.monotonic() >= deadline:
            break
        reason = proofs.cannot_stand(item) if isinstance(item, InitialTrain) else proofs.no_unit(item)
        if not reason and not isinstance(item, InitialTrain):
            reason = _barred(unservable[item.id]) if item.id in unservable else proofs.shut_out(item)
        if reason:
            reasons[item.id] = reason
    tied = with_dependants(instance, dict.fromkeys(reasons, ""))
    return {name: reasons.get(name) or _barred(text) for name, text in tied.items()}


def _barred(text: str) -> Reason:
    tie = {"is pinned to": Cause.PIN, "is coupled to": Cause.COUPLING, "is one through": Cause.KNOCK_ON}
    cause = next((cause for words, cause in tie.items() if text.startswith(words)), Cause.SITE)
    return Reason(cause, f"It {text}.", impossible=True)


class _Proofs:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._access, self._timing = instance, Access(instance), Timing(instance)
        self._least_stay = instance.parameters.min_resource_time
        self._closures: dict[str, list[Closure]] = defaultdict(list)
        for closure in instance.closures:
            if closure.begin < closure.end:
                self._closures[closure.resource].append(closure)
        self._units: list[tuple[int, Arrival | InitialTrain]] = [
            *((0, train) for train in instance.initial_trains.values()),
            *((instance.window(arrival).start, arrival) for arrival in instance.arrivals.values()),
        ]

    def cannot_stand(self, train: InitialTrain) -> Reason | None:
        place, category = self._instance.resources[train.resource], self._instance.categories[train.category]
        is_short = place.length is not None and place.length < category.length
        if category.id not in place.categories or (self._least_stay and (is_short or place.capacity == 0)):
            text = f"It stands on {place.id}, which does not take a {category.id}."
            return Reason(Cause.SITE, text, (place.id,), impossible=True)
        if self._least_stay and self._is_shut(place, 0):
            text = f"It stands on {place.id}, which is shut or full before it can leave."
            return Reason(Cause.PARKING, text, (place.id,), impossible=True)
        return None

    def no_unit(self, call: Arrival | Departure) -> Reason | None:
        """A linked arrival brings back a unit that was here before, so the rows alone show what can be."""
        instance = self._instance
        if not isinstance(call, Departure) or not instance.window(call) or not call.categories:
            return None
        due = instance.window(call)[-1] - self._least_stay
        units = [unit for since, unit in self._units if since <= due and unit.category in call.categories]
        if not units:
            text = f"No unit of a category that it allows ({listed(call.categories)}) comes in time for it."
            return Reason(Cause.UNIT, text, impossible=True)
        types = {it.maintenance for it in instance.resources.values() if instance.parameters.max_maintenance}
        for unit in units:
            category = instance.categories[unit.category]
            distance = max(unit.distance_left, category.full_distance if "D" in types else 0)
            time_left = max(unit.time_left, category.full_time if "T" in types else 0)
            if distance >= call.distance_required and time_left >= call.time_required:
                return None
        text = "No unit that it allows has the range, even with all the maintenance that the site offers."
        return Reason(Cause.RANGE, text, impossible=True)

    def shut_out(self, call: Arrival | Departure) -> Reason | None:
        """Imposed moves and closures leave no platform, by any sequence and at any time in its window."""
        before = self._least_stay if isinstance(call, Departure) else 0
        reached: dict[str, None] = {}
        for sequence in call.sequences:
            for instant in self._openings(call, sequence, before):
                for platform in self._reach(call, sequence, instant, self._near(call, sequence, instant)):
                    if not self._is_shut(platform, instant - before):
                        return None
                    reached[platform.id] = None
        if reached:
            text = f"It can reach only {listed(list(reached))}, where closures or the horizon leave no time."
            return Reason(Cause.PLATFORM, text, tuple(reached), impossible=True)
        return self._blocked(call)

    def _blocked(self, call: Arrival | Departure) -> Reason:
        """Names a set of moves that blocks the call as timetabled, of which none is needless."""
        window = self._instance.window(call)
        instant = min(max(call.time, window[0]), window[-1])
        sequence = next(it for it in call.sequences if self._reach(call, it, instant, []))
        moves = self._near(call, sequence, instant)
        for move in list(moves):
            others = [it for it in moves if it is not move]
            if not self._reach(call, sequence, instant, others):
                moves = others
        crossings = self._crossings(call, sequence)
        met = [(crossings[rank][0], move) for rank, move in moves]
        places = tuple(dict.fromkeys(move.closure.resource if move.closure else group for group, move in met))
        names = listed(list(dict.fromkeys(imposed_move(self._instance, self._timing, *it) for it in met)))
        when = " at any time that it may have" if len(window) > 1 else ""
        text = f"It has no path{when}, because of {names}."
        if not all(move.closure for _, move in met):
            text = f"Imposed moves alone leave it no path{when}, whichever gates it takes. "
            text += f"Across {listed(places)} it meets {names}."
        return Reason(Cause.PATH, text, places, impossible=True)

    def _openings(self, call: Arrival | Departure, sequence: str, before: int) -> list[int]:
        """If the call can be served at all, it can when its window begins or just as something ends."""
        window = self._instance.window(call)
        instants = {window[0], before}
        if len(window) > 1:
            instants |= {it.end + before for it in self._instance.closures}
            for group, offset in self._crossings(call, sequence):
                for move in self._timing.imposed(group, window[0] + offset, window[-1] + offset):
                    instants |= {self._timing.barred(group, move, side).stop - offset for side in "AB"}
        return sorted(instant for instant in instants if instant in window)

    def _crossings(self, call: Arrival | Departure, sequence: str) -> list[tuple[str, int]]:
        return self._timing.crossings(sequence, isinstance(call, Arrival))

    def _near(self, call: Arrival | Departure, sequence: str, instant: int) -> list[tuple[int, Move]]:
        """Each with the rank of its track group in the sequence."""
        return [
            (rank, move)
            for rank, (group, offset) in enumerate(self._crossings(call, sequence))
            for move in self._timing.imposed(group, instant + offset, instant + offset)
        ]

    def _reach(
        self, call: Arrival | Departure, sequence: str, instant: int, moves: list[tuple[int, Move]]
    ) -> list[Resource]:
        crossings = self._crossings(call, sequence)
        by_rank = [[move for at, move in moves if at == rank] for rank in range(len(crossings))]

        def is_clear(rank: int, entry: str, out: str) -> bool:
            if not by_rank[rank]:
                return True
            group, offset = crossings[rank]
            own = move_between(instant + offset, entry, out)
            return not any(self._timing.is_in_the_way(group, it, own) for it in by_rank[rank])

        return list(self._access.fitting(call, sequence, self._access.platforms(call, sequence, is_clear)))

    def _is_shut(self, place: Resource, begin: int) -> bool:
        """Whether the shortest stay from this instant meets a closure or an end of the horizon."""
        end, places = begin + self._least_stay, (place.capacity or 0) if place.kind == Kind.YARD else 0
        is_met = any(
            it.begin < end and begin < it.end and it.places >= places for it in self._closures[place.id]
        )
        return is_met or begin < 0 or end > self._instance.horizon
