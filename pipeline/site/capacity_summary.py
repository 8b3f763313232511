"""What the command line says about a station's spare capacity, for people and as JSON."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import Any

from pipeline.site.capacity import SpareCapacity
from pipeline.site.simulation_summary import aligned
from pipeline.site.station_summary import Rows, listed
from shunter.site.access import Access
from shunter.site.checker.trace import trace_plan
from shunter.site.fullness import TOGETHER, fullness
from shunter.site.instructions import CallNames
from shunter.station.copies import Copier, Copy

BAR = 30
"""The longest bar of a chart, in characters."""
Needs = list[tuple[str, set[str]]]
"""Each has a name, and the parts among which a copy can choose."""


class CapacitySummary:
    def __init__(self, copier: Copier, found: SpareCapacity) -> None:
        self._copier, self._found, self._wording = copier, found, found.instance.wording
        self._trace = trace_plan(found.instance, found.plan)
        self._fullness = list(fullness(self._trace, found.period))

    def facts(self) -> dict[str, Any]:
        found, time = self._found, self._wording.time
        return {
            "added": len(found.copies),
            "bound": found.bound,
            "proven": len(found.copies) == found.bound,
            "bound_set_by": [it.reason for it in found.ceilings],
            "between": [time(found.period[0]), time(found.period[-1])],
            "copies": [self._copy_facts(it) for it in found.copies],
            "bottleneck": self._bottleneck(),
            "fullness": [it._asdict() for it in self._fullness],
            "levels": [
                {
                    "added": len(it.copies),
                    "trains": [self._copier.labels(copy)[0] for copy in new],
                    "knock_on": it.whole.knock_on,
                    "period": it.period._asdict(),
                }
                for it, new in zip(found.levels, self._newcomers(), strict=True)
            ],
            "interrupted": found.interrupted,
        }

    def rows(self) -> Rows:
        found, time, added = self._found, self._wording.short_time, len(self._found.copies)
        likes = ", or ".join(map(str, self._copier.workings))
        yield "Added", f"{added:,} like {likes}, between {time(found.period[0])} and {time(found.period[-1])}"
        verdict = "no more fit, proven" if added == found.bound else f"no plan has more than {found.bound:,}"
        yield "Bound", f"{verdict}: {'; '.join(it.reason for it in found.ceilings)}"
        yield "Bottleneck", self._bottleneck()
        unserved = found.verdict.cancelled_arrivals + found.verdict.uncovered_departures
        if lost := CallNames(found.instance).of(unserved):
            yield (
                "Not served",
                f"{listed(lost)}, even without copies; the bound is for plans that serve the rest",
            )

    def tables(self) -> Iterator[str]:
        time = self._wording.short_time
        if copies := [self._copy_facts(it) for it in self._found.copies]:
            rows = [
                (
                    time(it.arrives),
                    time(it.arrives + self._copier.workings[it.working].stay),
                    facts["platform"],
                    facts["train"],
                )
                for it, facts in zip(self._found.copies, copies, strict=True)
            ]
            yield from ("", *aligned([("Arrives", "Departs", "At", "Train"), *rows], "<<<<"))
        yield from ("", "How full the period is")
        yield from aligned(
            [(f"  {it.name}", f"{it.share:.0%}", _bar(it.share)) for it in self._fullness], "<><"
        )
        yield from ("", "Delay passed on as copies are added, in seconds a call", *self._chart())

    def _chart(self) -> Iterator[str]:
        levels, time = self._found.levels, self._wording.short_time
        most = max(it.period.knock_on for it in levels) or 1
        rows = [
            (
                f"{len(it.copies):,}",
                time(new[-1].arrives) + f" and {len(new) - 1:,} more" * (len(new) > 1) if new else "",
                f"{it.whole.knock_on:,.1f}",
                "-" if it.period.punctual is None else f"{it.period.punctual:.0%}",
                f"{it.period.knock_on:,.1f}",
                _bar(it.period.knock_on / most),
            )
            for it, new in zip(levels, self._newcomers(), strict=True)
        ]
        yield from aligned(
            [("Added", "Arriving", "All calls", "Punctual", "In the period", ""), *rows], "><>>><"
        )

    def _newcomers(self) -> list[tuple[Copy, ...]]:
        return [(), *(it.copies[len(before.copies) :] for before, it in pairwise(self._found.levels))]

    def _copy_facts(self, copy: Copy) -> dict[str, str]:
        instance, (train, forms) = self._found.instance, self._copier.labels(copy)
        journey = self._trace.journeys[instance.arrivals[instance.trains[train].arrivals[0]].train]
        (_, first, arrives), (_, last, departs) = journey.served()
        return {
            "train": train,
            "departs_as": forms,
            "arrives": self._wording.time(arrives),
            "departs": self._wording.time(departs),
            "platform": " to ".join(dict.fromkeys(it.resource.id for it in (first, last))),
        }

    def _bottleneck(self) -> str:
        """What allows no more, where that is known; else the fullest of the things that a copy needs."""
        found = self._found
        if len(found.copies) == found.bound:
            return "; ".join(dict.fromkeys(it.reason for it in found.ceilings))
        shares = {it.name: it.share for it in self._fullness}
        places, ways = (
            max((fmean(shares[it] for it in parts), name) for name, parts in needs if parts)
            for needs in self._needs()
        )
        if places[0] >= shares[TOGETHER]:
            return f"{places[1]}, {places[0]:.0%} full"
        alone = f"most of all {ways[1]}, {ways[0]:.0%}"
        return f"the throats and lines, {shares[TOGETHER]:.0%} full together; {alone}"

    def _needs(self) -> tuple[Needs, Needs]:
        """The platforms and teams that a copy needs, and the lines and throats."""
        samples = [Copy(it.arrival.times[0], index) for index, it in enumerate(self._copier.workings)]
        instance = self._copier.instance(samples)
        access, places, ways = Access(instance), [], []
        for sample in samples:
            for way, names in zip(("in", "out"), self._copier.calls(instance, sample), strict=True):
                call = instance.call(names[0])
                lines = {instance.wording.gate(it.resource, it.label) for it in call.lines}
                groups = {it for sequence in call.sequences for it in instance.sequences[sequence]}
                places.append(_need("the platforms", access.usable(call)))
                teams = {instance.tasks[task].team for it in names for task in instance.call(it).tasks}
                teams |= {name for name, team in instance.teams.items() if team.drives}
                places += [(f"the team {it}", {it}) for it in teams if it]
                ways += [
                    _need(f"the lines {way}", lines),
                    *((it, {it}) for it in groups - {*instance.open_lines}),
                ]
        return places, ways


def _need(several: str, parts: set[str]) -> tuple[str, set[str]]:
    return min(parts) if len(parts) == 1 else several, parts


def _bar(share: float) -> str:
    return "#" * round(BAR * share)
