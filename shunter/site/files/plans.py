"""Read and write plans. Only their form is judged here; what they say is the checker's business."""

import os
from collections import defaultdict
from itertools import chain
from pathlib import Path

from shunter.site.files.notes import VERSION, news_notes, take_notes
from shunter.site.files.schemas import PLAN
from shunter.site.instance import News
from shunter.site.plan import Event, EventKind, Plan, as_event
from shunter.tables import InputLog, format_table, write_text
from shunter.tables.reading import read_sheet
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet

_MAINTENANCE = {EventKind.BEGIN_MAINTENANCE, EventKind.END_MAINTENANCE}
_CALLS = {EventKind.ARRIVAL, EventKind.DEPARTURE}


def read_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan from a CSV file, a workbook or a zip. Raises `InputError` with every problem found."""
    log = InputLog()
    return plan_in(*take_notes(find_sheet(Path(path), PLAN, log), log), log)


def plan_in(sheet: Sheet, news: News, log: InputLog) -> Plan:
    table = read_sheet(sheet, PLAN, log)
    log.raise_refusals()
    log.warn()
    schedules: dict[str, list[Event]] = defaultdict(list)
    for train, time, kind, resource, gate, complement in table.values(*table.columns):
        fields = time, kind, resource, gate or "", _complement(kind, complement) if complement else ""
        schedules[train].append(as_event(fields))
    # Every field was parsed above; validating them again would take longer than reading them did.
    return Plan.model_construct(
        schedules={train: tuple(events) for train, events in schedules.items()}, news=news
    )


def format_plan(plan: Plan, news: News = ()) -> str:
    """The plan as the challenge's CSV. Any news follows the header, where other readers pass over it."""
    trains = [train for train, events in plan.schedules.items() for _ in events]
    fields = zip(*chain.from_iterable(plan.schedules.values()), strict=True)
    header, *rows = PLAN.format_columns([trains, *fields])
    notes = [f"# plan version {VERSION}", *news_notes(news)] if news else []
    return format_table([[*header, *notes], *rows])


def write_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the challenge's CSV. An existing file is replaced only once the new one is whole."""
    write_text(Path(path), format_plan(plan))


def _complement(kind: EventKind, text: str) -> str:
    if kind in _CALLS:
        return text
    if kind in _MAINTENANCE:
        return text.upper()
    return "+".join(train.strip() for train in text.split("+"))
