"""Turns trains that the kernel cannot hold into other traffic, which the plan has to work round."""

from collections.abc import Collection, Iterator

from shunter.site.checker.journeys import Visit
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Closure, ImposedMove, Instance, Kind


def as_obstacles(trace: PlanTrace, trains: Collection[str]) -> Instance:
    """Their moves are imposed, and their tracks are shut while they are there. Their calls remain."""
    instance = trace.instance
    visits = [visit for train in trains for visit in trace.journeys[train].visits]
    crossings = [visit for visit in visits if visit.resource.kind is Kind.TRACK_GROUP]
    stays = [visit for visit in visits if visit.resource.kind is not Kind.TRACK_GROUP]
    return instance.model_copy(
        update={
            "closures": (*instance.closures, *(_closure(it, instance.parameters.slack) for it in stays)),
            "imposed_moves": (*instance.imposed_moves, *map(_imposed, crossings)),
            "arrivals": instance.arrivals | {it.id: it for it in _returning(trace, trains)},
        }
    )


def _closure(stay: Visit, slack: int) -> Closure:
    if stay.resource.kind is Kind.YARD:
        return Closure(resource=stay.resource.id, begin=stay.enter, end=stay.exit, places=1)
    margin = max(slack if stay.resource.kind is Kind.PLATFORM else 0, 1)
    return Closure(resource=stay.resource.id, begin=stay.enter - margin, end=stay.exit + margin)


def _imposed(crossing: Visit) -> ImposedMove:
    gate_a, gate_b = (int(gate[1:]) for gate in sorted((crossing.entry_gate, crossing.exit_gate)))
    return ImposedMove(
        resource=crossing.resource.id,
        time=crossing.enter,
        entry_side="A" if crossing.entry_gate[0] == "A" else "B",
        gate_a=gate_a,
        gate_b=gate_b,
    )


def _returning(trace: PlanTrace, trains: Collection[str]) -> Iterator[Arrival]:
    """The arrivals that bring these trains back, as the units that they then are."""
    for arrival in trace.instance.arrivals.values():
        for outward in trace.covering.get(arrival.linked_departure or "", ()):
            if outward.train in trains and (trip := outward.departure):
                unit = trace.units[outward.train].after(outward)
                yield arrival.model_copy(
                    update={
                        "linked_departure": None,
                        "category": unit.category.id,
                        "distance_left": unit.distance_left - trip.distance_required,
                        "time_left": unit.time_left - trip.time_required,
                    }
                )
