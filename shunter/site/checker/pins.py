"""Rules P1 to P3: what a planner has pinned holds, or the call is not served."""

from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violations


def p1_pinned_platform(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        for call, visit, time in journey.served():
            if call.pinned_platform not in (None, visit.resource.id):
                yield visit.breaks(
                    "P1", f"serves {call.id} here; it is pinned to {call.pinned_platform}", time
                )


def p2_pinned_departure(trace: PlanTrace) -> Violations:
    pinned = [
        arrival
        for arrival in trace.instance.arrivals.values()
        if arrival.pinned_departure and not arrival.loosely_pinned
    ]
    for arrival in pinned:
        takers = trace.covering.get(arrival.pinned_departure or "", [])
        journey = trace.journeys.get(arrival.train)
        if journey and journey.visits and not any(taker is journey for taker in takers):
            message = f"does not take {arrival.pinned_departure}, to which {arrival.id} is pinned"
            yield journey.visits[-1].breaks("P2", message)
        for taker in takers:
            if taker is not journey:
                visit, event = taker.departure_events[0]
                yield visit.breaks(
                    "P2", f"takes {event.complement}, which is pinned to {arrival.id}", event.time
                )


def p2_loose_pins(trace: PlanTrace) -> Violations:
    instance = trace.instance
    pinned = {it.pinned_departure: it for it in instance.arrivals.values() if it.pinned_departure}
    trains = {member: members for members in instance.joint_departures.values() for member in members}
    for journey in trace.journeys.values() if any(it.loosely_pinned for it in pinned.values()) else ():
        if not (departure := journey.departure):
            continue
        (visit, event), arrival = journey.departure_events[0], journey.arrival
        places = trains.get(departure.id, (departure.id,))
        if arrival and arrival.loosely_pinned and arrival.pinned_departure not in places:
            named = trace.label(instance.departures[arrival.pinned_departure or ""])
            yield visit.breaks("P2", f"leaves as {trace.label(departure)}; it forms {named}", event.time)
        alike = [it for it in places if instance.departures[it].categories == departure.categories]
        own = {pinned[it].train for it in alike if it in pinned}
        takers = {taker.train for it in alike for taker in trace.covering.get(it, ())}
        is_loose = any(pinned[it].loosely_pinned for it in alike if it in pinned)
        if is_loose and journey.train not in own and len(takers | own) > len(alike):
            message = f"leaves as {trace.label(departure)} in place of {' or '.join(sorted(own - takers))}"
            yield visit.breaks("P2", message, event.time)


def p3_through_train(trace: PlanTrace) -> Violations:
    for journey in trace.journeys.values():
        if journey.arrival and journey.arrival.through:
            visits = [visit for _, visit, _ in journey.served()]
            if visits and visits[0] is not visits[-1]:
                message = "is a through train, so it must stay at its platform until it departs"
                yield visits[0].breaks("P3", message, visits[0].exit)
