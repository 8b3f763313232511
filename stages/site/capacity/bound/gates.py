"""Pools of running lines and links. Two moves by one gate conflict, so each holds it for a headway."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shunter.site.access import GateName
from shunter.site.instance import Arrival, Departure
from stages.site.capacity.bound.pools import MARGIN, Question, RoomPool


class Cut(NamedTuple):
    """A call passes one of these gates, and enters that gate's track group so long after its own time."""

    gates: frozenset[GateName]
    soonest: int
    latest: int


def gate_pools(question: Question) -> Iterator[RoomPool]:
    """One for each cut of any call that contains a cut of the copy."""
    instance, cuts = question.instance, _Cuts(question)
    own = (0, cuts.of(question.arrivals[0])), (question.stay, cuts.of(question.departures[0]))
    others = [
        (instance.window(it), cuts.of(it)) for it, *_ in question.kept_calls() if it.time in question.span
    ]
    for gates in dict.fromkeys(cut.gates for _, its in (*own, *others) for cut in its):
        headway = min(headway_at(question, it) for it in gates)
        claims = [it for time, its in own if (it := _held(its, gates, range(time, time + 1), headway))]
        claims = [it for it in claims if -MARGIN <= it.start < question.stay + MARGIN]
        if not claims:
            continue
        reach = range(question.starts[0] + claims[0].start, question.starts[-1] + claims[-1].stop)
        taken, floating = [], 0
        for window, its in others:
            cut = next((it for it in its if it.gates <= gates), None)
            if (
                cut
                and len(window) > 1
                and window[0] + cut.soonest in reach
                and window[-1] + cut.latest + headway in reach
            ):
                floating += 1
            elif held := _held(its, gates, window, headway):
                taken.append((held.start, held.stop, 1))
        room = sum(question.profile(_closed(question, it, headway)) == 0 for it in gates) - question.profile(
            taken
        )
        names = sorted({instance.wording.gate(*it) for it in gates})
        yield RoomPool(f"the headway on {_listed(names)}", np.asarray(room), claims, floating=floating)


def headway_at(question: Question, gate: GateName) -> int:
    lines = question.instance.lines.values()
    own = (line.headway for line in lines if any((it.resource, it.label) == gate for it in line.gates))
    return question.trace.timing.spacing(gate[0], False, next(own, 0))


def _held(cuts: list[Cut], gates: frozenset[GateName], window: range, headway: int) -> range | None:
    """The seconds in which a call is sure to hold one of the gates."""
    cut = next((it for it in cuts if it.gates <= gates), None)
    return range(window[-1] + cut.latest, window[0] + cut.soonest + headway) if cut and window else None


def _closed(question: Question, gate: GateName, headway: int) -> Iterator[tuple[int, int, int]]:
    """The last move before a closure holds the gate for a while into it."""
    for closure in question.instance.closures:
        line = question.instance.lines.get(closure.resource)
        if closure.resource == gate[0] or (line and gate in [(it.resource, it.label) for it in line.gates]):
            yield closure.begin + headway - 1, closure.end, 1


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


class _Cuts:
    def __init__(self, question: Question) -> None:
        self._question = question
        self._known: dict[object, list[Cut]] = {}
        self._labels = defaultdict(list)
        for resource, label in question.trace.neighbours:
            self._labels[resource].append(label)

    def of(self, call: Arrival | Departure) -> list[Cut]:
        key = type(call), call.sequences, call.lines, frozenset(self._question.access.usable(call))
        if key not in self._known:
            self._known[key] = list(self._find(call))
        return self._known[key]

    def _find(self, call: Arrival | Departure) -> Iterator[Cut]:
        """Both sides of each track group, from the line inwards. A short way's last stands for the rest."""
        arrives, timing = isinstance(call, Arrival), self._question.trace.timing
        ways = {it: list(enumerate(timing.crossings(it, arrives))) for it in call.sequences}
        for depth in range(max(map(len, ways.values()))):
            for end in (0, 1):
                passed: dict[tuple[GateName, int], None] = {}
                for sequence, way in ways.items():
                    rank, (group, offset) = way[:: 1 if arrives else -1][min(depth, len(way) - 1)]
                    usable = (it for it in self._labels[group] if self._passes(call, sequence, rank, end, it))
                    passed |= {((group, label), offset): None for label in usable}
                if offsets := [offset for _, offset in passed]:
                    yield Cut(frozenset(gate for gate, _ in passed), min(offsets), max(offsets))

    def _passes(self, call: Arrival | Departure, sequence: str, rank: int, end: int, label: str) -> bool:
        access = self._question.access
        reached = access.platforms(call, sequence, lambda at, *gates: at != rank or gates[end] == label)
        return any(it.id in access.usable(call) for it in reached)
