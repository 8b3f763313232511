"""What a run that starts from a plan is given, by the command and from Python alike."""

import os
from pathlib import Path

from pipeline.run import REPLAN, Settings, Source
from pipeline.site.lookup import add_news
from shunter.clock import DAY
from shunter.errors import InputError
from shunter.limits import MAX_VALUE
from shunter.site import Instance, Plan
from shunter.site.news import News
from shunter.station import read_plan
from shunter.station.files.plans import carried_news
from shunter.tables import quote

StartFrom = Plan | str | os.PathLike[str] | None


def carried_by(plan: StartFrom) -> News:
    return plan.news if isinstance(plan, Plan) else carried_news(Path(plan)) if plan else ()


def amended_at(
    now: int | None, timetabled: Instance, source: Source, news: News, earlier: News
) -> tuple[Instance, Source]:
    """For a plan that follows another. It will carry the parameters and the time, as well as the news."""
    wording = timetabled.wording
    circumstances = [("set", "=".join(it)) for it in source.parameters.items()]
    circumstances.append(("now", "" if now is None or now < wording.midnight else wording.time(now)))
    return add_news(timetabled, source, (*circumstances, *news), earlier)


def set_up_run(
    timetabled: Instance,
    source: Source,
    settings: Settings,
    news: News,
    start_from: StartFrom,
    freeze_until: str | int | None,
) -> tuple[Instance, Source, Settings, Plan | None]:
    """Applies the news, and turns the settings to replanning if there is a plan to start from."""
    if start_from is None:
        if freeze_until is not None:
            raise InputError("there is no past to freeze; also give the plan to start from")
        return *add_news(timetabled, source, news), settings, None
    if settings.method != "best":
        raise InputError(f"the method {settings.method} cannot start from a plan; leave out one of the two")
    until = None if freeze_until is None else instant_of(freeze_until, timetabled, "the end of the freeze")
    instance, source = amended_at(until, timetabled, source, news, carried_by(start_from))
    settings = settings.model_copy(update={"method": REPLAN, "frozen_until": until})
    if isinstance(start_from, Plan):
        return instance, source, settings, start_from
    return instance, source.also_read(Path(start_from)), settings, read_plan(start_from, instance)


def instant_of(time: str | int, instance: Instance, what: str) -> int:
    """A number counts the seconds from the first midnight of the timetable."""
    wording = instance.wording
    try:
        instant = wording.midnight + time if isinstance(time, int) else wording.parse_time(str(time))
        if abs(instant) > MAX_VALUE:
            raise ValueError(f"is more than the limit of {MAX_VALUE // DAY:,} days away from the first")
    except ValueError as error:
        raise InputError(f"{what}, {quote(str(time))}, {error}") from None
    return instant
