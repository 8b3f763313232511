"""The stays with which a journey can begin: or, on the backward clock, those with which it can end."""

from collections.abc import Collection, Iterator
from itertools import zip_longest

from shunter.site.checker.facts import GateName
from shunter.site.checker.journeys import Convoy, Journey, Visit
from shunter.site.instance import Call, Category, Departure, InitialTrain, Kind, Resource
from stages.site.explain.reach import Period
from stages.site.explain.stays import Hop, Parting, Stay, admits, crossing_steps, look_ahead
from stages.site.explain.traffic import OPPOSITE, Traffic

Routes = dict[GateName, tuple[Hop, ...]]
"""By the gate that it leads to."""


def approaches(
    traffic: Traffic, call: Call, category: Category, absent: Collection[str]
) -> Iterator[tuple[Resource, Routes]]:
    """The track groups of the call's sequence from the boundary in, each with the free routes beyond it."""
    instance, neighbours = traffic.instance, traffic.facts.neighbours
    groups = [instance.resources[name] for name in instance.sequences[call.sequence]]
    groups = groups[::-1] if traffic.backwards else groups
    due = traffic.clock(call.time)
    time = due - sum(group.crossing_time for group in groups)
    period = Period(traffic, time, due, absent)
    routes: Routes = {gate: () for gate, far in neighbours.items() if far is None}
    for group, following in zip_longest(groups, groups[1:]):
        entries = [(gate, hops) for (name, gate), hops in routes.items() if name == group.id]
        routes, second = {}, period.seconds(time, time)
        for entry, hops in entries if admits(group, category) else ():
            for exit in traffic.gates[group.id, OPPOSITE[entry[0]]]:
                ahead = neighbours[group.id, exit]
                if not ahead or ahead in routes:
                    continue
                resource = instance.resources[ahead[0]]
                is_next = resource is following if following else resource.kind == Kind.PLATFORM
                if is_next and admits(resource, category) and period.free(group, entry, exit) & second:
                    routes[ahead] = (*hops, Hop(group, entry, exit))
        time += group.crossing_time
        yield group, routes


def platform_stays(traffic: Traffic, call: Call, category: Category, absent: Collection[str]) -> list[Stay]:
    """The platforms to which a unit by itself has a free path along the call's sequence."""
    due = traffic.clock(call.time)
    latest = min(due + call.max_dwell, traffic.instance.horizon)
    return [
        Stay(traffic.instance.resources[name], due, gate, due, latest, tuple(crossing_steps(hops, due)))
        for _, routes in list(approaches(traffic, call, category, absent))[-1:]
        for (name, gate), hops in routes.items()
    ]


def coupled_stays(
    traffic: Traffic, call: Call, category: Category, host: Journey, side: str, absent: Collection[str]
) -> Iterator[Stay]:
    """The stops at which a unit that comes at one `side` of the host's convoy can be cut from it."""
    visits = host.visits[::-1] if traffic.backwards else host.visits
    steps = [traffic.step_of(visit) for visit in visits]
    approach = len(traffic.instance.sequences[call.sequence])
    for index, (visit, step) in enumerate(zip(visits, steps, strict=True)):
        if not admits(step.resource, category):
            return
        if index > approach and steps[index - 1].exit_gate[:1] == step.entry_gate[:1]:
            side = OPPOSITE[side]
        if step.resource.kind == Kind.TRACK_GROUP:
            continue
        hosts = visit.convoy_out if traffic.backwards else visit.convoy_in
        parting = _parting(traffic, call, hosts, side, step.enter)
        latest = (
            step.enter + call.max_dwell if step.resource.kind == Kind.PLATFORM else traffic.instance.horizon
        )
        beside = dict.fromkeys(hosts, OPPOSITE[side])
        past = tuple(steps[:index])
        stay = Stay(
            step.resource, step.enter, step.entry_gate, parting.end, latest, past, None, beside, parting
        )
        work = [
            traffic.clock(time)
            for it in host.operations
            if it.visit is visit
            for time in (it.begin.time, it.end.time)
        ]
        if parting.end <= min(work, default=step.exit):
            yield stay
        if (
            work
            or step.exit > latest
            or look_ahead(traffic, stay, category, absent, hosts, step.exit).until < step.exit
        ):
            return


def _parting(traffic: Traffic, call: Call, hosts: Convoy, side: str, enter: int) -> Parting:
    parameters = traffic.instance.parameters
    if isinstance(call, Departure):
        begin = max(enter, traffic.clock(call.time) + parameters.min_assembly_time)
        return Parting(hosts, side, begin, begin + parameters.junction_time)
    return Parting(hosts, side, enter, enter + parameters.disjunction_time)


def initial_stays(traffic: Traffic, train: InitialTrain) -> list[Stay]:
    instance = traffic.instance
    place, order = instance.resources[train.resource], list(instance.initial_trains)
    beside = {name: "A" if index < order.index(train.id) else "B" for index, name in enumerate(order)}
    latest = instance.parameters.max_dwell_time if place.kind == Kind.PLATFORM else instance.horizon
    return [Stay(place, 0, "", 0, latest, beside=beside)]


def parked_stays(traffic: Traffic, journey: Journey) -> list[Stay]:
    """The last stay of a train that the plan leaves on site; none if it is in the middle of a convoy."""
    visit = journey.visits[-1]
    convoy, ready, parting = visit.convoy_out, visit.events[-2].time, None
    if journey.train not in (convoy[0], convoy[-1]):
        return []
    if hosts := tuple(train for train in convoy if train != journey.train):
        side = "A" if convoy[0] == journey.train else "B"
        parting = Parting(hosts, side, ready, ready + traffic.instance.parameters.disjunction_time)
        ready = parting.end
    beside = _neighbours(traffic, visit)
    horizon = traffic.instance.horizon
    return [Stay(visit.resource, visit.enter, visit.entry_gate, ready, horizon, (), None, beside, parting)]


def _neighbours(traffic: Traffic, visit: Visit) -> dict[str, str]:
    return {
        other.train: "A" if other.position < visit.position else "B"
        for other in traffic.facts.visits[visit.resource.id]
        if other.enter <= visit.enter < other.exit
    }
