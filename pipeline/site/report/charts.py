"""What the site's pages have in common: the heading, the track, the calendar and the marked spots."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pipeline.reports.page import render_page
from pipeline.result import Sample
from pipeline.run import Source
from pipeline.site.report.drawing import track_drawing
from pipeline.site.report.occupancy import resource_rows
from shunter.clock import DAY
from shunter.site.instance import Instance

HOUR = 3600
NIGHT = 6 * HOUR


class Spot(NamedTuple):
    """Something to be marked at a place and a time. The page lists those of one `title` together."""

    title: str
    time: int
    place: str
    text: str
    units: Sequence[str]
    is_fault: bool = True
    rank: int | None = None
    trains: Sequence[str] = ()
    """Of a clash, for the printed sheet."""


def format_track(instance: Instance, source: Source) -> str:
    return render_site("track.html", instance, source, {}, {})


def render_site(
    template: str,
    instance: Instance,
    source: Source,
    context: Mapping[str, object],
    data: Mapping[str, object],
    spots: Sequence[Spot] = (),
    history: Sequence[Sample] = (),
) -> str:
    heading = {
        "title": instance.name,
        "generated": source.kind == "generated",
        "overrides": source.parameters,
        "news": source.news,
        "wording": instance.wording,
        "spots": spots,
    }
    site = {
        "resources": resource_rows(instance),
        "track": track_drawing(instance),
        "spots": [it._asdict() for it in spots],
    }
    return render_page("pipeline.site.report", template, {**heading, **context}, {**site, **data}, history)


def calendar(instance: Instance, happenings: Iterable[int]) -> dict[str, Any]:
    """The charts open on the hours in which anything happens.

    Calls in the last night add no day, and those within 24 hours are one day, as a depot's night is.
    """
    wording, horizon = instance.wording, instance.horizon + 1
    times = [min(max(time, 0), instance.horizon) for time in happenings] or [0, instance.horizon]
    period = (min(times) // HOUR * HOUR, (max(times) // HOUR + 1) * HOUR)
    calls = [it.time for it in (*instance.arrivals.values(), *instance.departures.values())] or [0]
    days = max(wording.days, (min(max(calls), horizon) - wording.midnight - NIGHT) // DAY + 1)
    is_one_day = max(calls) - min(calls) < DAY
    return {
        "horizon": horizon,
        "period": period,
        "days": [wording.midnight + day * DAY for day in range(1 if is_one_day else days)],
        "dayNames": [wording.day(time) for time in range(0, horizon + 1, DAY)],
    }
