"""Rules S1 to S9: each schedule makes sense by itself."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from shunter.site.checker.groups import line_outside_group
from shunter.site.checker.journeys import END_OF, Journey, Visit
from shunter.site.checker.trace import TRACKS, PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Arrival, Call, Departure, Kind
from shunter.site.plan import ENTERS, EXITS, Event, EventKind

Complaints = Iterator[tuple[Event, str]]


def s1_chain_of_visits(trace: PlanTrace) -> Violations:
    for train, events in trace.schedules.items():
        if train not in trace.journeys:
            yield _at(events[0], "S1", train, "is not a train of this instance")
            continue
        for event, message in (
            *_loose_ends(events),
            *_steps_back(trace, events),
            *_broken_visits(trace, events),
        ):
            yield _at(event, "S1", train, message)


def _at(event: Event, rule: str, train: str, message: str) -> Violation:
    return Violation(rule, (train,), event.resource, event.time, f"{train} {message}")


def _loose_ends(events: tuple[Event, ...]) -> Complaints:
    for verb, kind, (outer, *inner) in (
        ("start", EventKind.ENTER_SYSTEM, events[:2]),
        ("end", EventKind.EXIT_SYSTEM, events[:-3:-1]),
    ):
        if outer.kind != kind:
            yield outer, f"{verb}s with {outer.kind}; it must {verb} with {kind}"
        elif not inner or inner[0].kind not in (EventKind.ENTER_RESOURCE, EventKind.EXIT_RESOURCE):
            yield outer, f"has no visit next to its {kind}"
        elif (inner[0].time, inner[0].resource) != (outer.time, outer.resource):
            yield outer, f"has its {kind} at another time or place than its {inner[0].kind}"


def _steps_back(trace: PlanTrace, events: tuple[Event, ...]) -> Complaints:
    for earlier, later in pairwise(events):
        if later.time < earlier.time:
            yield later, f"goes back in time: its {later.kind} follows {trace.when(earlier.time)}"


def _broken_visits(trace: PlanTrace, events: tuple[Event, ...]) -> Complaints:
    first = 1 if events[0].kind == EventKind.ENTER_SYSTEM else 0
    last = -1 if events[-1].kind == EventKind.EXIT_SYSTEM else None
    entry = None
    for event in events[first:last]:
        if event.kind == EXITS and entry and event.resource == entry.resource:
            pass
        elif event.kind == ENTERS:
            if entry:
                yield event, f"enters without having left {entry.resource}"
            if event.resource not in trace.instance.resources:
                yield event, "enters a resource that this site does not have"
            entry = event
        elif event.kind in (EventKind.ENTER_SYSTEM, EventKind.EXIT_SYSTEM):
            yield event, f"has an {event.kind} in the middle of its schedule"
        elif entry is None:
            yield event, f"has its {event.kind} outside any visit"
        elif event.resource != entry.resource:
            yield event, f"has its {event.kind} here while it is on {entry.resource}"
        if event.kind == EXITS:
            entry = None
    if entry:
        yield entry, "enters and never leaves; an ExitResource is missing"


def s2_start(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        if journey.visits and journey.arrival:
            yield from _start_of_arrival(trace, journey, journey.arrival)
        elif journey.visits:
            yield from _start_of_initial_train(trace, journey)


def _start_of_initial_train(trace: PlanTrace, journey: Journey) -> Violations:
    first, home = journey.visits[0], trace.instance.initial_trains[journey.train].resource
    if (first.resource.id, first.enter, first.entry_gate) != (home, 0, ""):
        yield first.breaks("S2", f"must start on {home} at {trace.when(0)}, by no gate")
    for visit, event in journey.arrival_events:
        yield visit.breaks("S2", "is an initial train, so it has no Arrival", event.time)


def _start_of_arrival(trace: PlanTrace, journey: Journey, arrival: Arrival) -> Violations:
    first, sequences = journey.visits[0], [trace.instance.sequences[name] for name in arrival.sequences]
    if not trace.is_boundary(first.resource, first.entry_gate):
        yield first.breaks("S2", f'comes in by gate "{first.entry_gate}", which is not at the boundary')
    if len(journey.arrival_events) != 1:
        yield first.breaks("S2", f"has {len(journey.arrival_events)} Arrival events; it needs one")
        return
    visit, event = journey.arrival_events[0]
    if event.complement != arrival.id:
        yield visit.breaks("S2", f'arrives as "{event.complement}"; it is the train of {arrival.id}')
    if not any(_crosses(journey.visits, sequence, visit) for sequence in sequences):
        yield visit.breaks("S2", f"must cross {_either(sequences)} and arrive at the platform that follows")
    if visit.enter != event.time or not _is_on_time(trace, arrival, event.time):
        yield visit.breaks("S2", f"must enter its platform and arrive {_when(trace, arrival)}")


def _either(sequences: list[tuple[str, ...]]) -> str:
    return " or ".join(map(", ".join, sequences))


def _is_on_time(trace: PlanTrace, call: Call, time: int) -> bool:
    """Only a call that is moved must lie in the horizon."""
    return time == call.time or time in trace.instance.window(call)


def _when(trace: PlanTrace, call: Call) -> str:
    window = trace.instance.window(call)
    if len(window) > 1:
        return f"in one second from {trace.when(window[0])} to {trace.when(window[-1])}"
    return f"at {trace.when(call.time)}"


def _crosses(visits: list[Visit], sequence: tuple[str, ...], stop: Visit) -> bool:
    """Whether the visits, from the boundary inwards, are the sequence and then this stop at a platform."""
    *crossings, last = visits[: len(sequence) + 1]
    crossed = tuple(visit.resource.id for visit in crossings)
    return crossed == sequence and last is stop and stop.resource.kind == Kind.PLATFORM


def s3_finish(trace: PlanTrace) -> Violations:
    horizon = trace.instance.horizon
    for journey in trace.journeys.values():
        for visit, event in journey.departure_events[1:]:
            yield visit.breaks("S3", "departs a second time", event.time)
        if journey.departure:
            yield from _finish_of_departure(trace, journey, journey.departure)
        elif journey.departure_events:
            visit, event = journey.departure_events[0]
            yield visit.breaks("S3", f'departs as "{event.complement}", which is no departure', event.time)
        elif journey.visits and ((last := journey.visits[-1]).exit, last.exit_gate) != (horizon, ""):
            message = f"does not depart, so it must stay until {trace.when(horizon)} and use no gate"
            yield last.breaks("S3", message, last.exit)


def _finish_of_departure(trace: PlanTrace, journey: Journey, departure: Departure) -> Violations:
    last, sequences = journey.visits[-1], [trace.instance.sequences[name] for name in departure.sequences]
    visit, event = journey.departure_events[0]
    if visit.exit != event.time or not _is_on_time(trace, departure, event.time):
        message = f"must depart and leave its platform {_when(trace, departure)} for {departure.id}"
        yield visit.breaks("S3", message, visit.exit)
    if not any(_crosses(journey.visits[::-1], sequence[::-1], visit) for sequence in sequences):
        message = f"must depart from a platform, cross {_either(sequences)} and leave the site"
        yield visit.breaks("S3", message, visit.exit)
    if not trace.is_boundary(last.resource, last.exit_gate):
        yield last.breaks("S3", f'leaves by gate "{last.exit_gate}", which is not at the boundary', last.exit)


def s4_gates_meet(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        for left, entered in pairwise(journey.visits):
            behind = left.resource.id
            if left.exit != entered.enter:
                yield entered.breaks("S4", f"left {behind} at another time, {trace.when(left.exit)}")
            if trace.neighbours.get((behind, left.exit_gate)) != (entered.resource.id, entered.entry_gate):
                gates = f'"{entered.entry_gate}", which does not meet "{left.exit_gate}" of {behind}'
                yield entered.breaks("S4", f"enters by gate {gates}")


def s5_crossing(trace: PlanTrace) -> Violations:
    for group, visits in trace.visits_to(Kind.TRACK_GROUP):
        for visit in visits:
            if visit.length != group.crossing_time:
                yield visit.breaks("S5", f"crosses in {visit.length} s; it takes {group.crossing_time} s")
            if visit.entry_gate[:1] + visit.exit_gate[:1] not in ("AB", "BA"):
                gates = f'"{visit.entry_gate}" to "{visit.exit_gate}"'
                yield visit.breaks("S5", f"goes from {gates}; it must end on the other side")


def s6_shortest_stay(trace: PlanTrace) -> Violations:
    for _, visits in trace.visits_to(*TRACKS, Kind.YARD):
        for visit in visits:
            reverses = visit.entry_gate != "" and visit.entry_gate[:1] == visit.exit_gate[:1]
            needed = trace.timing.least_stay(reverses, trace.units[visit.train].category.id)
            if visit.length < needed:
                verb = "reverses in" if reverses else "stays"
                yield visit.breaks("S6", f"{verb} {visit.length} s; {needed} s are needed")


def s7_operations(trace: PlanTrace) -> Violations:
    for train in trace.journeys:
        for event, message in _unpaired(trace.schedules[train]):
            yield _at(event, "S7", train, message)
    parameters = trace.instance.parameters
    for kind, name, needed in (
        (EventKind.BEGIN_JUNCTION, "junction", parameters.junction_time),
        (EventKind.BEGIN_DISJUNCTION, "disjunction", parameters.disjunction_time),
    ):
        for operation in trace.operations(kind):
            if operation.length != needed:
                yield operation.breaks("S7", f"has a {name} of {operation.length} s; it takes {needed} s")


def _unpaired(events: tuple[Event, ...]) -> Complaints:
    ends = set(END_OF.values())
    for event, following in pairwise(events):
        expected = END_OF.get(event.kind)
        if expected and following.kind != expected:
            yield event, f"has {following.kind} after {event.kind}; {expected} must follow directly"
        elif not expected and following.kind in ends:
            yield following, f"has an {following.kind} that does not directly follow its beginning"


def s8_running_lines(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        for call, _, _ in journey.served():
            arrives = call is journey.arrival
            visit = journey.visits[0 if arrives else -1]
            gate, time = (visit.entry_gate, visit.enter) if arrives else (visit.exit_gate, visit.exit)
            lines = [(line.resource, line.label) for line in call.lines]
            if (
                lines
                and (visit.resource.id, gate) not in lines
                and not line_outside_group(trace, journey, call)
            ):
                name = trace.instance.wording.gate
                used, allowed = name(visit.resource.id, gate), " or ".join(name(*line) for line in lines)
                violation = visit.breaks("S8", f"uses the line {used}; {call.id} runs by {allowed}", time)
                yield replace(violation, place=trace.instance.place_at(visit.resource.id, gate))


def s9_missing_routes(trace: PlanTrace) -> Violations:
    wording = trace.instance.wording
    for group, visits in trace.visits_to(Kind.TRACK_GROUP):
        missing = set(group.missing_routes)
        for visit in visits if missing else ():
            if (visit.entry_gate, visit.exit_gate) in missing:
                origin, goal = (wording.gate(group.id, it) for it in (visit.entry_gate, visit.exit_gate))
                if origin == goal and group.outside:
                    yield replace(visit.breaks("S9", "runs against the line's direction"), place=origin)
                else:
                    yield visit.breaks("S9", f"goes from {origin} to {goal}, but there is no such route")
