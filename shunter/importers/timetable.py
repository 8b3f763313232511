"""Put a feed's trains on a station's track, with the stock and the depot that no feed describes."""

import glob
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from statistics import median
from string import digits

from shunter.importers import gtfs
from shunter.importers.margins import add_margins, usual_turn_round
from shunter.importers.platform_codes import in_order, preferred
from shunter.importers.turn_rounds import TurnRounds
from shunter.limits import MAX_GROUPS
from shunter.station.model import Assumption, Depot, Station, Stock, TimetableRow

STOCK, DEPOT = "Unit", "Depot"
USUAL_TRAIN_LENGTH = 200
SHORTEST_CALL = 30
PLATFORM_COST = 20
"""Passengers have been told a feed's platforms. Keeping a turn-round to them is worth an empty run."""


def add_timetable(station: Station, traffic: gtfs.Traffic) -> None:
    """With the stock that its trains need, a depot, and a group for each route."""
    turn_rounds = TurnRounds(station, traffic)
    add_stock_and_depot(station, turn_rounds.most_units)
    add_trains(station, traffic, turn_rounds)
    if traffic.publisher:
        station.credits.append(f"Timetable: {traffic.publisher}")
    if any(train.platforms for train in station.trains):
        station.parameters["platform_cost"] = PLATFORM_COST
        text = "Keeping two calls at the platforms that the feed gives them is worth one more empty run."
        station.assumptions.append(Assumption(text=text, about=("parameters", "platform_cost")))
    busiest = Counter(train.route for train in station.trains if train.route).most_common(MAX_GROUPS)
    for route in sorted(dict(busiest), key=lambda it: (it.rstrip(digits), len(it), it)):
        station.add_group(route, routes=[glob.escape(route)])
    add_margins(station, usual_turn_round(traffic))


def add_trains(station: Station, traffic: gtfs.Traffic, turn_rounds: TurnRounds) -> None:
    codes = {code: preferred(code, station.platforms) for code in {t.platform_code for t in traffic.trains}}
    instant = {a for a, forms in turn_rounds.forms.items() for d in forms if not turn_rounds.wait(a, d)}
    rows = [_row(it, codes[it.platform_code], number in instant) for number, it in enumerate(traffic.trains)]
    station.trains = list(turn_rounds.rows(rows))
    doubts = (*turn_rounds.doubts(), *traffic.notes, *_doubts(traffic, codes, sorted(instant)))
    station.assumptions += [Assumption(text=text) for text in doubts]
    turn_rounds.allow_for(rows)


def _doubts(traffic: gtfs.Traffic, codes: Mapping[str, tuple[str, ...]], instant: list[int]) -> Iterator[str]:
    guessed = defaultdict(list)
    for train in traffic.trains:
        guessed[train.guess].append(train)
    yield from (guess.format(gtfs.some_names(trains)) for guess, trains in guessed.items() if guess)
    if instant:
        yield (
            f"Trains that run on with no time at the platform arrive sooner, to stand there for "
            f"{SHORTEST_CALL} s: {gtfs.some_names([traffic.trains[it] for it in instant])}."
        )
    if unknown := [code for code, platforms in codes.items() if code and not platforms]:
        yield (
            f"The feed's platform codes {', '.join(in_order(unknown)[:10])} match no platform, "
            "so their trains have no preference."
        )
    if twins := _twins(traffic):
        yield (
            f"Trains that share both their time and their neighbouring stop with another ({twins}) are "
            "planned as trains of their own, although some may run coupled."
        )


def add_stock_and_depot(station: Station, most_units: int = 1) -> None:
    """One kind of unit, so short that the longest train fits all platforms and sidings but the odd stub."""
    usual = min(USUAL_TRAIN_LENGTH, median(track.length for track in station.platforms.values()))
    lengths = [track.length for track in station.platforms.values() if track.length >= usual / 2]
    lengths += [track.length for track in station.sidings.values() if track.length >= usual * 3 / 4]
    length = min(USUAL_TRAIN_LENGTH, max(1, min(lengths) // most_units))
    length = length // 10 * 10 or length
    station.stock[STOCK] = Stock(length=length)
    station.depots[DEPOT] = Depot()
    train = "train" if most_units == 1 else "train, or each portion of one that splits or joins,"
    station.assumptions += [
        Assumption(
            text=f"Every {train} is one unit of {length} m, and any unit can work any train.",
            about=("stock", STOCK),
        ),
        Assumption(
            text="A depot outside the station is reached at once over any running line, has room for every "
            "unit, and holds at the start as many as the timetable needs.",
            about=("depots", DEPOT),
        ),
    ]


def _row(train: gtfs.TripVisit, platforms: tuple[str, ...], instant: bool) -> TimetableRow:
    arrives, departs = train.arrives, train.departs
    if instant and arrives is not None:
        arrives = max(0, arrives - SHORTEST_CALL)
        departs = None if departs is None else arrives + SHORTEST_CALL
    return TimetableRow(
        name=train.name,
        date=train.day,
        origin=_way(train.before),
        arrives=arrives,
        departs=departs,
        destination=_way(train.after),
        route=train.route,
        platforms=platforms,
    )


def _way(stops: tuple[gtfs.FeedStation, ...]) -> str:
    """The far end of the trip, and the neighbouring stop, which decides the running line."""
    if not stops:
        return ""
    return stops[0].name if stops[0].name == stops[-1].name else f"{stops[-1].name} via {stops[0].name}"


def _twins(traffic: gtfs.Traffic) -> int:
    arrivals = Counter((t.day, t.arrives, t.before[0]) for t in traffic.trains if t.before)
    departures = Counter((t.day, t.departs, t.after[0]) for t in traffic.trains if t.after)
    return sum(
        bool(t.before and arrivals[t.day, t.arrives, t.before[0]] > 1)
        or bool(t.after and departures[t.day, t.departs, t.after[0]] > 1)
        for t in traffic.trains
    )
