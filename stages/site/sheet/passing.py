"""What the timetabled moves need of throats and running lines: rule R6."""

from collections.abc import Callable
from functools import partial

from shunter.site.timing import Move
from stages.site.sheet.calls import SheetClash, too_soon
from stages.site.sheet.choices import SheetChoices, Switch, ThroatPassage


class PassingRules:
    def __init__(self, choices: SheetChoices, group: str) -> None:
        self._choices, self._group, self._timing = choices, group, choices.sheet.timing

    def add(self) -> None:
        passages = sorted(self._choices.passages[self._group], key=lambda it: it.time)
        reach = self._timing.reach(self._group)
        for index, first in enumerate(passages):
            self._keep_clear_of_closures(first)
            for second in map(passages.__getitem__, range(index + 1, len(passages))):
                if second.time - first.time >= reach:
                    break
                if first.call is not second.call:
                    self._keep_apart(first, second)

    def _keep_clear_of_closures(self, passage: ThroatPassage) -> None:
        for shut in self._timing.imposed(self._group, passage.time, passage.time):
            for move, switch in passage.moves.items():
                if shut.closure and self._timing.is_in_the_way(self._group, shut, move):
                    seconds = min(move.time + 1 - shut.closure.begin, shut.closure.end - move.time)
                    period = " to ".join(map(self._choices.sheet.clock, (shut.time, shut.closure.end)))
                    text = f"{passage.call.train} passes while it is closed, from {period}"
                    self._choices.forbid(
                        [switch], SheetClash(move.time, shut.closure.resource, text, seconds)
                    )

    def _keep_apart(self, first: ThroatPassage, second: ThroatPassage) -> None:
        """Whichever move the one makes, the other makes one that is clear of it, or takes another way."""
        one, other = sorted((first, second), key=lambda it: len(it.moves))
        gap, side = second.time - first.time, next(iter(other.moves)).entry_side
        for move, switch in one.moves.items():
            if (seconds := self._needed(move, side) - gap) > 0:
                clear = [on for theirs, on in other.moves.items() if not move.crosses(theirs)]
                if len(clear) < len(other.moves):
                    excuses = self._choices.excuses(seconds, partial(self._tell, first, second))
                    self._choices.program.add_bool_or([~switch, ~other.taken, *clear, *excuses])

    def _needed(self, move: Move, others_side: str) -> int:
        return self._timing.barred(self._group, move, others_side).stop - move.time

    def _tell(
        self, first: ThroatPassage, second: ThroatPassage, is_on: Callable[[Switch], bool]
    ) -> SheetClash:
        one, other = (next(move for move in it.moves if is_on(it.moves[move])) for it in (first, second))
        gap, needed = other.time - one.time, self._needed(one, other.entry_side)
        place = self._choices.sheet.instance.place_at(self._group, f"A{other.gate_a}")
        if place != self._group:
            text = f"{second.call.train} follows {first.call.train} over this line {too_soon(gap, needed)}"
        else:
            told = (self._timing.told(self._group, move) for move in (other, one))
            text = f"at best, {' crosses '.join(told)} {too_soon(gap, needed)}"
        return SheetClash(other.time, place, text, needed - gap)
