"""Rule R6: moves over a track group keep clear of each other."""

from collections import defaultdict
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy, Visit, named
from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Instance, Kind, Resource
from shunter.site.wording import Wording


class Move(NamedTuple):
    time: int
    entry_side: str
    gate_a: int
    gate_b: int
    convoy: Convoy = ()
    """Empty for an imposed move."""

    def told(self, wording: Wording, group: str) -> str:
        if wording.blockades and not self.convoy:
            return f"the closure of {wording.place(group, f'A{self.gate_a}')}"
        a, b = wording.gate(group, f"A{self.gate_a}"), wording.gate(group, f"B{self.gate_b}")
        way = f"{a} to {b}" if self.entry_side == "A" else f"{b} to {a}"
        return f"{named(self.convoy) or 'an imposed move'} ({way})"


def move_between(time: int, entry: str, out: str, convoy: Convoy = ()) -> Move:
    a, b = (entry, out) if entry[0] == "A" else (out, entry)
    return Move(time, entry[0], int(a[1:]), int(b[1:]), convoy)


def move_of(visit: Visit) -> Move:
    return move_between(visit.enter, visit.entry_gate, visit.exit_gate, visit.convoy_in)


def imposed_moves(instance: Instance) -> dict[str, list[Move]]:
    """By track group, in order of time."""
    moves = defaultdict(list)
    for move in sorted(instance.imposed_moves, key=lambda move: move.time):
        moves[move.resource].append(Move(move.time, move.entry_side, move.gate_a, move.gate_b))
    return moves


def required_gap(group: Resource, slack: int, one: Move, other: Move) -> int:
    """The seconds by which two moves must start apart; none if their paths are clear of each other."""
    if (one.gate_a - other.gate_a) * (one.gate_b - other.gate_b) > 0:
        return 0
    return group.headway + slack + (group.crossing_time if one.entry_side != other.entry_side else 0)


def r6_conflicts(trace: PlanTrace) -> Violations:
    imposed = imposed_moves(trace.instance)
    for group, visits in trace.visits_to(Kind.TRACK_GROUP):
        # One move for each convoy. Gates that do not exist or face each other are left to S2 to S5.
        gates = {label for resource, label in trace.neighbours if resource == group.id}
        crossings = (it for it in visits if it.entry_gate in gates and it.exit_gate in gates)
        moves = {move_of(it) for it in crossings if it.entry_gate[0] != it.exit_gate[0]}
        yield from _conflicts(trace, group, sorted([*moves, *imposed[group.id]]))


def _conflicts(trace: PlanTrace, group: Resource, moves: list[Move]) -> Violations:
    slack, wording = trace.instance.parameters.slack, trace.instance.wording
    longest_gap = group.crossing_time + group.headway + slack
    for index, first in enumerate(moves):
        for later in range(index + 1, len(moves)):
            second = moves[later]
            if (gap := second.time - first.time) >= longest_gap:
                break
            if gap >= (needed := required_gap(group, slack, first, second)) or not (
                first.convoy or second.convoy
            ):
                continue
            if wording.blockades and not (first.convoy and second.convoy):
                move = first if first.convoy else second
                place = wording.place(group.id, f"A{move.gate_a}")
                message = f"{named(move.convoy)} passes here while it is closed"
                yield Violation("R6", move.convoy, place, move.time, message)
            else:
                one, other = (move.told(wording, group.id) for move in (second, first))
                message = f"{one} crosses {other} {gap} s later; {needed} s are needed"
                trains = tuple(dict.fromkeys(second.convoy + first.convoy))
                yield Violation("R6", trains, group.id, second.time, message)
