"""When a train has each resource: constraints 8 and 9 of the paper.

Operations that hold a resource one after another, or on different routes, make a single blocking, unless the
train can leave the resource and come back to it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from stages.dispatch.exact.courses import UsableCourse
from stages.dispatch.exact.network import ALWAYS, Choice, Lag, LagNetwork, Moment, ResourceHold, Split, Window

Hold = dict[int, int]
"""Release times, by operation. A route passes through these operations once at most, without a break."""


def add_blockings(network: LagNetwork, train: int, course: UsableCourse, ends: Mapping[int, Moment]) -> None:
    known: dict[tuple[tuple[int, int], ...], ResourceHold] = {}
    for resource, hold in _holds(course):
        key = tuple(hold.items())
        if key not in known:
            choice, start = _start(network, train, course, hold)
            known[key] = ResourceHold(train, choice, start, *_end(network, train, course, hold, ends))
        network.blockings[resource].append(known[key])


def _holds(course: UsableCourse) -> Iterator[tuple[str, Hold]]:
    uses: defaultdict[str, Hold] = defaultdict(dict)
    for number in course.earliest:
        for resource, release in course.operations[number].resources:
            uses[resource][number] = max(release, uses[resource].get(number, 0))
    reach: dict[int, int] = {}
    """A bit for each operation that can follow."""
    for number, successors in reversed(course.successors.items()):
        reach[number] = 1 << number
        for successor in successors:
            reach[number] |= reach[successor]

    def is_unbroken(hold: Hold) -> bool:
        bits = sum(1 << number for number in hold)
        return not any(reach[to] & bits for n in hold for to in course.successors[n] if to not in hold)

    for resource, whole in uses.items():
        for part in [whole] if is_unbroken(whole) else _connected_parts(course, whole):
            for hold in [part] if is_unbroken(part) else [{number: part[number]} for number in part]:
                yield resource, hold


def _connected_parts(course: UsableCourse, uses: Hold) -> list[Hold]:
    parts: list[Hold] = []
    for number, release in uses.items():
        joined = [part for part in parts if not part.keys().isdisjoint(course.predecessors[number])]
        parts = [part for part in parts if part not in joined]
        parts.append({other: uses[other] for part in joined for other in part} | {number: release})
    return parts


def _start(network: LagNetwork, train: int, course: UsableCourse, hold: Hold) -> tuple[Choice, Moment]:
    ways_in: list[Choice] = []
    firsts = []
    for number in hold:
        visit, before = network.visits[train, number], course.predecessors[number]
        outside = [network.moves[train, other, number] for other in before if other not in hold]
        if outside or not before:
            firsts.append(visit)
            ways_in += [visit.choice] if len(outside) == len(before) else outside
    if any(network.visits[train, number].choice == ALWAYS for number in hold):
        choice = ALWAYS
    elif len(ways_in) == 1:
        choice = ways_in[0]
    else:
        choice = network.new_choice()
        network.splits.append(Split(choice, ways_in))
    if len({visit.start for visit in firsts}) == 1:
        return choice, firsts[0].start
    start = network.new_moment(*(network.windows[visit.start] for visit in firsts))
    network.lags += [Lag(visit.choice, start, visit.start, 0) for visit in firsts]
    return choice, start


def _end(
    network: LagNetwork, train: int, course: UsableCourse, hold: Hold, ends: Mapping[int, Moment]
) -> tuple[Moment, int]:
    def is_outlasted(number: int) -> bool:
        successors = course.successors[number]
        return bool(successors) and all(
            to in hold and course.operations[to].min_duration + hold[to] >= hold[number] for to in successors
        )

    lasts = [number for number in hold if not is_outlasted(number)]
    release = min(hold[number] for number in lasts)
    if len({(ends[number], hold[number]) for number in lasts}) == 1:
        return ends[lasts[0]], release
    extras = {number: hold[number] - release for number in lasts}
    windows = [(network.windows[ends[number]], extra) for number, extra in extras.items()]
    end = network.new_moment(*(Window(low + extra, high + extra) for (low, high), extra in windows))
    network.lags += [Lag(network.visits[train, n].choice, ends[n], end, extra) for n, extra in extras.items()]
    return end, release
