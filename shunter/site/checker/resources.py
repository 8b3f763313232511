"""Rules R1 to R4, R6 and R7: trains fit where they stand and keep clear of each other when they move."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from shunter.site.checker.facts import TRACKS, Facts
from shunter.site.checker.journeys import Convoy, Visit, named
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Closure, Kind, Resource
from shunter.site.wording import Wording


def r1_resource_category(facts: Facts) -> Violations:
    for resource, visits in facts.visits_to(*Kind):
        allowed = set(resource.categories)
        for visit in visits:
            if (category := facts.units[visit.train].category.id) not in allowed:
                yield visit.breaks("R1", f"is a {category}, which is not allowed here")


def r2_length_and_capacity(facts: Facts) -> Violations:
    closures = _closures(facts)
    for resource, visits in facts.visits_to(*TRACKS, Kind.YARD):
        taken = closures[resource.id] if resource.kind == Kind.YARD else []
        yield from _overloads(facts, resource, visits, taken)


def _overloads(facts: Facts, resource: Resource, visits: list[Visit], taken: list[Closure]) -> Violations:
    """Report each instant at which something comes and the resource is then too full."""
    changes: dict[int, list[tuple[str | None, int]]] = defaultdict(list)
    stays = [(visit.enter, visit.exit, visit.train, 1) for visit in visits]
    for begin, end, train, places in (*stays, *((it.begin, it.end, None, it.places) for it in taken)):
        if begin < end:
            changes[begin].append((train, places))
            changes[end].append((train, -places))
    present: dict[str, int] = {}
    load = metres = 0
    for time in sorted(changes):
        for train, places in changes[time]:
            load += places
            if train is not None:
                metres += places * facts.units[train].category.length
                if count := present.pop(train, 0) + places:
                    present[train] = count
        if not present or all(places <= 0 for _, places in changes[time]):
            continue
        if resource.length is not None and metres > resource.length:
            message = f"{metres} m of trains ({', '.join(present)}) stand on {resource.length} m of track"
            yield Violation("R2", tuple(present), resource.id, time, message)
        if resource.capacity is not None and load > resource.capacity:
            message = f"{load} places are needed ({len(present)} by this plan); there are {resource.capacity}"
            yield Violation("R2", tuple(present), resource.id, time, message)


def _closures(facts: Facts) -> dict[str, list[Closure]]:
    """By resource, in order of beginning."""
    closures = defaultdict(list)
    for closure in sorted(facts.instance.closures, key=lambda closure: closure.begin):
        if closure.begin < closure.end:
            closures[closure.resource].append(closure)
    return closures


def r3_closures(facts: Facts) -> Violations:
    closures = _closures(facts)
    for track, visits in facts.visits_to(*TRACKS):
        shut = closures[track.id]
        last_end = list(accumulate((closure.end for closure in shut), max))
        for visit in visits:
            index = bisect_left(last_end, visit.enter + 1)
            while index < len(shut) and shut[index].begin < visit.exit:
                begin, end = shut[index].begin, shut[index].end
                if end > visit.enter:
                    message = f"is here while it is shut, {facts.when(begin)} to {facts.when(end)}"
                    yield visit.breaks("R3", message, max(begin, visit.enter))
                index += 1


def r4_longest_dwell(facts: Facts) -> Violations:
    for _, visits in facts.visits_to(Kind.PLATFORM):
        for visit in visits:
            calls = facts.journeys[visit.train].calls_served(visit)
            limit = max((call.max_dwell for call in calls), default=facts.instance.parameters.max_dwell_time)
            if visit.length > limit:
                yield visit.breaks("R4", f"stays {visit.length} s; {limit} s are allowed")


class Move(NamedTuple):
    time: int
    entry_side: str
    gate_a: int
    gate_b: int
    convoy: Convoy
    """Empty for an imposed move."""

    def told(self, wording: Wording, group: str) -> str:
        a, b = wording.gate(group, f"A{self.gate_a}"), wording.gate(group, f"B{self.gate_b}")
        way = f"{a} to {b}" if self.entry_side == "A" else f"{b} to {a}"
        return f"{named(self.convoy) or 'an imposed move'} ({way})"


def r6_conflicts(facts: Facts) -> Violations:
    imposed = defaultdict(list)
    for move in facts.instance.imposed_moves:
        imposed[move.resource].append(Move(move.time, move.entry_side, move.gate_a, move.gate_b, ()))
    for group, visits in facts.visits_to(Kind.TRACK_GROUP):
        moves = sorted([*_moves(facts, group, visits), *imposed[group.id]])
        yield from _conflicts(facts, group, moves)


def _moves(facts: Facts, group: Resource, visits: list[Visit]) -> set[Move]:
    """One move for each convoy. Gates that do not exist or face each other are left to S2 to S5."""
    numbers = {label: int(label[1:]) for resource, label in facts.neighbours if resource == group.id}
    moves = set()
    for visit in visits:
        entry, out = visit.entry_gate, visit.exit_gate
        if entry in numbers and out in numbers and entry[0] != out[0]:
            a, b = (entry, out) if entry[0] == "A" else (out, entry)
            moves.add(Move(visit.enter, entry[0], numbers[a], numbers[b], visit.convoy_in))
    return moves


def _conflicts(facts: Facts, group: Resource, moves: list[Move]) -> Violations:
    headway = group.headway + facts.instance.parameters.slack
    longest_gap = group.crossing_time + headway
    for index, first in enumerate(moves):
        for later in range(index + 1, len(moves)):
            second = moves[later]
            gap = second.time - first.time
            if gap >= longest_gap:
                break
            needed = headway if first.entry_side == second.entry_side else longest_gap
            crosses = (first.gate_a - second.gate_a) * (first.gate_b - second.gate_b) <= 0
            if crosses and gap < needed and (first.convoy or second.convoy):
                one, other = (move.told(facts.instance.wording, group.id) for move in (second, first))
                message = f"{one} crosses {other} {gap} s later; {needed} s are needed"
                trains = tuple(dict.fromkeys(second.convoy + first.convoy))
                yield Violation("R6", trains, group.id, second.time, message)


def r7_platform_slack(facts: Facts) -> Violations:
    slack = facts.instance.parameters.slack
    for platform, visits in facts.visits_to(Kind.PLATFORM) if slack else ():
        leavers = sorted(visits, key=lambda visit: visit.exit)
        exits = [visit.exit for visit in leavers]
        for visit in visits:
            for gone in leavers[bisect_right(exits, visit.enter - slack) : bisect_right(exits, visit.enter)]:
                if visit.entry_gate and gone.train not in visit.convoy_in:
                    message = (
                        f"{named(visit.convoy_in)} enters {visit.enter - gone.exit} s after "
                        f"{named(gone.convoy_out)} has left; {slack} s are needed"
                    )
                    yield Violation(
                        "R7", visit.convoy_in + gone.convoy_out, platform.id, visit.enter, message
                    )
