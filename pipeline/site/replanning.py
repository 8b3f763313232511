"""What a run that starts from a plan is given, by the command and from Python alike."""

import os

from pipeline.run import REPLAN, Settings
from shunter.errors import InputError
from shunter.site.files import read_plan
from shunter.site.plan import Plan
from shunter.tables import quote
from shunter.tables.cells import INSTANT

StartFrom = Plan | str | os.PathLike[str] | None


def starting_plan(start_from: StartFrom) -> Plan | None:
    return start_from if start_from is None or isinstance(start_from, Plan) else read_plan(start_from)


def for_replanning(settings: Settings, start_from: StartFrom, freeze_until: str | int | None) -> Settings:
    """The same settings, turned to replanning if there is a plan to start from."""
    if start_from is None:
        if freeze_until is not None:
            raise InputError("there is no past to freeze; also give the plan to start from")
        return settings
    if settings.method != "best":
        raise InputError(f"the method {settings.method} cannot start from a plan; leave out one of the two")
    return settings.model_copy(update={"method": REPLAN, "frozen_until": _instant(freeze_until)})


def _instant(time: str | int | None) -> int | None:
    if time is None:
        return None
    text = INSTANT.format(time) if isinstance(time, int) else str(time)
    try:
        return INSTANT.parse(text)
    except ValueError as error:
        raise InputError(f"the end of the freeze, {quote(text)}, {error}") from None
