"""Rule R6: moves over a track group keep clear of each other, and of closures."""

from collections.abc import Iterator

from shunter.site.checker.journeys import Visit, named
from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Kind
from shunter.site.timing import Move, move_between


def move_of(visit: Visit) -> Move:
    return move_between(visit.enter, visit.entry_gate, visit.exit_gate, visit.convoy_in)


def is_crossing(trace: PlanTrace, visit: Visit) -> bool:
    """Gates that do not exist or face each other are left to S2 to S5."""
    group, entry, out = visit.resource.id, visit.entry_gate, visit.exit_gate
    return (group, entry) in trace.neighbours and (group, out) in trace.neighbours and entry[0] != out[0]


def moves_by_group(trace: PlanTrace) -> Iterator[tuple[str, list[Move]]]:
    """One move for each convoy."""
    for group, visits in trace.visits_to(Kind.TRACK_GROUP):
        # Visits come train by train, which is nearly in order of time and so is quick to sort.
        yield group.id, sorted(dict.fromkeys(move_of(it) for it in visits if is_crossing(trace, it)))


def r6_conflicts(trace: PlanTrace) -> Violations:
    timing = trace.timing
    for group, moves in moves_by_group(trace):
        for first, second, gap, needed in timing.conflicts(group, sorted(moves + timing.traffic[group])):
            trains = tuple(dict.fromkeys(second.convoy + first.convoy))
            if first.convoy and second.convoy and trace.instance.resources[group].outside:
                line = trace.instance.place_at(group, f"A{second.gate_a}")
                message = f"{named(second.convoy)} passes {gap} s after {named(first.convoy)}"
                yield Violation(
                    "R6", trains, line, second.time, f"{message}; the line's headway is {needed} s"
                )
            elif trains:
                one, other = (timing.told(group, move) for move in (second, first))
                message = f"{one} crosses {other} {gap} s later; {needed} s are needed"
                yield Violation("R6", trains, group, second.time, message)
        for move in moves if timing.closures[group] else ():
            for shut in timing.closures[group]:
                if shut.closure and timing.is_in_the_way(group, shut, move):
                    message = f"{named(move.convoy)} passes here while it is closed"
                    yield Violation("R6", move.convoy, shut.closure.resource, move.time, message)
