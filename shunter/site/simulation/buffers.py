"""Which activity must wait for which, and by how much the earlier may be late before it has to.

Everything keeps its route, its tracks and its place in the order. So does what is imposed: other traffic
waits for a late train that was to go first, and a closure begins once that train is clear.
"""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from shunter.site.checker.conflicts import move_of
from shunter.site.checker.tasks import duties
from shunter.site.checker.trace import TRACKS, PlanTrace
from shunter.site.instance import Closure, Kind, Resource
from shunter.site.plan import EventKind
from shunter.site.shifts import absences
from shunter.site.simulation.activities import Activities, Activity, Passage
from shunter.site.timing import Move, Timing

Buffer = tuple[Activity, Activity, int, str]
"""The earlier, the later, the seconds to spare between them, and the place where they meet."""


class _Use(NamedTuple):
    """Something comes to a track or a yard, or leaves it."""

    time: int
    comes: bool
    side: str
    activity: Activity


def buffers(trace: PlanTrace, activities: Activities, reach: int) -> Iterator[Buffer]:
    """Those of `reach` seconds or more may be left out, as no delay gets across them."""
    instance = trace.instance
    # The slack is a margin that is planned in order to be used up.
    unpadded = instance.parameters.model_copy(update={"slack": 0})
    timing = Timing(instance.model_copy(update={"parameters": unpadded}))
    passages: dict[str, list[Passage]] = defaultdict(list)
    for own in activities.passages.values():
        for passage in own:
            passages[passage.visit.resource.id].append(passage)
    closures: dict[str, list[Closure]] = defaultdict(list)
    for closure in instance.closures:
        closures[closure.resource] += [closure] * (closure.begin < closure.end)

    yield from _between_calls(trace, activities)
    yield from _teams(trace, activities)
    for name, here in passages.items():
        resource = instance.resources[name]
        if resource.kind is Kind.TRACK_GROUP:
            yield from _crossing(trace, timing, activities, name, here, reach)
            continue
        for passage in here:
            yield from _staying(trace, passage)
        uses = [*_uses(here), *_closed(activities, resource, closures[name])]
        if resource.kind in TRACKS:
            yield from _in_order(name, uses, reach)
            yield from _blocking(trace, name, here)
        else:
            yield from _taking_places(name, uses, resource.capacity)
            for partners in _coupled_here(here):
                yield from _in_order(name, _uses(partners), reach)


def _staying(trace: PlanTrace, passage: Passage) -> Iterator[Buffer]:
    """A unit makes its least stay, and does its work in the planned order."""
    visit, coming, work, going = passage
    place = visit.resource.id
    if coming and going:
        reverses = visit.entry_gate[0] == visit.exit_gate[0]
        least = trace.timing.least_stay(reverses, trace.units[visit.train].category.id)
        yield coming, going, visit.length - least, place
    last, free = coming, visit.enter
    for operation, activity in work:
        if last:
            yield last, activity, operation.begin.time - free, place
        last, free = activity, operation.end.time
    if last and going:
        yield last, going, visit.exit - free, place


def _between_calls(trace: PlanTrace, activities: Activities) -> Iterator[Buffer]:
    """A unit has its turn-round and comes back only after it has left; a coupled train is ready in time."""
    parameters = trace.instance.parameters
    for train, journey in trace.journeys.items():
        own = activities.passages[train]
        arrival, departure = own[0].coming, own[-1].going
        link = journey.arrival and journey.arrival.linked_departure
        for outward in trace.covering.get(link or "", ()):
            if arrival and (left := activities.passages[outward.train][-1].going):
                yield left, arrival, arrival.time - left.time - 1, journey.arrival_events[0][0].resource.id
        if journey.arrival and arrival and departure:
            spare = departure.time - arrival.time - trace.instance.turn_round(journey.arrival)
            yield arrival, departure, spare, journey.departure_events[0][0].resource.id
        if not departure or len(departure.units) == 1:
            continue
        work = (it for passage in own for it in passage.work)
        joined = [(it, done.end.time) for done, it in work if done.begin.kind == EventKind.BEGIN_JUNCTION]
        for last, end in joined[-1:] or ([(arrival, arrival.time)] if arrival and parameters.strict else []):
            spare = departure.time - end - parameters.min_assembly_time
            yield last, departure, spare, journey.departure_events[0][0].resource.id


def _crossing(
    trace: PlanTrace, timing: Timing, activities: Activities, group: str, here: list[Passage], reach: int
) -> Iterator[Buffer]:
    """Moves whose paths cross keep their order and their headway, and keep clear of closures."""
    by_move = {move_of(it.visit): it.coming for it in here if it.coming}
    own = sorted(by_move)
    by_move |= {it: activities.imposed((group, it), it.time, "other traffic") for it in timing.traffic[group]}
    places = {it: trace.instance.place_at(group, f"A{it.gate_a}") for it in by_move}
    for first, second, gap, needed in timing.conflicts(group, sorted(by_move), reach):
        if first.convoy or second.convoy:
            yield by_move[first], by_move[second], gap - needed, places[second]

    def crossing(shut: Move, begin: int, end: int) -> list[Move]:
        first, last = (bisect_left(own, time, key=lambda it: it.time) for time in (begin, end))
        return [it for it in own[first:last] if it.crosses(shut)]

    for shut in timing.closures[group]:
        assert shut.closure
        closure, begin, end = _closure(activities, shut.closure), shut.closure.begin, shut.closure.end
        for move in crossing(shut, begin - reach, begin):
            yield by_move[move], closure, begin - 1 - move.time, shut.closure.resource
        for move in crossing(shut, end, end + reach):
            yield closure, by_move[move], move.time - end, shut.closure.resource


def _closure(activities: Activities, closure: Closure) -> Activity:
    return activities.imposed(closure, closure.begin, f"the closure of {closure.resource}", closes=True)


def _uses(passages: Iterable[Passage]) -> Iterator[_Use]:
    for visit, coming, _, going in passages:
        yield _Use(visit.enter, True, visit.entry_gate[:1], coming or Activity(0))
        if going:
            yield _Use(visit.exit, False, visit.exit_gate[:1], going)


def _closed(activities: Activities, resource: Resource, closures: list[Closure]) -> Iterator[_Use]:
    for it in closures:
        closure, places = _closure(activities, it), it.places if resource.kind is Kind.YARD else 1
        yield from [_Use(it.begin, True, "", closure), _Use(it.end, False, "", closure)] * places


def _in_order(track: str, uses: Iterable[_Use], reach: int) -> Iterator[Buffer]:
    """Each end is used in the planned order, and nothing comes before those that were to leave have left."""
    earlier: deque[_Use] = deque()
    for use in sorted(uses, key=itemgetter(0, 1)):
        while earlier and earlier[0].time < use.time - reach:
            earlier.popleft()
        for other in earlier:
            same_end = bool(use.side) and use.side == other.side
            if same_end or (use.comes and not other.comes):
                yield other.activity, use.activity, max(use.time - other.time - same_end, 0), track
        earlier.append(use)


def _taking_places(yard: str, uses: list[_Use], capacity: int | None) -> Iterator[Buffer]:
    """Whatever comes takes the place that was to be free for longest."""
    freed: deque[_Use] = deque()
    taken = 0
    for use in sorted(uses, key=itemgetter(0, 1)) if capacity is not None else ():
        if not use.comes:
            freed.append(use)
        elif (taken := taken + 1) > (capacity or 0) and freed:
            gone = freed.popleft()
            yield gone.activity, use.activity, use.time - gone.time, yard


def _blocking(trace: PlanTrace, track: str, here: list[Passage]) -> Iterator[Buffer]:
    """Nothing comes or goes during a task that blocks its track."""
    for job, activity in (it for passage in here for it in passage.work):
        if job.begin.kind is EventKind.BEGIN_TASK and trace.instance.tasks[job.begin.complement].blocks_track:
            for use in _uses(here):
                if use.time <= job.begin.time:
                    yield use.activity, activity, job.begin.time - use.time, track
                else:
                    yield activity, use.activity, use.time - job.end.time, track


def _teams(trace: PlanTrace, activities: Activities) -> Iterator[Buffer]:
    """A team's members are like a yard's places. They finish late work as overtime, and are back on time."""
    doing: dict[tuple[str, int, str], Activity] = {}
    for unit, own in activities.passages.items() if trace.instance.teams else ():
        for visit, _, work, going in own:
            doing |= {(unit, job.begin.time, job.begin.complement): it for job, it in work}
            doing |= {(unit, visit.exit, ""): going} if going else {}
    for name, its in duties(trace).items():
        uses = []
        for duty in its:
            activity = doing[duty.units[0], duty.begin, duty.task]
            uses += [_Use(duty.begin, True, "", activity), _Use(duty.end, False, "", activity)]
        for begin, end, members in absences(trace.instance, name):
            leaving = activities.imposed((name, begin, end), begin, f"time off for {name}", closes=True)
            back = activities.imposed((name, end), end, f"the return of {name}")
            yield leaving, back, end - begin, name
            uses += [_Use(begin, True, "", leaving), _Use(end, False, "", back)] * members
        yield from _taking_places(name, uses, trace.instance.teams[name].size)


def _coupled_here(here: list[Passage]) -> Iterable[list[Passage]]:
    """In a yard, only units that are joined or parted stand in an order."""
    partners = defaultdict(list)
    for passage in here:
        for _, activity in passage.work:
            partners[activity].append(passage)
    return partners.values()
