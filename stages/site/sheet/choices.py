"""The choices that some trains of a sheet have, as the variables of a constraint program."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, LinearExpr

from shunter.site.timing import Move
from stages.site.sheet.calls import PlatformSheet, SheetClash, TrainCall
from stages.site.sheet.ways import Way

Switch = Any
"""A Boolean variable."""
Telling = Callable[[Callable[[Switch], bool]], SheetClash]
"""Words a broken rule, given the values of the variables."""


class ThroatPassage(NamedTuple):
    """A call's crossing of one track group, if it takes that way."""

    time: int
    call: TrainCall
    taken: Switch
    moves: dict[Move, Switch]


class SheetChoices:
    """With `lenient`, any rule may be broken, at the price of the seconds by which it is missed."""

    def __init__(self, sheet: PlatformSheet, platforms: Mapping[str, Collection[str]], lenient: bool) -> None:
        self.sheet, self.program, self._lenient = sheet, CpModel(), lenient
        self.calls = sorted((it for train in platforms for it in sheet.calls[train]), key=lambda it: it.time)
        self.runs = {train: self.switch() for train in platforms}
        self.at = {
            train: {it: self.switch() for it in names if not sheet.obstacle(train, it)}
            for train, names in platforms.items()
        }
        self.ends: dict[tuple[TrainCall, str], dict[str, Switch]] = {}
        """By which side a call enters or leaves a platform."""
        self.passages: dict[str, list[ThroatPassage]] = defaultdict(list)
        self.broken: list[tuple[Switch, int, Telling]] = []
        for train, runs in self.runs.items():
            self.one_of(self.at[train].values(), runs)
        for call in self.calls:
            self._route(call)

    def switch(self) -> Switch:
        return self.program.new_bool_var("")

    def one_of(self, switches: Collection[Switch], when: Switch) -> None:
        """Exactly one is on if `when` is, and otherwise none."""
        self.program.add_exactly_one([*switches, ~when])

    def any_of(self, switches: list[Switch]) -> Switch:
        """Of those that exclude each other."""
        if len(switches) == 1:
            return switches[0]
        self.one_of(switches, switch := self.switch())
        return switch

    def excuses(self, seconds: int, tell: Telling) -> list[Switch]:
        """What lets a rule be broken."""
        if not self._lenient:
            return []
        self.broken.append((broken := self.switch(), seconds, tell))
        return [broken]

    def forbid(self, switches: list[Switch], clash: SheetClash) -> None:
        """They are not all on."""
        self.program.add_bool_or([*(~it for it in switches), *self.excuses(clash.seconds, lambda _: clash)])

    def minimise(self, prices: Collection[tuple[Switch, int]]) -> None:
        self.program.minimize(LinearExpr.weighted_sum([it for it, _ in prices], [it for _, it in prices]))

    def _route(self, call: TrainCall) -> None:
        ends: dict[str, dict[str, list[Switch]]] = defaultdict(lambda: defaultdict(list))
        for way in self.sheet.ways.of(call.first, self.at[call.train]):
            for (platform, gate), switch in self._follow(call, way).items():
                ends[platform][gate[0]].append(switch)
        for platform, there in self.at[call.train].items():
            self.ends[call, platform] = {side: self.any_of(it) for side, it in ends[platform].items()}
            self.one_of(self.ends[call, platform].values(), there)

    def _follow(self, call: TrainCall, way: Way) -> dict[tuple[str, str], Switch]:
        """One section in each track group, and each begins where the last has ended."""
        reached: dict[tuple[str, str], Switch] = {}
        taken = None
        for group, sections in way:
            begun, ended, moves = defaultdict(list), defaultdict(list), {}
            for section in sections:
                move = section.move._replace(time=call.time + section.move.time, convoy=(call.train,))
                moves[move] = self.switch()
                begun[section.outer].append(moves[move])
                ended[section.leads_to].append(moves[move])
            for gate, switch in reached.items():
                self.one_of(begun[gate], switch)
            reached = {gate: self.any_of(switches) for gate, switches in ended.items()}
            taken = self.any_of([*moves.values()]) if taken is None else taken
            self.passages[group].append(ThroatPassage(move.time, call, taken, moves))
        return reached
