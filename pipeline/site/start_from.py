"""What a run that starts from a plan is given, by the command and from Python alike."""

import os

from pipeline.run import REPLAN, Settings
from shunter.clock import DAY
from shunter.errors import InputError
from shunter.limits import MAX_VALUE
from shunter.site import Instance, Plan
from shunter.station import read_plan
from shunter.tables import quote

StartFrom = Plan | str | os.PathLike[str] | None


def starting_plan(start_from: StartFrom, instance: Instance) -> Plan | None:
    if start_from is None or isinstance(start_from, Plan):
        return start_from
    return read_plan(start_from, instance)


def for_replanning(
    settings: Settings, start_from: StartFrom, freeze_until: str | int | None, instance: Instance
) -> Settings:
    """The same settings, turned to replanning if there is a plan to start from."""
    if start_from is None:
        if freeze_until is not None:
            raise InputError("there is no past to freeze; also give the plan to start from")
        return settings
    if settings.method != "best":
        raise InputError(f"the method {settings.method} cannot start from a plan; leave out one of the two")
    frozen_until = (
        None if freeze_until is None else instant_of(freeze_until, instance, "the end of the freeze")
    )
    return settings.model_copy(update={"method": REPLAN, "frozen_until": frozen_until})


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
