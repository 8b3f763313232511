"""A plan as a planner reads it: one move for each thing that a convoy does, in order of time."""

from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import groupby, pairwise
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy, Journey, Operation, Visit
from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Instance, Kind
from shunter.site.plan import EventKind, Plan
from shunter.site.wording import SERVICES

STAND, ARRIVE, DEPART, SHUNT, EMPTY_RUN = "stand", "arrive", "depart", "shunt", "run empty"
COUPLE, UNCOUPLE = "couple", "uncouple"
MOVES = (STAND, ARRIVE, DEPART, SHUNT, EMPTY_RUN, COUPLE, UNCOUPLE)
ACTIONS = (*MOVES, *SERVICES.values())
"""A task's name is an action too."""
ONWARD = " > "


class Movement(NamedTuple):
    time: int
    """When a train arrives at its platform, or else when the action begins."""
    action: str
    train: str = ""
    """The train that arrives or departs; its single calls, joined by "+", if it is served in part."""
    units: Convoy = ()
    origin: str = ""
    destination: str = ""
    via: str = ""
    at: str = ""
    until: int | None = None
    partners: Convoy = ()
    """The units that are coupled to the others, or uncoupled from them. They stand towards side B."""


class GroupCrossing(NamedTuple):
    """Over one track group."""

    group: str
    entry_gate: str
    exit_gate: str


def route_names(
    instance: Instance, origin: str, hops: Sequence[GroupCrossing], *destination: str
) -> list[str]:
    """The places, lines, throats and links that a move passes, in order."""
    names, wording = [origin], instance.wording
    for group, entry_gate, exit_gate in hops:
        shown = () if instance.resources[group].outside else (group,)
        names += [wording.gate(group, entry_gate), *shown, wording.gate(group, exit_gate)]
    return [name for name, _ in groupby([*names, *destination])]


def moves_of(instance: Instance, plan: Plan) -> list[Movement]:
    """The plan must be feasible."""
    journeys = trace_plan(instance, plan).journeys
    describer = _Describer(instance, journeys)
    order: TopologicalSorter[Movement] = TopologicalSorter()
    for journey in journeys.values():
        moves = list(describer.moves(journey))
        order.add(moves[0])
        for earlier, later in pairwise(moves):
            order.add(later, earlier)
    # Within one second, the moves of each unit keep their order.
    return sorted(order.static_order(), key=lambda move: move.time)


class _Describer:
    def __init__(self, instance: Instance, journeys: dict[str, Journey]) -> None:
        self._instance, self._wording = instance, instance.wording
        self._journeys, self._labels = journeys, instance.labels()

    def moves(self, journey: Journey) -> Iterator[Movement]:
        last: Visit | None = None
        hops: list[GroupCrossing] = []
        for visit in journey.visits:
            if visit.resource.kind == Kind.TRACK_GROUP:
                hops.append(GroupCrossing(visit.resource.id, visit.entry_gate, visit.exit_gate))
                continue
            yield self._move_to(visit, last, hops)
            yield from (_work(operation) for operation in journey.operations if operation.visit is visit)
            last, hops = visit, []
        if last and hops:
            line, units = self._wording.gate(hops[-1].group, hops[-1].exit_gate), last.convoy_out
            calls = [call.id for unit in units if (call := self._journeys[unit].departure)]
            yield Movement(
                last.exit, DEPART, self._train(calls), units, *self._route(last.resource.id, hops, line)
            )

    def _move_to(self, visit: Visit, last: Visit | None, hops: list[GroupCrossing]) -> Movement:
        here, units = visit.resource, visit.convoy_in
        if last:
            action = EMPTY_RUN if last.resource.is_depot or here.is_depot else SHUNT
            return Movement(
                last.exit, action, "", last.convoy_out, *self._route(last.resource.id, hops, here.id)
            )
        if not hops:
            return Movement(visit.enter, STAND, "", units, at=here.id)
        line = self._wording.gate(hops[0].group, hops[0].entry_gate)
        calls = [call.id for unit in units if (call := self._journeys[unit].arrival)]
        return Movement(visit.enter, ARRIVE, self._train(calls), units, *self._route(line, hops, here.id))

    def _route(self, origin: str, hops: list[GroupCrossing], destination: str) -> tuple[str, str, str]:
        return origin, destination, ONWARD.join(route_names(self._instance, origin, hops, destination)[1:-1])

    def _train(self, calls: list[str]) -> str:
        train = self._instance.trains.get(label := self._labels.get(calls[0], ""))
        return label if train and tuple(calls) in (train.arrivals, train.departures) else " + ".join(calls)


def _work(operation: Operation) -> Movement:
    begin, before, after = operation.begin, operation.before, operation.after
    move = Movement(begin.time, "", "", before, at=begin.resource, until=operation.end.time)
    if begin.kind == EventKind.BEGIN_TASK:
        return move._replace(action=begin.complement, units=(operation.visit.train,))
    if begin.kind == EventKind.BEGIN_MAINTENANCE:
        return move._replace(action=SERVICES[begin.complement])
    action, whole, part = (COUPLE, after, before) if len(after) > len(before) else (UNCOUPLE, before, after)
    cut = len(part) if whole[0] == part[0] else len(whole) - len(part)
    return move._replace(action=action, units=whole[:cut], partners=whole[cut:])
