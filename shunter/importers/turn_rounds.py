"""Write what a feed says of turn-rounds, splits and joins into the timetable, as far as it can be worked."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from shunter.importers.gtfs import FeedStation, Traffic, some_names
from shunter.importers.margins import quietly_translated
from shunter.site.instance import Parameters
from shunter.site.wording import format_clock
from shunter.station.days import UniqueNames
from shunter.station.model import Assumption, Station, TimetableRow
from shunter.station.values import format_duration, parse_name

SHORTEST_WORK = 60
"""To reverse, to couple or uncouple, or for one portion to follow another through a throat."""
MOST_PORTIONS = 4


class TurnRounds:
    """The links that are kept, between the numbers of the traffic's trains. A through train forms itself.

    Each link is one unit. `forms` cannot say which portion of a train goes where if that train's successor
    has other portions too, so a link is kept only if one of its two trains has no other.
    """

    def __init__(self, station: Station, traffic: Traffic) -> None:
        self._station, self._traffic = station, traffic
        self.forms: dict[int, list[int]] = defaultdict(list)
        self.formed_by: dict[int, list[int]] = defaultdict(list)
        for number, train in enumerate(traffic.trains):
            if train.before and train.after:
                self._add(number, number)
        # Whole trains first, so that two trains that exchange portions each form one.
        for portions in (False, True):
            for arrival, departure in traffic.links:
                is_portion = bool(self.forms[arrival] or self.formed_by[departure])
                if is_portion == portions and self._can_be_worked(arrival, departure):
                    self._add(arrival, departure)
        self.links = [(a, d) for a, d in traffic.links if a != d and d in self.forms[a]]
        self._linked = {number for link in self.links for number in link}
        dropped = {a for a, d in traffic.links if d not in self.forms[a]}
        self.set_aside = sorted(dropped.union(traffic.odd_links))

    @property
    def most_units(self) -> int:
        return max([1, *map(len, self.forms.values()), *map(len, self.formed_by.values())])

    def _add(self, arrival: int, departure: int) -> None:
        self.forms[arrival].append(departure)
        self.formed_by[departure].append(arrival)

    def wait(self, arrival: int, departure: int) -> int:
        return self._traffic.instants(departure)[-1] - self._traffic.instants(arrival)[0]

    def _can_be_worked(self, arrival: int, departure: int) -> bool:
        trains, wait = self._traffic.trains, self.wait(arrival, departure)
        origin, destination = trains[arrival].before[0], trains[departure].after[0]
        splits, joins = self.forms[arrival], self.formed_by[departure]
        if not splits and not joins:
            # A train that runs on at once arrives a little sooner, which must be on the same day.
            runs_on = not self._same_end(origin, destination) and trains[arrival].times[0] > 0
            return wait >= (0 if runs_on else SHORTEST_WORK)
        if splits and not joins and all(self.formed_by[it] == [arrival] for it in splits):
            others = [
                (self.wait(arrival, it), self._same_end(trains[it].after[0], destination)) for it in splits
            ]
        elif joins and not splits and all(self.forms[it] == [departure] for it in joins):
            others = [
                (self.wait(it, departure), self._same_end(trains[it].before[0], origin)) for it in joins
            ]
        else:
            return False
        return len(others) < MOST_PORTIONS and all(
            min(wait, other) >= SHORTEST_WORK and abs(wait - other) >= SHORTEST_WORK * follows
            for other, follows in others
        )

    def _same_end(self, first: FeedStation, second: FeedStation) -> bool:
        places = [line.leads_to for line in self._station.lines.values() if line.leads_to]
        return not places or any(first.name in it and second.name in it for it in places)

    def rows(self, plain: Sequence[TimetableRow]) -> Iterator[TimetableRow]:
        """The rows with their `forms` and units. A through train that splits or joins becomes two.

        Only portions are given their stock, so that a group can give it to all other trains.
        """
        names = self._names(plain)
        portions = {n for a, d in self.links if self.forms[a][1:] or self.formed_by[d][1:] for n in (a, d)}
        for number, row in enumerate(plain):
            if number not in self._linked:
                yield row
                continue
            unit = tuple(self._station.stock)[: number in portions]
            if forms := sorted(self.forms[number], key=lambda it: self.wait(number, it)):
                cells = {"forms": ", ".join(names[it] for it in forms), "stock": unit * len(forms)}
                yield row.model_copy(update={**cells, "departs": None, "destination": ""})
            if formers := self.formed_by[number]:
                cells = {"name": names[number], "stock": unit * len(formers)}
                yield row.model_copy(update={**cells, "arrives": None, "origin": ""})

    def _names(self, rows: Sequence[TimetableRow]) -> dict[int, str]:
        """`forms` means the next departure of a name, so one that is not the next gets its time as well."""
        starts: dict[str, list[int]] = defaultdict(list)
        for number, row in enumerate(rows):
            if row.departs is not None and (row.arrives is None or number in self._linked):
                insort(starts[row.name], self._traffic.instants(number)[-1])
        names, unique = {}, UniqueNames()
        for name in starts:
            unique.claim(name)
        for number in sorted(it for it in self._linked if self.formed_by[it]):
            row, formers = rows[number], self.formed_by[number]
            leaves = self._traffic.instants(number)[-1]
            since = leaves - max(self.wait(it, number) for it in formers) - SHORTEST_WORK
            is_next = bisect_right(starts[row.name], leaves) - bisect_left(starts[row.name], since) == 1
            if is_next and not ("," in row.name and self.forms[formers[0]][1:]):
                names[number] = row.name
            else:
                timed = f"{row.name[:100].replace(',', ' ')} {format_clock(row.departs or 0)}"
                names[number] = unique.claim(parse_name(" ".join(timed.split())))
        return names

    def allow_for(self, rows: Sequence[TimetableRow]) -> None:
        """Lower the station's times to what these turn-rounds take, as it would for through trains."""
        if not self.links:
            return
        through = [rows[n] for n, forms in self.forms.items() if n in forms and n not in self._linked]
        joined = [
            rows[a].model_copy(
                update={
                    "departs": self._traffic.trains[a].times[0] + self.wait(a, d),
                    "destination": rows[d].destination,
                }
            )
            for a in sorted(self._linked)
            for d in self.forms[a]
        ]
        usual, timed = self._parameters(through), self._parameters(through + joined)
        needs = {
            "min_resource_time": (timed.min_resource_time, "stop for as little as {}"),
            "reversal_time": (timed.reversal_time, "reverse in as little as {}"),
        }
        if splits := [self._per_portion([(a, d) for d in ds]) for a, ds in self.forms.items() if ds[1:]]:
            needs["disjunction_time"] = min(splits), "be uncoupled in {}"
        if joins := [self._per_portion([(a, d) for a in it]) for d, it in self.formed_by.items() if it[1:]]:
            coupling = min(joins) * usual.junction_time // (usual.junction_time + usual.min_assembly_time)
            needs["junction_time"] = coupling, "be coupled in {}"
            needs["min_assembly_time"] = min(joins) - coupling, "depart {} after it is coupled"
        for name, (seconds, freedom) in needs.items():
            if seconds < getattr(usual, name):
                self._station.parameters[name] = time = format_duration(seconds)
                text = f"Any train may {freedom.format(time)}, as the feed's turn-rounds need."
                self._station.assumptions.append(Assumption(text=text, about=("parameters", name)))

    def _per_portion(self, links: Sequence[tuple[int, int]]) -> int:
        """The time that there is for each coupling or uncoupling, while all portions are at the platform."""
        return min(self.wait(*it) for it in links) // (len(links) - 1)

    def _parameters(self, rows: list[TimetableRow]) -> Parameters:
        return quietly_translated(replace(self._station, trains=rows, groups={})).parameters

    def doubts(self) -> Iterator[str]:
        trains = self._traffic.trains
        if linked := {arrival for arrival, _ in self.links}:
            rest = sum(not it.after and number not in linked for number, it in enumerate(trains))
            yield (
                f"The feed's blocks and transfers say what {len(linked):,} of the arrivals form"
                + f"; for the other {rest:,} the plan chooses" * bool(rest)
                + "."
            )
        elif not self.set_aside:
            yield "The feed links no arrival here to a departure, so the plan chooses which forms which."
        if self.set_aside:
            yield (
                "Blocks and transfers that overlap, leave too little time or exchange portions are set "
                f"aside, after the arrival of {some_names([trains[it] for it in self.set_aside])}."
            )
