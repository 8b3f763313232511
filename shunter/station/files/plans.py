"""Read and write a station's plan: a row for each move, in the planner's words."""

import os
import re
from dataclasses import replace
from pathlib import Path

from shunter.site import files
from shunter.site.checker import check
from shunter.site.files.schemas import PLAN
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from shunter.station.events import PlanBuilder
from shunter.station.files.resaved import respelt, running_order, seconds_of, with_seconds
from shunter.station.files.times import Notation
from shunter.station.moves import ACTIONS, Movement, moves_of
from shunter.tables import Column, InputLog, Schema, format_table, write_text
from shunter.tables.cells import TEXT, Cell, choice, or_nothing
from shunter.tables.header import find_header, texts_under
from shunter.tables.reading import read_sheet
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet

VERSION = 1
_VERSION_NOTE = re.compile(r"# station plan version (\S+)")

SECONDS_RESTORED = (
    "No time in the plan has seconds, as after saving in a spreadsheet, so they are taken from the column "
    '"seconds"; empty it if whole minutes are meant'
)
SECONDS_LOST = (
    "The plan may break rules only because a spreadsheet dropped its seconds; "
    "open the original, and save it as a workbook or with times shown as hh:mm:ss"
)


def _parse_convoy(text: str) -> tuple[str, ...]:
    units = tuple(unit.strip() for unit in TEXT.parse(text).split("+"))
    if not all(units):
        raise ValueError('is not a list of units; write it like "2A10/1 + 2A10/2"')
    return units


def _schema(instance: Instance, sheet: Sheet | None = None) -> Schema:
    """The columns are the fields of a `Movement` in order, and its seconds. Times are fitted to the sheet."""
    wording = instance.wording
    texts = texts_under(sheet, _schema(instance), "time", "until") if sheet else {}
    notation, dates = Notation.of(texts), wording.date_reader()
    dates = dates.fitted_to(dates.days_in(texts))
    time = Cell(lambda text: wording.parse_time(notation.spelt_out(text), dates), wording.time)
    convoy = Cell(_parse_convoy, " + ".join)
    return Schema(
        "plan",
        Column("time", "time", time),
        Column("action", "action", choice(ACTIONS)),
        Column("train", "train", or_nothing(TEXT), may_be_empty=True),
        Column("units", "units", convoy),
        Column("from", "origin", TEXT, may_be_empty=True),
        Column("to", "destination", TEXT, may_be_empty=True),
        Column("via", "via", TEXT, may_be_empty=True),
        Column("at", "at", TEXT, may_be_empty=True),
        Column("until", "until", or_nothing(time), optional=True),
        Column("with", "partners", or_nothing(convoy), optional=True),
        Column("seconds", "seconds", TEXT, optional=True),
    )


def write_plan(plan: Plan, path: str | os.PathLike[str], instance: Instance) -> None:
    """Write the plan for an instance. An existing file is replaced only once the new one is whole."""
    write_text(Path(path), format_plan(plan, instance))


def format_plan(plan: Plan, instance: Instance) -> str:
    """A station's plan is written as moves. Any other, and one that breaks the rules, keeps its events."""
    if not instance.wording.station or not check(instance, plan).feasible:
        return files.format_plan(plan)
    rows = _schema(instance).format((*move, seconds_of(move)) for move in moves_of(instance, plan))
    return format_table([*rows, [f"# station plan version {VERSION}", *[""] * (len(rows[0]) - 1)]])


def read_plan(path: str | os.PathLike[str], instance: Instance) -> Plan:
    """Read a station's moves, or the challenge's events. Raises `InputError` with every problem found."""
    if not instance.wording.station:
        return files.read_plan(path)
    log = InputLog()
    sheet = find_sheet(Path(path), _schema(instance), log)
    if find_header(sheet, PLAN) is not None:
        return files.read_plan(path)
    sheet = _without_version(sheet, log)
    table = read_sheet(sheet, _schema(instance, sheet), log)
    log.raise_refusals()
    seconds = table.columns.pop("seconds")
    moves = [
        Movement(**{key: it for key, it in record.items() if it is not None}) for record in table.records()
    ]
    on_the_minute = not any(map(seconds_of, moves))
    if on_the_minute and any(seconds):
        log.note(SECONDS_RESTORED, sheet.source, f"{sum(map(bool, seconds)):,} rows")
        moves = list(map(with_seconds, moves, seconds))
    builder = PlanBuilder(instance)
    for row, move in sorted(enumerate(respelt(moves, instance)), key=lambda it: running_order(it[1])):
        try:
            builder.add(move)
        except ValueError as error:
            log.refuse(table.place(row), str(error))
    log.raise_refusals()
    plan = builder.plan()
    if (
        on_the_minute
        and not any(seconds)
        and _is_resaved(sheet, instance)
        and not check(instance, plan).feasible
    ):
        log.note(SECONDS_LOST, sheet.source, "no time has seconds")
    log.warn()
    return plan


def _without_version(sheet: Sheet, log: InputLog) -> Sheet:
    """Sorting and new columns may have moved the note anywhere, and put other cells beside it."""
    rows, labels = [], []
    for row, label in zip(sheet.rows, sheet.labels, strict=True):
        note = next(
            filter(None, (_VERSION_NOTE.fullmatch(cell.strip()) for cell in row if "#" in cell)), None
        )
        if note is None:
            rows.append(row)
            labels.append(label)
        elif note[1] != str(VERSION):
            log.refuse(sheet.place(label), f"this shunter reads plans of version {VERSION}; use a newer one")
    log.raise_refusals()
    return replace(sheet, rows=rows, labels=labels)


def _is_resaved(sheet: Sheet, instance: Instance) -> bool:
    """Whether its dates are not as shunter writes them."""
    dates = instance.wording.date_reader().days_in(texts_under(sheet, _schema(instance), "time"))
    return any(date and not re.fullmatch(r"\d{4}-\d\d-\d\d", date) for date in dates)
