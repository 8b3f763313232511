"""Rule R5 and the part of C2 that depends on where trains stand: nobody passes anybody."""

from collections import defaultdict
from collections.abc import Iterator

from shunter.site.checker.journeys import Convoy, Operation, Position, Visit, named
from shunter.site.checker.trace import TRACKS, PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Kind
from shunter.site.plan import EventKind


def _with_company(visits: list[Visit]) -> Iterator[tuple[Visit, Visit]]:
    """Both orders of every two visits by different trains that overlap or touch in time."""
    present: list[Visit] = []
    for visit in sorted(visits, key=lambda visit: visit.enter):
        present = [other for other in present if other.exit >= visit.enter]
        for other in present:
            if other.train != visit.train:
                yield visit, other
                yield other, visit
        present.append(visit)


def r5_no_passing(trace: PlanTrace) -> Violations:
    for _, visits in trace.visits_to(*TRACKS):
        for leaving, other in _with_company(visits):
            side = "A" if other.position < leaving.position else "B"
            is_there = (other.enter < leaving.exit or not other.entry_gate) and leaving.exit <= other.exit
            if leaving.exit_gate[:1] == side and is_there and other.train not in leaving.convoy_out:
                yield _blocked(leaving, other)


def _blocked(leaving: Visit, other: Visit) -> Violation:
    convoy = leaving.convoy_out
    message = f"{named(convoy)} leaves by side {leaving.exit_gate[0]}, but {other.train} stands in the way"
    return Violation("R5", (*convoy, other.train), leaving.resource.id, leaving.exit, message)


def r5_one_convoy_per_side(trace: PlanTrace) -> Violations:
    for track, visits in trace.visits_to(*TRACKS):
        users: dict[tuple[int, str], set[Convoy]] = defaultdict(set)
        for visit in visits:
            users[visit.enter, visit.entry_gate[:1]].add(visit.convoy_in)
            users[visit.exit, visit.exit_gate[:1]].add(visit.convoy_out)
        for (time, side), convoys in users.items():
            if side and len(convoys) > 1:
                message = f"{' and '.join(map(named, sorted(convoys)))} use side {side} in the same second"
                yield Violation("R5", sum(sorted(convoys), ()), track.id, time, message)


def r5_split_in_yard(trace: PlanTrace) -> Violations:
    for split in trace.operations(EventKind.BEGIN_DISJUNCTION):
        leaving = split.visit
        if leaving.resource.kind != Kind.YARD or not leaving.exit_gate:
            continue
        place = split.before.index(leaving.train)
        ahead = split.before[:place] if leaving.exit_gate[0] == "A" else split.before[place + 1 :]
        for other in _partners(trace, split, ahead):
            if other.train not in leaving.convoy_out and other.exit >= leaving.exit:
                yield _blocked(leaving, other)


def _partners(trace: PlanTrace, operation: Operation, trains: Convoy) -> Iterator[Visit]:
    """The visits during which these trains take part in the same operation."""
    for train in trains:
        for other in trace.journeys[train].operations if train in trace.journeys else ():
            if other.begin[:3] == operation.begin[:3]:
                yield other.visit
                break


def c2_order(trace: PlanTrace) -> Violations:
    for junction, stand in _junctions(trace):
        if stand != sorted(stand):
            yield junction.breaks("C2", f"is joined as {named(junction.after)}; they stand in another order")


def c2_neighbours(trace: PlanTrace) -> Violations:
    junctions = defaultdict(list)
    for junction, stand in _junctions(trace):
        junctions[id(junction.visit)].append((junction, min(stand), max(stand)))
    for _, visits in trace.visits_to(*TRACKS):
        for visit, other in _with_company(visits):
            for junction, first, last in junctions.get(id(visit), ()):
                between = first < other.position < last and other.train not in junction.after
                if between and other.enter <= junction.begin.time < other.exit:
                    message = f"is joined as {named(junction.after)}, but {other.train} stands in between"
                    yield junction.breaks("C2", message)


def _junctions(trace: PlanTrace) -> Iterator[tuple[Operation, list[Position]]]:
    """Each junction once, with the positions of its trains in the order that it gives them."""
    for junction in trace.operations(EventKind.BEGIN_JUNCTION):
        if junction.visit.resource.kind != Kind.TRACK_GROUP and junction.after[0] == junction.visit.train:
            visits = _partners(trace, junction, junction.after)
            yield junction, [visit.position for visit in visits]
