"""Without a map: a plain layout that is large enough for the traffic."""

import re
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import accumulate, count, islice

from shunter.importers.ends import StationEnd, likely_ends
from shunter.importers.geo import compass_point
from shunter.importers.gtfs import Traffic
from shunter.importers.margins import LINE_HEADWAY, usual_turn_round
from shunter.importers.platform_codes import distinct_platforms, in_order, platforms_named
from shunter.importers.timetable import DEPOT
from shunter.station.model import Assumption, Line, Station, Throat, Track

PLATFORM_LENGTH = 250
CROSSING_TIME, HEADWAY = 30, 60
LONGEST_TURN_ROUND = 45 * 60
STAY_WITHOUT_TURN_ROUND = 10 * 60
"""At the platform, of a unit that comes from the depot or goes to it."""


def plain_station(traffic: Traffic) -> Station:
    """Platforms, and at each end one throat that joins all of them to pairs of running lines."""
    station = Station(traffic.station.name)
    ends = likely_ends(traffic.with_brief_links())
    throats = dict(_add_lines(station, traffic, end, alone=len(ends) == 1) for end in ends)
    _add_platforms(station, traffic, taken={DEPOT, *station.lines, *throats})
    for name, lines in throats.items():
        station.throats[name] = Throat(
            inner=tuple(station.platforms), outer=lines, crossing_time=CROSSING_TIME, headway=HEADWAY
        )
    shape = "a terminus" if len(ends) == 1 else "a through station"
    station.assumptions += [
        Assumption(
            text=f"Without a map, the station is drafted as {shape} with no sidings, "
            "in which every platform reaches every running line.",
            about=("throats",),
        ),
        Assumption(
            text=f"A throat takes {CROSSING_TIME} s to cross, and conflicting moves are at least "
            f"{HEADWAY} s apart.",
            about=("throats",),
        ),
        Assumption(
            text="The number of running lines and their directions are chosen to suit the busiest minutes.",
            about=("lines",),
        ),
    ]
    return station


def _add_platforms(station: Station, traffic: Traffic, taken: set[str]) -> None:
    coded = set(distinct_platforms(train.platform_code for train in traffic.trains)) - taken
    lacking = max(0, _platforms_needed(traffic) - len(coded))
    added = list(islice((str(number) for number in count(1) if str(number) not in coded), lacking))
    if coded and all(platforms_named(train.platform_code) for train in traffic.trains):
        added = []  # The operator fits every train into these platforms.
    station.platforms = {name: Track(length=PLATFORM_LENGTH) for name in in_order([*coded, *added])}
    if not coded:
        which = f"The feed names no platforms, so there are {len(added)}, which the busiest time calls for."
    else:
        more = f", and {len(added)} more that the busiest time calls for" if added else ""
        which = f"The platforms are those that the feed names{more}; they lie side by side in order."
    for text in (which, f"Every platform is {PLATFORM_LENGTH} m long."):
        station.assumptions.append(Assumption(text=text, about=("platforms",)))


def _platforms_needed(traffic: Traffic) -> int:
    """One more than are ever occupied, if units turn round as the feed says, or else as they arrive."""
    times = [traffic.instants(number) for number in range(len(traffic.trains))]
    stays = [(it[0], it[1]) for it in times if len(it) == 2]
    for arrival, departure in traffic.links:
        arrives, departs = times[arrival][0], times[departure][-1]
        if departs - arrives <= LONGEST_TURN_ROUND:
            stays.append((arrives, departs))
        else:
            stays += [
                (it, it + STAY_WITHOUT_TURN_ROUND) for it in (arrives, departs - STAY_WITHOUT_TURN_ROUND)
            ]
    linked = {number for link in traffic.links for number in link}
    free = [(train, times[n][0]) for n, train in enumerate(traffic.trains) if n not in linked]
    arrivals = [time for train, time in free if train.departs is None]
    departures = [time for train, time in free if train.arrives is None]
    waiting, turn_round = deque(sorted(arrivals)), usual_turn_round(traffic)
    for departs in sorted(departures):
        while waiting and waiting[0] < departs - LONGEST_TURN_ROUND:
            stays.append((arrives := waiting.popleft(), arrives + STAY_WITHOUT_TURN_ROUND))
        turns_round = waiting and waiting[0] <= departs - turn_round
        stays.append((waiting.popleft() if turns_round else departs - STAY_WITHOUT_TURN_ROUND, departs))
    stays += [(arrives, arrives + STAY_WITHOUT_TURN_ROUND) for arrives in waiting]
    cleared = 2 * CROSSING_TIME + HEADWAY
    changes = sorted([(begin, 1) for begin, _ in stays] + [(end + cleared, -1) for _, end in stays])
    return max(accumulate(change for _, change in changes)) + 1


def _add_lines(
    station: Station, traffic: Traffic, end: StationEnd, alone: bool
) -> tuple[str, tuple[str, ...]]:
    """Gives the name of the end's throat, and those of its lines."""
    side = compass_point(end.bearing).capitalize()
    places = {place.name.capitalize() for train in traffic.trains for place in train.neighbours}
    if any(re.fullmatch(rf"{side} (in|out)( \d+)?", place) for place in places):
        side += " line"  # The timetable's from and to may name a line as well as a place.
    pairs = _pairs_of_lines_needed(traffic, end)
    leads_to = () if alone else end.places
    lines = {}
    for number in range(1, pairs + 1):
        suffix = f" {number}" if pairs > 1 else ""
        lines[f"{side} in{suffix}"] = Line(direction="in", leads_to=leads_to)
        lines[f"{side} out{suffix}"] = Line(direction="out", leads_to=leads_to)
    station.lines.update(lines)
    return f"{side} throat", tuple(lines)


def _pairs_of_lines_needed(traffic: Traffic, end: StationEnd) -> int:
    """Enough for all moves that would conflict to pass side by side, whichever platforms they use."""
    inward, outward = [], []
    for train in traffic.trains:
        if train.arrives is not None and train.before[0].name in end.places:
            inward.append(traffic.midnight(train) + train.arrives - CROSSING_TIME)
        if train.departs is not None and train.after[0].name in end.places:
            outward.append(traffic.midnight(train) + train.departs)
    together = _most_within(inward + outward, CROSSING_TIME + HEADWAY)
    return max(_most_within(inward, LINE_HEADWAY), _most_within(outward, LINE_HEADWAY), together // 2 + 1)


def _most_within(times: Iterable[int], seconds: int) -> int:
    ordered: Sequence[int] = sorted(times)
    return max((bisect_left(ordered, time + seconds) - n for n, time in enumerate(ordered)), default=0)
