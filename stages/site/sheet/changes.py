"""The fewest changes of platform that leave a sheet without a clash, and within its groups' rules.

A few trains are candidates for a change. Each cluster of them is placed among its neighbours alone, and a
neighbour may vanish at the price of a change. Both can only flatter the sheet, so no fewer changes will do.
A train that vanishes, or fails when the whole sheet is tried, becomes a candidate, until none does.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from math import ceil
from typing import NamedTuple

from stages.budget import Budget
from stages.site.sheet.calls import PlatformSheet
from stages.site.sheet.choices import Switch
from stages.site.sheet.model import SheetModel, Undecided
from stages.site.sheet.turn_rounds import GuessedTurn

FURTHEST = 3
"""Among equally few changes, each costs the platforms that it moves along, up to so many."""
DISTURBING = 4
"""And this much more if the train comes between the two of a guessed turn-round."""

Placing = dict[str, str | None]
"""The trains that change platform. One that is left out has none."""


class Proposal(NamedTuple):
    changes: dict[str, str]
    """The new platform of each train that has one."""
    left_out: list[str]
    """Trains without which the rest can run."""
    is_fewest: bool
    is_whole: bool = True
    """False if the time ran out before the changes were found."""


def propose_changes(
    sheet: PlatformSheet,
    periods: list[list[str]],
    suspects: Collection[str],
    guesses: list[GuessedTurn],
    budget: Budget,
) -> Proposal:
    """The suspects are the first candidates."""
    mender, placing = _SheetMender(sheet, guesses, budget), Placing()
    try:
        for trains in sorted(periods, key=len):
            placing |= mender.mend(trains, set(trains).intersection(suspects))
    except Undecided:
        return Proposal({}, [], False, is_whole=False)
    changes = {it: new for it in sheet.trains if (new := placing.get(it))}
    left_out = [it for it in sheet.trains if it in placing and not placing[it]]
    return Proposal(changes, left_out, mender.is_fewest and not left_out)


class _SheetMender:
    def __init__(self, sheet: PlatformSheet, guesses: list[GuessedTurn], budget: Budget) -> None:
        self._sheet, self._budget, self.is_fewest = sheet, budget, not sheet.stranded
        self._guessed: dict[str, list[range]] = defaultdict(list)
        for (arrival, departure), platform, _ in guesses:
            self._guessed[platform].append(range(arrival.time, departure.time))
        self._placed: dict[frozenset[str], Placing] = {}

    def mend(self, trains: list[str], candidates: set[str]) -> Placing:
        sheet = self._sheet
        while True:
            candidates, placing = sheet.with_partners(candidates), Placing()
            for cluster in self._clusters(trains, candidates):
                if (key := frozenset(candidates.intersection(cluster))) not in self._placed:
                    self._placed[key] = self._place(cluster, key)
                placing |= self._placed[key]
            if not (failed := placing.keys() - candidates):
                running = [it for it in trains if placing.get(it, it)]
                options = {it: [new] if (new := placing.get(it)) else sheet.named[it] for it in running}
                failed = set(running).difference(SheetModel(sheet, options).most_that_run(self._budget))
            if not failed:
                return placing
            while failed <= candidates and (around := sheet.near(failed, trains)):
                failed.update(around)
            candidates |= failed

    def _clusters(self, trains: list[str], candidates: set[str]) -> Iterator[list[str]]:
        cluster: dict[str, None] = {}
        for candidate in (it for it in trains if it in candidates):
            around = dict.fromkeys([candidate, *self._sheet.near([candidate], trains)])
            if cluster and cluster.keys().isdisjoint(around):
                yield list(cluster)
                cluster = {}
            cluster |= around
        if cluster:
            yield list(cluster)

    def _place(self, trains: list[str], candidates: frozenset[str]) -> Placing:
        model = self._model(trains, candidates)
        worth = {it: len(trains) * ceil(self._sheet.calls[it][0].first.priority) for it in candidates}
        losses = [(~model.runs[it], worth.get(it, 1)) for it in trains]
        model.minimise(losses + [(there, 1) for _, _, there in _changes(model)])
        model.solve(self._budget.part(0.5))
        self.is_fewest &= model.is_best
        placing = _placing(model)
        if placing.keys() <= candidates:
            with suppress(Undecided):
                return placing | self._tidy([it for it in trains if placing.get(it, it)], placing.keys())
        return placing

    def _tidy(self, trains: list[str], moving: Collection[str]) -> Placing:
        """The least disturbing platforms for the trains that move."""
        model = self._model(trains, frozenset(moving).intersection(trains))
        model.run_all()
        model.minimise([(there, self._nuisance(train, it)) for train, it, there in _changes(model)])
        model.solve(self._budget.part(0.1))
        return _placing(model)

    def _model(self, trains: list[str], candidates: frozenset[str]) -> SheetModel:
        sheet = self._sheet
        movable = {it for it in candidates if not sheet.calls[it][0].first.pinned_platform}
        options = {it: sheet.ways.platforms if it in movable else sheet.named[it] for it in trains}
        model = SheetModel(sheet, options)
        for handover in (it for train in trains for it in sheet.handovers[train] if it.trains <= candidates):
            model.program.add(model.runs[handover.arrival.train] == model.runs[handover.departure.train])
        return model

    def _nuisance(self, train: str, platform: str) -> int:
        sheet, place = self._sheet, self._sheet.ways.platforms.index
        distance = min(FURTHEST, *(abs(place(platform) - place(it)) for it in sheet.named[train]))
        disturbs = any(call.time in it for call in sheet.calls[train] for it in self._guessed[platform])
        return distance + DISTURBING * disturbs


def _changes(model: SheetModel) -> Iterator[tuple[str, str, Switch]]:
    for train, platforms in model.at.items():
        yield from ((train, it, platforms[it]) for it in platforms if it not in model.sheet.named[train])


def _placing(model: SheetModel) -> Placing:
    platforms = model.platforms()
    return {it: platforms.get(it) for it in model.runs if platforms.get(it) not in model.sheet.named[it]}
