"""Turn-rounds and line headways as a railway plans them, as far as the timetable leaves time for them."""

import warnings
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement
from statistics import median

from shunter.importers.geo import distance
from shunter.importers.gtfs import Traffic
from shunter.site.instance import Instance, Kind
from shunter.station import translate
from shunter.station.model import Assumption, Station
from shunter.station.values import format_duration
from shunter.tables import quote

LINE_HEADWAY = 120
LOCAL_TURN_ROUND, LONG_DISTANCE_TURN_ROUND, LEAST_TURN_ROUND = 5 * 60, 15 * 60, 2 * 60
LONG_DISTANCE = 150_000
"""In metres, as the crow flies to the far end of a trip."""
REOCCUPATION = 120
"""From one train's leaving a platform to the next one's stopping there."""


def usual_turn_round(traffic: Traffic) -> int:
    """By how far most of the trains go that start or end here."""
    here = traffic.station.position
    ends = [(it.before or it.after)[-1].position for it in traffic.trains if len(it.times) == 1]
    metres = [distance(here, there) for there in ends if here and there]
    return LONG_DISTANCE_TURN_ROUND if median(metres or [0]) > LONG_DISTANCE else LOCAL_TURN_ROUND


def add_margins(station: Station, turn_round: int) -> None:
    def assume(text: str, *about: str) -> None:
        station.assumptions.append(Assumption(text=text, about=about))

    instance = quietly_translated(station)
    lower = _longest_headways(instance)
    assume(
        f"Trains follow each other along a running line at least {format_duration(LINE_HEADWAY)} apart.",
        "lines",
    )
    for name, line in station.lines.items():
        headway = min(LINE_HEADWAY, lower.get(name, LINE_HEADWAY))
        station.lines[name] = line.model_copy(update={"headway": headway})
        if headway < LINE_HEADWAY:
            assume(
                f"On {name} the headway is {format_duration(headway)}, as the timetable needs.", "lines", name
            )

    usual, turn_round = turn_round, _turn_round_that_fits(instance, turn_round)
    station.parameters["turn_round"] = time = format_duration(turn_round)
    why = ", since the platforms cannot hold the trains for longer" * (turn_round < usual)
    assume(f"A unit may leave as another train {time} after it arrives{why}.", "parameters", "turn_round")
    if turn_round < instance.parameters.reversal_time:
        station.parameters["reversal_time"] = time
        assume(f"Any train may reverse in {time}, as that turn-round needs.", "parameters", "reversal_time")
    for name, wait in _quickest_links(instance).items():
        if wait < turn_round and name:
            station.groups[name] = station.groups[name].model_copy(update={"turn_round": wait})
            text = f"Trains of {name} turn round in {format_duration(wait)}, as the feed's links need."
            assume(text, "groups", name, "turn_round")


def lacking_margins(instance: Instance) -> Iterator[str]:
    """The station's times that its timetable does not leave room for."""
    for name, headway in _longest_headways(instance).items():
        if headway < instance.lines[name].headway:
            yield f"a headway of {format_duration(headway)} on {quote(name)}"
    for name, wait in _quickest_links(instance).items():
        own = instance.groups[name].turn_round if name else None
        if wait < (instance.parameters.turn_round if own is None else own):
            yield f"a turn_round of {format_duration(wait)}" + f" in the group {quote(name)}" * bool(name)


def quietly_translated(station: Station) -> Instance:
    """The user is warned once, when the station is complete."""
    with warnings.catch_warnings(action="ignore"):
        return translate(station)


def _longest_headways(instance: Instance) -> dict[str, int]:
    """Of any three trains that have only two lines to choose from, two share a line; and so on.

    Trains that are closer than a throat allows are passed over, as no headway of a line would serve them.
    """
    passings, least = defaultdict(list), {}
    for train in instance.trains.values():
        for calls, sign in ((train.arrivals, -1), (train.departures, 1)):
            for call in map(instance.call, calls[:1]):
                throats = [instance.resources[it] for it in instance.sequences[call.sequence]]
                lines = frozenset(instance.wording.gate(gate.resource, gate.label) for gate in call.lines)
                passings[lines].append(call.time + sign * sum(it.crossing_time or 0 for it in throats))
                least[lines] = max(it.headway or 0 for it in throats)
    longest: dict[str, int] = {}
    for first, second in combinations_with_replacement(passings, 2):
        lines = first | second
        times = sorted(time for its, all_times in passings.items() if its <= lines for time in all_times)
        spans = [last - time for time, last in zip(times, times[len(lines) :], strict=False)]
        if spans := [span for span in spans if span >= least[first]]:
            longest |= {line: min(*spans, longest.get(line, spans[0])) for line in lines}
    return longest


def _quickest_links(instance: Instance) -> dict[str, int]:
    """For each group, the least time that `forms` gives one of its arrivals."""
    waits = defaultdict(list)
    for it in instance.arrivals.values():
        if it.pinned_departure and not it.through:
            waits[it.group].append(instance.departures[it.pinned_departure].time - it.time)
    return {group: min(its) for group, its in waits.items()}


def _turn_round_that_fits(instance: Instance, usual: int) -> int:
    """The longest in whole minutes for which there are platforms enough; the usual one if there is none."""
    platforms = sum(it.kind is Kind.PLATFORM for it in instance.resources.values())
    fitting = (
        it for it in range(usual, LEAST_TURN_ROUND - 1, -60) if _fewest_platforms(instance, it) <= platforms
    )
    return next(fitting, usual)


def _fewest_platforms(instance: Instance, turn_round: int) -> int:
    """A unit that does not turn round still holds a platform while it reverses, to or from an empty run.

    So each call has a platform to itself for that long, unless an arrival and a departure share one.
    Through trains and those that the feed links are not counted.
    """
    linked = {
        call
        for it in instance.arrivals.values()
        if it.pinned_departure
        for call in (it.id, it.pinned_departure)
    }
    free = [it.calls[0] for it in instance.trains.values() if it.calls[0] not in linked]
    arrivals = sorted(instance.arrivals[it].time for it in free if it in instance.arrivals)
    departures = sorted(instance.departures[it].time for it in free if it in instance.departures)
    reversal = min(turn_round, instance.parameters.reversal_time)
    held, most = reversal + REOCCUPATION, 0
    for now in (*arrivals, *(time - reversal for time in departures)):
        come = arrivals[bisect_right(arrivals, now - held) : bisect_right(arrivals, now)]
        going = departures[
            bisect_right(departures, now - REOCCUPATION) : bisect_right(departures, now + reversal)
        ]
        shared = 0
        for time in going:
            shared += shared < len(come) and come[shared] + turn_round <= time
        most = max(most, len(come) + len(going) - shared)
    return most
