"""Rules R1 to R4 and R7: trains fit where they stand."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate

from shunter.site.checker.journeys import Visit, named
from shunter.site.checker.trace import TRACKS, PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Closure, Kind, Resource


def r1_resource_category(trace: PlanTrace) -> Violations:
    for resource, visits in trace.visits_to(*Kind):
        allowed = set(resource.categories)
        for visit in visits:
            if (category := trace.units[visit.train].category.id) not in allowed:
                yield visit.breaks("R1", f"is a {category}, which is not allowed here")


def r2_length_and_capacity(trace: PlanTrace) -> Violations:
    closures = _closures(trace)
    for resource, visits in trace.visits_to(*TRACKS, Kind.YARD):
        taken = closures[resource.id] if resource.kind == Kind.YARD else []
        yield from _overloads(trace, resource, visits, taken)


def _overloads(trace: PlanTrace, resource: Resource, visits: list[Visit], taken: list[Closure]) -> Violations:
    """Report each instant at which something comes and the resource is then too full."""
    changes: dict[int, list[tuple[str | None, int]]] = defaultdict(list)
    stays = [(visit.enter, visit.exit, visit.train, 1) for visit in visits]
    for begin, end, train, places in (*stays, *((it.begin, it.end, None, it.places) for it in taken)):
        if begin < end:
            changes[begin].append((train, places))
            changes[end].append((train, -places))
    present: dict[str, int] = {}
    load = metres = 0
    for time in sorted(changes):
        for train, places in changes[time]:
            load += places
            if train is not None:
                metres += places * trace.units[train].category.length
                if count := present.pop(train, 0) + places:
                    present[train] = count
        if not present or all(places <= 0 for _, places in changes[time]):
            continue
        if resource.length is not None and metres > resource.length:
            message = f"{metres} m of trains ({', '.join(present)}) stand on {resource.length} m of track"
            yield Violation("R2", tuple(present), resource.id, time, message)
        if resource.capacity is not None and load > resource.capacity:
            message = f"{load} places are needed ({len(present)} by this plan); there are {resource.capacity}"
            if load - len(present) >= resource.capacity > 0:
                message = f"it holds {', '.join(present)} while it is shut"
            yield Violation("R2", tuple(present), resource.id, time, message)


def _closures(trace: PlanTrace) -> dict[str, list[Closure]]:
    """By resource, in order of beginning."""
    closures = defaultdict(list)
    for closure in sorted(trace.instance.closures, key=lambda closure: closure.begin):
        if closure.begin < closure.end:
            closures[closure.resource].append(closure)
    return closures


def r3_closures(trace: PlanTrace) -> Violations:
    closures = _closures(trace)
    for track, visits in trace.visits_to(*TRACKS):
        shut = closures[track.id]
        last_end = list(accumulate((closure.end for closure in shut), max))
        for visit in visits:
            index = bisect_left(last_end, visit.enter + 1)
            while index < len(shut) and shut[index].begin < visit.exit:
                begin, end = shut[index].begin, shut[index].end
                if end > visit.enter:
                    message = f"is here while it is shut, {trace.when(begin)} to {trace.when(end)}"
                    yield visit.breaks("R3", message, max(begin, visit.enter))
                index += 1


def r4_longest_dwell(trace: PlanTrace) -> Violations:
    for _, visits in trace.visits_to(Kind.PLATFORM):
        for visit in visits:
            calls = trace.journeys[visit.train].calls_served(visit)
            limit = max((call.max_dwell for call in calls), default=trace.instance.parameters.max_dwell_time)
            if visit.length > limit:
                yield visit.breaks("R4", f"stays {visit.length} s; {limit} s are allowed")


def r4_longest_stay(trace: PlanTrace) -> Violations:
    for resource, visits in trace.visits_to(*TRACKS, Kind.YARD):
        limit = resource.max_stay
        for visit in visits if limit is not None else ():
            if visit.entry_gate and (not visit.exit_gate or visit.length > (limit or 0)):
                stay = f"stays {visit.length} s" if visit.exit_gate else "is left here"
                yield visit.breaks("R4", f"{stay}; the longest stay on {resource.id} is {limit} s")


def r7_platform_slack(trace: PlanTrace) -> Violations:
    slack = trace.instance.parameters.slack
    for platform, visits in trace.visits_to(Kind.PLATFORM) if slack else ():
        leavers = sorted(visits, key=lambda visit: visit.exit)
        exits = [visit.exit for visit in leavers]
        for visit in visits:
            for gone in leavers[bisect_right(exits, visit.enter - slack) : bisect_right(exits, visit.enter)]:
                if visit.entry_gate and gone.train not in visit.convoy_in:
                    message = (
                        f"{named(visit.convoy_in)} enters {visit.enter - gone.exit} s after "
                        f"{named(gone.convoy_out)} has left; {slack} s are needed"
                    )
                    yield Violation(
                        "R7", visit.convoy_in + gone.convoy_out, platform.id, visit.enter, message
                    )
