"""Finds what a plan could do without, by cutting its schedules and asking the checker."""

from itertools import combinations, product

from shunter.site import Plan, check
from shunter.site.instance import Kind
from shunter.site.plan import EventKind as Is


def untidiness(site, plan):
    """A sentence for each shunt that can be dropped at no cost, and each workshop used as a free siding."""
    cost = check(site, plan).cost
    for train, events in plan.schedules.items():
        for said, schedule in (*_without_shunts(site, events), *_in_sidings(site, events)):
            verdict = check(site, Plan(schedules=plan.schedules | {train: tuple(schedule)}))
            if verdict.feasible and verdict.cost <= cost + 1e-6:
                yield f"{train} {said}"
                break


def _stays(site, events):
    """Where the entry and the exit of each visit stand among the events, crossings left out."""
    ends = (
        [at for at, event in enumerate(events) if event.kind == kind]
        for kind in (Is.ENTER_RESOURCE, Is.EXIT_RESOURCE)
    )
    visits = zip(*ends, strict=True)
    return [it for it in visits if site.resources[events[it[0]].resource].kind is not Kind.TRACK_GROUP]


def _without_shunts(site, events):
    stays = _stays(site, events)
    for (_, left), (back, _) in combinations(stays, 2):
        if (place := events[left].resource) == events[back].resource:
            yield f"could stay on {place} from {events[left].time}", (*events[:left], *events[back + 1 :])
    if not events[-2].gate:
        for _, left in stays[:-1]:
            place = events[left].resource
            end = (event._replace(resource=place) for event in events[-2:])
            yield f"could stay on {place} for good", (*events[:left], *end)


def _in_sidings(site, events):
    ways = [
        (own, far)
        for it in site.connections
        if it.neighbour
        for own, far in ((it.gate, it.neighbour), (it.neighbour, it.gate))
    ]
    sidings = [name for name, it in site.resources.items() if it.kind in (Kind.SINGLE_TRACK, Kind.YARD)]
    for (enter, leave), siding in product(_stays(site, events), sidings):
        workshop = site.resources[events[enter].resource]
        if workshop.kind is not Kind.FACILITY or leave > enter + 1 or not events[enter].gate:
            continue
        ins, outs = (
            [(own, far) for own, far in ways if (own.resource, far.resource) == (siding, events[at].resource)]
            for at in (enter - 1, leave + 1)
        )
        for way_in, way_out in product(ins, outs if events[leave].gate else [None]):
            schedule = list(events)
            for at, beyond, way in ((enter, enter - 1, way_in), (leave, leave + 1, way_out)):
                schedule[at] = events[at]._replace(resource=siding, gate=way[0].label if way else "")
                schedule[beyond] = events[beyond]._replace(
                    **{"gate": way[1].label} if way else {"resource": siding}
                )
            yield f"could wait on {siding}, not in {workshop.id}, from {events[enter].time}", schedule
