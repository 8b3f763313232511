"""Rules C1 to C7: coupled trains act as one, and are coupled and parted properly."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from shunter.site.checker.journeys import Convoy, Journey, Operation, named
from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Kind
from shunter.site.plan import TASK_EVENTS, Event, EventKind

CALLS = (EventKind.ARRIVAL, EventKind.DEPARTURE)


def c1_identical_events(trace: PlanTrace) -> Violations:
    shared: dict[Convoy, dict[str, list[Event]]] = defaultdict(lambda: defaultdict(list))
    for journey in trace.journeys.values():
        for convoy, events in _coupled_events(journey, trace.schedules[journey.train]):
            shared[tuple(sorted(convoy))][journey.train] += events
    for members, by_train in shared.items():
        leader = next(iter(by_train))
        for train in members:
            if train != leader and by_train[train] != by_train[leader]:
                yield from _first_difference(trace, leader, train, by_train[leader], by_train[train])


def _coupled_events(journey: Journey, events: tuple[Event, ...]) -> Iterator[tuple[Convoy, list[Event]]]:
    """Each stretch of a schedule during which the train is coupled, with its convoy."""
    convoys = [journey.visits[0].convoy_in if journey.visits else ()]
    starts = [0]
    for operation in journey.operations:
        if operation.after != operation.before and journey.train in operation.after:
            convoys.append(operation.after)
            starts.append(events.index(operation.end, starts[-1]))
    for convoy, (start, stop) in zip(convoys, pairwise([*starts, len(events)]), strict=True):
        if len(convoy) > 1:
            # Each member names its own call, and has its own tasks.
            shared = (it for it in events[start:stop] if it.kind not in TASK_EVENTS)
            yield convoy, [it._replace(complement="") if it.kind in CALLS else it for it in shared]


def _first_difference(
    trace: PlanTrace, leader: str, train: str, ours: list[Event], theirs: list[Event]
) -> Violations:
    for one, other in zip_longest(ours, theirs):
        if one != other:
            event = one or other
            message = (
                f"{leader} has {_told(trace, one)} where {train}, coupled to it, has {_told(trace, other)}"
            )
            yield Violation("C1", (leader, train), event.resource, event.time, message)
            return


def _told(trace: PlanTrace, event: Event | None) -> str:
    if event is None:
        return "nothing"
    gate = trace.instance.wording.gate(event.resource, event.gate)
    words = (event.kind, event.resource, gate, event.complement, "at", trace.when(event.time))
    return " ".join(filter(None, words))


def c1_convoy_named(trace: PlanTrace) -> Violations:
    for kind in (EventKind.BEGIN_JUNCTION, EventKind.BEGIN_DISJUNCTION):
        for operation in trace.operations(kind):
            claimed, actual = operation.begin.complement, named(operation.before)
            if claimed != actual:
                yield operation.breaks("C1", f'names its convoy "{claimed}"; from side A it is {actual}')


def c2_junction(trace: PlanTrace) -> Violations:
    for whole, operations in _by_whole_convoy(trace, EventKind.BEGIN_JUNCTION):
        parts = {operation.visit.train: operation.before for operation in operations}
        yield from _two_parts("C2", "joined from", whole, parts, operations[0])


def c3_disjunction(trace: PlanTrace) -> Violations:
    for whole, operations in _by_whole_convoy(trace, EventKind.BEGIN_DISJUNCTION):
        parts = {operation.visit.train: operation.after for operation in operations}
        yield from _two_parts("C3", "cut into", whole, parts, operations[0])


def _by_whole_convoy(trace: PlanTrace, kind: EventKind) -> Iterator[tuple[Convoy, list[Operation]]]:
    """Bring together the trains' accounts of each junction, or of each disjunction."""
    accounts = defaultdict(list)
    for operation in trace.operations(kind):
        whole = operation.after if kind == EventKind.BEGIN_JUNCTION else operation.before
        accounts[whole, operation.visit.resource.id, operation.begin.time].append(operation)
    return ((whole, operations) for (whole, _, _), operations in accounts.items())


def _two_parts(rule: str, verb: str, whole: Convoy, parts: dict[str, Convoy], where: Operation) -> Violations:
    """Every train of the whole must be there, and name its own side of one and the same cut."""
    resource, time = where.visit.resource, where.begin.time
    if resource.kind == Kind.TRACK_GROUP:
        yield Violation(rule, tuple(parts), resource.id, time, "coupling needs a track or a yard")
    cut = len(parts.get(whole[0], ()))
    expected = {train: part for part in (whole[:cut], whole[cut:]) for train in part}
    if parts != expected or not 0 < cut < len(whole) or len(expected) != len(whole):
        told = " and ".join(f'"{named(part)}"' for part in dict.fromkeys(parts.values()))
        message = (
            f'"{named(whole)}" is {verb} {told}; it takes two parts that make it up, with all their trains'
        )
        yield Violation(rule, tuple(parts), resource.id, time, message)


def c4_joint_departure(trace: PlanTrace) -> Violations:
    companions = {
        member: members for members in trace.instance.joint_departures.values() for member in members
    }
    for departure, journeys in trace.covering.items():
        for journey in journeys:
            expected = tuple(
                journey.train if member == departure else trace.covering[member][0].train
                for member in companions.get(departure, (departure,))
                if member in trace.covering
            )
            yield from _wrongly_assembled(trace, journey, expected)


def _wrongly_assembled(trace: PlanTrace, journey: Journey, expected: Convoy) -> Violations:
    visit, event = journey.departure_events[0]
    if visit.convoy_out != expected:
        message = f"leaves as {named(visit.convoy_out)}; {event.complement} needs {named(expected)}"
        yield visit.breaks("C4", message, event.time)
    elif len(expected) > 1 and (assembled := _assembled(trace, journey)) is not None:
        lead, needed = event.time - assembled, trace.instance.parameters.min_assembly_time
        if lead < needed:
            yield visit.breaks(
                "C4", f"is coupled {lead} s before it departs; {needed} s are needed", event.time
            )


def _assembled(trace: PlanTrace, journey: Journey) -> int | None:
    """When `minAsbTime` starts to run; `None` if the convoy need not wait."""
    if junctions := journey.operations_of(EventKind.BEGIN_JUNCTION):
        return junctions[-1].end.time
    return journey.arrived if trace.instance.parameters.strict else None


def c5_coupling_group(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        formed = [(visit, visit.enter, visit.convoy_in) for visit in journey.visits[:1]]
        formed += [
            (it.visit, it.begin.time, it.after) for it in journey.operations_of(EventKind.BEGIN_JUNCTION)
        ]
        for visit, time, convoy in formed:
            groups = {trace.units[train].category.coupling_group for train in convoy if train in trace.units}
            if len(groups) > 1:
                message = f"{named(convoy)} mixes the coupling groups {' and '.join(sorted(groups))}"
                yield Violation("C5", convoy, visit.resource.id, time, message)


def c6_whole_joint_calls(trace: PlanTrace) -> Violations:
    if not trace.instance.parameters.strict:
        return
    served = {call.id: (visit, time) for it in trace.journeys.values() for call, visit, time in it.served()}
    for members in (*trace.instance.joint_arrivals.values(), *trace.instance.joint_departures.values()):
        lost = [member for member in members if member not in served]
        if lost and (kept := [member for member in members if member in served]):
            visit, time = served[kept[0]]
            message = f"serves {kept[0]} without {' and '.join(lost)}; a joint call runs whole or not at all"
            yield visit.breaks("C6", message, time)


def c7_not_parted_for_maintenance(trace: PlanTrace) -> Violations:
    if not trace.instance.parameters.strict:
        return
    for work in trace.operations(EventKind.BEGIN_MAINTENANCE):
        visit = work.visit
        formations = [set(it.after) for it in trace.journeys[visit.train].operations if it.visit is visit]
        for partner in visit.convoy_in:
            if partner in visit.convoy_out and any(partner not in formation for formation in formations):
                message = f"is parted from {partner}, maintained and joined to it again in one visit"
                yield work.breaks("C7", message)
