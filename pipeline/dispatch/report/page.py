"""The page: resource use against time, and each train's delay."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipeline.dispatch.summary import TrainEvents, journeys_in, sizes
from pipeline.reports.page import render_page
from pipeline.run import CheckedPlan
from shunter.clock import DAY, format_duration
from shunter.dispatch import Instance

MOST_VIOLATIONS = 200
LONGEST_CHART = 1000 * DAY


class Hold(NamedTuple):
    """A train has a resource without a break, and keeps others out until `free`."""

    resource: str
    begin: int
    end: int | None
    """None for an exit, which never ends."""
    free: int


def format_page(checked: CheckedPlan) -> str:
    instance, verdict = checked.instance, checked.verdict
    journeys = journeys_in(instance, checked.plan) if checked.plan else []
    holds = [sorted(_holds(instance, journey), key=lambda hold: hold.begin) for journey in journeys]
    first = min((hold.begin for own in holds for hold in own), default=0)
    last = max((hold.free for own in holds for hold in own), default=0)
    resources = _in_running_order(holds)
    context = {
        "title": instance.name,
        "generated": instance.generated,
        "solved": checked.plan is not None,
        "verdict": verdict,
        "violations": verdict.violations[:MOST_VIOLATIONS],
        "sizes": sizes(instance),
        "ranking": sorted(enumerate(journeys), key=lambda pair: (-pair[1].cost, -pair[1].delay)),
        "late": sum(journey.delay > 0 for journey in journeys),
        "has_chart": bool(resources) and last - first <= LONGEST_CHART,
        "duration": format_duration,
    }
    data = {
        "resources": resources,
        "first": first,
        "last": last,
        "trains": [
            {"name": journey.name, "delay": journey.delay, "holds": [hold._asdict() for hold in own]}
            for journey, own in zip(journeys, holds, strict=True)
        ],
    }
    return render_page("pipeline.dispatch.report", "dispatch.html", context, data, checked.history)


def _holds(instance: Instance, journey: TrainEvents) -> Iterator[Hold]:
    current: dict[str, Hold] = {}
    ends = [*(event.time for event in journey.events[1:]), None]
    for (time, train, number), end in zip(journey.events, ends, strict=False):
        uses = instance.trains[train][number].resources
        kept = {use.resource for use in uses}
        yield from [current.pop(resource) for resource in list(current) if resource not in kept]
        for resource, release in uses:
            _, begin, _, free = current.get(resource) or Hold(resource, time, end, time)
            current[resource] = Hold(resource, begin, end, free if end is None else max(free, end + release))
    yield from current.values()


def _in_running_order(holds: Sequence[list[Hold]]) -> list[str]:
    """The resources along the longest journey, with the others beside where they branch off."""
    rows: list[str] = []
    for own in sorted(holds, key=len, reverse=True):
        known, place = set(rows), len(rows)
        for resource in dict.fromkeys(hold.resource for hold in own):
            if resource in known:
                place = rows.index(resource)
            else:
                rows.insert(place, resource)
            place += 1
    return rows
