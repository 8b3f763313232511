"""The units of each train, and which of them the timetable says work which departure next."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import TypeVar

from shunter.clock import DAY
from shunter.station.days import DatedTrain
from shunter.station.faults import Faults
from shunter.station.groups import group_of
from shunter.station.model import Station
from shunter.station.routing import CallRouting, Router
from shunter.station.tasks import services_of
from shunter.station.values import by_unit, format_units, split_names
from shunter.tables import quote

Item = TypeVar("Item")

FORMS_NOTHING = "A train is taken to form nothing if the one that it names does not depart after it"


@dataclass(eq=False)
class Formation:
    """A run as it stands at its platform."""

    run: DatedTrain
    group: str
    way_in: CallRouting | None
    way_out: CallRouting | None
    front_at_a: bool
    kinds: list[str]
    """Of its units, from side A."""
    works: dict[int, tuple["Formation", int]] = field(default_factory=dict)
    """For an arriving unit's position, the departure and position that it must take."""
    filled: set[int] = field(default_factory=set)
    """The departing positions that some arriving unit must take."""
    services: list[tuple[str, ...]] = field(default_factory=list)
    """What each unit needs, from side A."""
    forms: list[tuple[str, ...]] | None = None
    """The train that each unit works next, from side A, if the timetable says it unit by unit."""

    def from_side_a(self, from_front: list[Item]) -> list[Item]:
        return from_front if self.front_at_a else from_front[::-1]

    @property
    def stay(self) -> int:
        """Of a through train."""
        return self.run.times[-1] - self.run.times[0]

    @property
    def must_reverse(self) -> bool:
        """Whether it is a through train that can leave each of its platforms only by the way that it came."""
        if not (self.way_in and self.way_out):
            return False
        ends_in, ends_out = self.way_in.ends, self.way_out.ends
        passes = any((platform, "B" if side == "A" else "A") in ends_out for platform, side in ends_in)
        return not passes and not ends_in.isdisjoint(ends_out)


def form_trains(station: Station, runs: list[DatedTrain], router: Router, faults: Faults) -> list[Formation]:
    formations = [_form(station, run, router) for run in runs]
    formers = _find_formers(station, formations, faults)
    shares = Counter(arrival for arrivals in formers.values() for arrival in arrivals)
    for departure, arrivals in formers.items():
        if not departure.run.train.stock and all(shares[it] == 1 or it.forms for it in arrivals):
            departure.kinds = _as_they_stand(arrivals, departure.run.train.name)
        elif not departure.run.train.stock:
            departure.kinds = _as_they_stand(arrivals[:1], departure.run.train.name)[:1]
        for arrival in arrivals:
            _hand_over(arrival, departure, faults)
    for it in formations:
        units = len(it.kinds)
        it.services = it.from_side_a(services_of(station, it.run.train, units) or [()] * units)
    return formations


def _form(station: Station, run: DatedTrain, router: Router) -> Formation:
    train, group = run.train, group_of(station, run.train)
    way_in = None if run.arrives is None else router.route(train.origin, True, group, run.steps)
    way_out = None if run.departs is None else router.route(train.destination, False, group, run.steps)
    kinds = list(train.stock or list(station.stock)[:1])
    front_at_a = way_in.side == "B" if way_in else _uses_side_a(way_out)
    formation = Formation(run, group, way_in, way_out, front_at_a, kinds if front_at_a else kinds[::-1])
    if way_in and way_out:
        formation.works = {position: (formation, position) for position in range(len(kinds))}
    return formation


def _find_formers(
    station: Station, formations: list[Formation], faults: Faults
) -> dict[Formation, list[Formation]]:
    """For each departure that some arrivals form, those arrivals. Both are in order of time."""
    starting: dict[str, list[Formation]] = {it.name: [] for it in station.trains if it.arrives is None}
    for formation in formations:
        if formation.way_in is None:
            starting[formation.run.train.name].append(formation)
    formers = defaultdict(list)
    met: dict[tuple[int, str], bool] = defaultdict(bool)
    for arrival in formations:
        run = arrival.run
        if "+" in run.train.forms and run.train.forms not in starting:
            each = by_unit(run.train.forms, len(arrival.kinds), starting)
            arrival.forms = each and arrival.from_side_a(each)
        names = sum(arrival.forms, ()) if arrival.forms else split_names(run.train.forms, starting)
        for name in (name for name in dict.fromkeys(names) if name != "-"):
            if name not in starting:
                faults.refuse(
                    run.steps, f"forms {quote(name)}, but no such train starts here", name, starting
                )
                continue
            later = bisect_left(starting[name], run.times, key=lambda it: it.run.times)
            met[run.row, name] |= later < len(starting[name])
            for departure in starting[name][later : later + 1]:
                if departure.run.times[0] - run.times[0] < DAY or departure.run.train.date:
                    formers[departure].append(arrival)
    for (row, name), ever in met.items():
        if not ever:
            faults.note(FORMS_NOTHING, ("trains", row), f"forms {quote(name)}")
    return {departure: formers[departure] for departure in formations if departure in formers}


def _as_they_stand(arrivals: list[Formation], formed: str) -> list[str]:
    """The kinds, from side A, on a platform that these trains have entered one after another."""
    kinds: list[str] = []
    for arrival in arrivals:
        own = [
            it for unit, it in enumerate(arrival.kinds) if not arrival.forms or formed in arrival.forms[unit]
        ]
        kinds = own + kinds if _uses_side_a(arrival.way_in) else kinds + own
    return kinds


def _uses_side_a(routing: CallRouting | None) -> bool:
    return routing is not None and routing.side == "A"


def _hand_over(arrival: Formation, departure: Formation, faults: Faults) -> None:
    """Pair units with positions so that no shunt is needed, where their kinds allow it.

    The units nearest the way out leave first, and an earlier arrival takes the far end of the departure.
    """
    units = [unit for unit in range(len(arrival.kinds)) if unit not in arrival.works]
    units = [it for it in units if not arrival.forms or departure.run.train.name in arrival.forms[it]]
    positions = [position for position in range(len(departure.kinds)) if position not in departure.filled]
    units = units if _uses_side_a(departure.way_out) else units[::-1]
    positions = positions[::-1] if _uses_side_a(arrival.way_in) else positions
    pairs: list[tuple[int, int]] = []
    for kind in dict.fromkeys(arrival.kinds):
        ours = [unit for unit in units if arrival.kinds[unit] == kind]
        theirs = [position for position in positions if departure.kinds[position] == kind]
        pairs += zip(sorted(ours[: len(theirs)]), sorted(theirs[: len(ours)]), strict=True)
    for unit, position in pairs:
        arrival.works[unit] = departure, position
        departure.filled.add(position)
    if not pairs or (arrival.forms and len(pairs) < len(units)):
        name, stock = quote(departure.run.train.name), format_units(departure.kinds)
        cause = "has no unit left for it" if positions else "other trains already bring all its units"
        faults.refuse(arrival.run.steps, f"forms {name}, which is {stock}, but {cause}")
