"""Rules G1 to G4: each train keeps the standing rules of its group."""

from collections.abc import Iterator

from shunter.site.checker.journeys import Journey, Visit
from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Arrival, Call, Departure
from shunter.tables import quote


def g1_platforms(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values() if trace.instance.groups else ():
        for call, visit, time in journey.served():
            platforms = trace.instance.group_of(call).platforms
            if platforms and visit.resource.id not in platforms:
                rule = f"uses only {', '.join(platforms)}"
                yield _breach(
                    trace, "G1", call, visit, time, f"is served here, but {_its_group(call)} {rule}"
                )


def g2_lines(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values() if trace.instance.groups else ():
        for call, visit, time in journey.served():
            if line := line_outside_group(trace, journey, call):
                rule = f"uses only {', '.join(trace.instance.group_of(call).lines)}"
                yield _breach(trace, "G2", call, visit, time, f"takes {line}, but {_its_group(call)} {rule}")


def line_outside_group(trace: PlanTrace, journey: Journey, call: Call) -> str | None:
    first, last = journey.visits[0], journey.visits[-1]
    end, gate = (first, first.entry_gate) if call is journey.arrival else (last, last.exit_gate)
    line, lines = trace.instance.wording.gate(end.resource.id, gate), trace.instance.group_of(call).lines
    return line if lines and line not in lines else None


def g3_forms(trace: PlanTrace) -> Violations:
    for journey, arrival, departure in _turn_rounds(trace):
        if not trace.instance.may_form(arrival, departure):
            visit, event = journey.departure_events[0]
            forms = ", ".join(map(quote, trace.instance.group_of(arrival).forms or ()))
            rule = f"forms only {forms}" if forms else "forms nothing"
            message = f"is formed by {trace.label(arrival)}, but {_its_group(arrival)} {rule}"
            yield _breach(trace, "G3", departure, visit, event.time, message)


def g4_turn_round(trace: PlanTrace) -> Violations:
    for journey, arrival, departure in _turn_rounds(trace):
        visit, event = journey.departure_events[0]
        taken, needed = event.time - (journey.arrived or 0), trace.instance.turn_round(arrival)
        if needed and taken < needed:
            whose = "the station's"
            if trace.instance.group_of(arrival).turn_round is not None:
                whose = f"for {_its_group(arrival)} the"
            message = (
                f"leaves {taken} s after {trace.label(arrival)} arrives; {whose} turn-round is {needed} s"
            )
            yield _breach(trace, "G4", departure, visit, event.time, message)


def _turn_rounds(trace: PlanTrace) -> Iterator[tuple[Journey, Arrival, Departure]]:
    return ((it, it.arrival, it.departure) for it in trace.journeys.values() if it.arrival and it.departure)


def _its_group(call: Call) -> str:
    return f"the group {quote(call.group)}"


def _breach(trace: PlanTrace, rule: str, call: Call, visit: Visit, time: int, message: str) -> Violation:
    """Told of the train, so that coupled units give one breach."""
    units = visit.convoy_in if isinstance(call, Arrival) else visit.convoy_out
    return Violation(rule, units, visit.resource.id, time, f"{trace.label(call)} {message}")
