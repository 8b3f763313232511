"""Which of a map's running lines lead to each neighbouring stop."""

import math
from collections import Counter
from collections.abc import Collection, Sequence

from shunter.importers.ends import share_by_track
from shunter.importers.gtfs import Traffic, TripVisit
from shunter.importers.osm import Lead, MapDraft, MapEnd, is_direct
from shunter.importers.platform_codes import preferred

SEEN_WEIGHT, ESTIMATE_WEIGHT = 200, 3
"""Against an end whose way is e times as long as the best, where one brief call weighs 1."""
WELL_FOLLOWED = 3_000
"""An estimate weighs less if the map shows fewer metres of the way."""
LONGEST_DETOUR = 10


def add_leads_to(draft: MapDraft, traffic: Traffic) -> None:
    """Each place gets an end, and those of its lines by which the way is about the shortest.

    It gets all lines of the end if its trains could not otherwise come and go as the feed says that they do.
    """
    lines = draft.station.lines
    # A branch that only brings trains in, or only takes them out, cannot serve a place by itself.
    ends = [end for end in draft.ends if {lines[it].direction for it in end.lines} not in ({"in"}, {"out"})]
    if not ends or (len(ends) == 1 and len(draft.ends) > 1):
        return
    fits = {place: fit for place, lead in draft.leads.items() if (fit := _fits(lead, ends))}
    shares = share_by_track(traffic.with_brief_links(), [end.bearing for end in ends], fits)
    whole = {place: end.lines for end, places in zip(ends, shares, strict=True) for place in places}
    chosen = {place: _shortest(draft, its, draft.leads.get(place)) for place, its in whole.items()}
    together = Counter((it.day, it.arrives, it.departs, it.neighbours) for it in traffic.trains)
    for train in traffic.trains:
        room = _trains_at_once(draft, train, [chosen[place.name] for place in train.neighbours])
        if room < together[train.day, train.arrives, train.departs, train.neighbours]:
            chosen.update((place.name, whole[place.name]) for place in train.neighbours)
    if any(len(its) < len(lines) for its in chosen.values()):
        for name, line in lines.items():
            places = tuple(place for place, its in chosen.items() if name in its)
            lines[name] = line.model_copy(update={"leads_to": places})


def _fits(lead: Lead, ends: Sequence[MapEnd]) -> list[float]:
    """Lines wind, so a slightly longer way says next to nothing: the logarithm of the ratio is squared."""
    metres = [max(1, min(lead.metres[line] for line in end.lines)) for end in ends]
    if math.isinf(best := min(metres)):
        return []
    weight = SEEN_WEIGHT if lead.is_seen else ESTIMATE_WEIGHT * min(1, lead.followed / WELL_FOLLOWED)
    return [-weight * math.log(min(each / best, LONGEST_DETOUR)) ** 2 for each in metres]


def _shortest(draft: MapDraft, lines: Sequence[str], lead: Lead | None) -> Collection[str]:
    """The lines in and the lines out are each compared among themselves."""
    if lead is None:
        return lines
    found: set[str] = set()
    for barred in ("in", "out"):
        metres = {it: lead.metres[it] for it in lines if draft.station.lines[it].direction != barred}
        found.update(line for line in metres if is_direct(metres[line], min(metres.values())))
    return found


def _trains_at_once(draft: MapDraft, train: TripVisit, lines: Sequence[Collection[str]]) -> int:
    """At most so many like it find lines in and out that meet at a platform; at its own, if it has one."""
    station = draft.station
    reached = {line: platforms for end in draft.ends for line, platforms in end.platforms.items()}
    barred = ["out"] * bool(train.before) + ["in"] * bool(train.after)
    sides = [
        [reached[line] for line in its if station.lines[line].direction != way]
        for its, way in zip(lines, barred, strict=True)
    ]
    platforms = set(preferred(train.platform_code, station.platforms) or station.platforms)
    platforms.intersection_update(*(set().union(*side) for side in sides))
    return min(sum(not platforms.isdisjoint(it) for it in side) for side in sides)
