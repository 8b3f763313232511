"""The sets of trains that cannot all run as a sheet has them, although they could without any one."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from stages.budget import Budget
from stages.site.sheet.calls import Handover, PlatformSheet, SheetClash
from stages.site.sheet.model import SheetModel, Undecided


class Findings(NamedTuple):
    clashes: list[SheetClash]
    put_away: list[Handover]
    """Turn-rounds that must be shunted out and back, as another train needs the platform and has no other."""
    undecided: list[str]
    """The trains for which the time ran out."""


def find_clashes(sheet: PlatformSheet, budget: Budget) -> Findings:
    """The turn-rounds that are put away are taken out of `sheet.standing`."""
    finder, standing, undecided = _ClashFinder(sheet, budget), set(sheet.standing), []
    for trains in sorted(sheet.periods(), key=len):
        try:
            finder.search(trains)
        except Undecided:
            undecided += trains
    found = (replace(clash, text=clash.text + unless) for clash, unless in finder.found.items())
    clashes = sorted(found, key=lambda it: (it.time, it.trains, it.text))
    return Findings(clashes, sorted(standing - sheet.standing, key=lambda it: it.arrival.time), undecided)


class _ClashFinder:
    def __init__(self, sheet: PlatformSheet, budget: Budget) -> None:
        self._sheet, self._budget = sheet, budget
        self.found: dict[SheetClash, str] = {}
        """With what would avoid each, in words."""

    def search(self, trains: list[str]) -> None:
        """Every clash has a train among those that are left out when as many run as can."""
        model, standing, earlier = self._model(trains), len(self._sheet.standing), dict(self.found)
        kept, seen = model.most_that_run(self._budget.part(0.8)), set()
        for train in (it for it in trains if it not in kept):
            for clashing in self._clashes_of(train, trains, kept):
                if clashing not in seen:
                    seen.add(clashing)
                    self._record(clashing, kept)
        if len(self._sheet.standing) < standing and self.found != earlier:
            self.found = earlier  # Some may have rested on a turn-round that has since been put away.
            self.search(trains)
        elif not model.is_best:
            raise Undecided

    def _clashes_of(self, train: str, trains: list[str], kept: Collection[str]) -> Iterator[frozenset[str]]:
        """All those with one other train or turn-round, and then larger ones with trains not yet named."""
        sheet, named = self._sheet, set[str]()
        for other in (train, *sheet.near([train], trains)):
            pair = sheet.with_partners([train, other])
            while not self._can_run(pair):
                yield (clashing := self._smallest(pair, train))
                if clashing == {train}:
                    return
                named |= clashing
                pair.remove(max(clashing - {train}, key=lambda it: (it == other, sheet.trains.index(it))))
        rest, tried = [it for it in kept if it not in named], [train]
        while more := sheet.near(tried, rest):
            tried += more
            while not self._can_run(tried):
                yield (clashing := self._smallest(tried, train))
                named |= clashing
                tried, rest = ([it for it in each if it not in named - {train}] for each in (tried, rest))
            if named:
                break

    def _smallest(self, trains: Collection[str], around: str) -> frozenset[str]:
        """Trains are let off in ever smaller batches, the furthest in time first."""
        calls = self._sheet.calls
        needed = sorted(trains, key=lambda it: (-abs(calls[it][0].time - calls[around][0].time), it))
        size = len(needed)
        while size := size // 2:
            for batch in [needed[at : at + size] for at in range(0, len(needed), size)]:
                if not self._can_run(fewer := [it for it in needed if it not in batch]):
                    needed = fewer
        return frozenset(needed)

    def _record(self, clashing: frozenset[str], kept: Collection[str]) -> None:
        """A sheet cannot say that units are shunted out and back. It means so, if nothing else helps."""
        sheet, shunted = self._sheet, self._worth_shunting(clashing)
        movable = sheet.with_partners(clashing)
        if shunted and not self._can_run([*movable, *sheet.near(movable, kept)], movable):
            sheet.standing.difference_update(shunted)
            return
        clash = self._tell(clashing)
        names = " and ".join(it.arrival.train for it in shunted)
        unless = f", unless {names} {'are' if shunted[1:] else 'is'} shunted out and back" * bool(shunted)
        # Of two halves of one clash, the one that no shunt avoids is the last word.
        self.found[clash] = self.found.get(clash, unless) and unless

    def _worth_shunting(self, clashing: frozenset[str]) -> list[Handover]:
        """The longest turn-rounds, if the trains could run with those put away; else none."""
        sheet = self._sheet
        ours = {it for train in clashing for it in sheet.handovers[train] if it.trains <= clashing}
        standing = sorted(ours & sheet.standing, key=lambda it: (-it.gap, it.arrival.train))
        try:
            for count, handover in enumerate(standing, 1):
                sheet.standing.remove(handover)
                if self._can_run(clashing):
                    return standing[:count]
            return []
        finally:
            sheet.standing.update(standing)

    def _tell(self, clashing: frozenset[str]) -> SheetClash:
        """At a platform, a turn-round is told whole, even if half of it would clash."""
        sheet, clash = self._sheet, self._nearest(clashing)
        standing = (it for train in clashing for it in sheet.handovers[train] if it in sheet.standing)
        whole = clashing.union(*(it.trains for it in standing))
        if len(clashing) > 1 and whole != clashing and clash.place in sheet.ways.platforms:
            fuller = self._nearest(whole)
            return fuller if fuller.place == clash.place and fuller.seconds else clash
        return clash

    def _nearest(self, clashing: frozenset[str]) -> SheetClash:
        """What goes wrong when the trains run so as to miss the rules by the fewest seconds."""
        sheet = self._sheet
        trains = tuple(it for it in sheet.trains if it in clashing)
        model = SheetModel(sheet, {it: sheet.named[it] for it in trains}, lenient=True)
        for train in (it for it in trains if not model.at[it]):
            obstacles = filter(None, (sheet.obstacle(train, it) for it in sheet.named[train]))
            return replace(min(obstacles, key=lambda it: (not it.metres, it.metres)), trains=trains)
        model.run_all()
        model.minimise([(broken, seconds + 1) for broken, seconds, _ in model.broken])
        model.solve(self._budget)
        if not model.is_best:
            raise Undecided
        faults = [tell(model.is_on) for broken, _, tell in model.broken if model.is_on(broken)]
        if faults[0].place not in sheet.ways.platforms:
            faults.sort(key=lambda it: (-it.seconds, it.place in sheet.instance.lines))
        return replace(faults[0], trains=trains)

    def _can_run(self, trains: Collection[str], anywhere: Collection[str] = ()) -> bool:
        model = self._model(trains, anywhere)
        model.run_all()
        return model.solve(self._budget)

    def _model(self, trains: Collection[str], anywhere: Collection[str] = ()) -> SheetModel:
        sheet = self._sheet
        options = {it: sheet.ways.platforms if it in anywhere else sheet.named[it] for it in sorted(trains)}
        return SheetModel(sheet, options)
