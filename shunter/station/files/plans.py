"""Read and write a station's plan: a row for each move, in the planner's words."""

import os
import re
from functools import partial
from pathlib import Path

from shunter.dates import DateReader
from shunter.site import files
from shunter.site.checker import check
from shunter.site.files.schemas import PLAN
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from shunter.station.events import PlanBuilder
from shunter.station.moves import ACTIONS, Movement, moves_of
from shunter.tables import Column, InputLog, Schema, format_table, write_text
from shunter.tables.cells import TEXT, Cell, choice
from shunter.tables.header import find_header
from shunter.tables.reading import read_sheet
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet

VERSION = 1
_VERSION_NOTE = re.compile(r"# station plan version (\S+)")


def _parse_convoy(text: str) -> tuple[str, ...]:
    units = tuple(unit.strip() for unit in TEXT.parse(text).split("+"))
    if not all(units):
        raise ValueError('is not a list of units; write it like "2A10/1 + 2A10/2"')
    return units


def _parse_time(instance: Instance, text: str) -> int:
    """A spreadsheet may have saved the date in its own way."""
    date, _, time = text.partition(" ")
    first, last = (instance.wording.datetime(instant) for instant in (0, instance.horizon))
    if first and last and time and date[0].isdigit() and ":" not in date:
        text = f"{DateReader(first.date(), last.date()).parse(date)} {time}"
    return instance.wording.parse_time(text)


def _schema(instance: Instance) -> Schema:
    """The columns are the fields of a `Movement`, in order."""
    time, convoy = (
        Cell(partial(_parse_time, instance), instance.wording.time),
        Cell(_parse_convoy, " + ".join),
    )
    return Schema(
        "plan",
        Column("time", "time", time),
        Column("action", "action", choice(ACTIONS)),
        Column("train", "train", TEXT, may_be_empty=True),
        Column("units", "units", convoy),
        Column("from", "origin", TEXT, may_be_empty=True),
        Column("to", "destination", TEXT, may_be_empty=True),
        Column("via", "via", TEXT, may_be_empty=True),
        Column("at", "at", TEXT, may_be_empty=True),
        Column("until", "until", time, may_be_empty=True),
        Column("with", "partners", convoy, may_be_empty=True),
    )


def write_plan(plan: Plan, path: str | os.PathLike[str], instance: Instance) -> None:
    """Write the plan for an instance. An existing file is replaced only once the new one is whole."""
    write_text(Path(path), format_plan(plan, instance))


def format_plan(plan: Plan, instance: Instance) -> str:
    """A station's plan is written as moves. Any other, and one that breaks the rules, keeps its events."""
    if not instance.wording.station or not check(instance, plan).feasible:
        return files.format_plan(plan)
    rows = _schema(instance).format(moves_of(instance, plan))
    return format_table([*rows, [f"# station plan version {VERSION}", *[""] * (len(rows[0]) - 1)]])


def read_plan(path: str | os.PathLike[str], instance: Instance) -> Plan:
    """Read a station's moves, or the challenge's events. Raises `InputError` with every problem found."""
    if not instance.wording.station:
        return files.read_plan(path)
    schema = _schema(instance)
    log = InputLog()
    sheet = find_sheet(Path(path), schema, log)
    if find_header(sheet, PLAN) is not None:
        return files.read_plan(path)
    _check_version(sheet, log)
    table = read_sheet(sheet, schema, log)
    log.raise_refusals()
    moves = [
        Movement(**{key: it for key, it in record.items() if it is not None}) for record in table.records()
    ]
    builder = PlanBuilder(instance)
    for row, move in sorted(enumerate(moves), key=lambda it: it[1].time):
        try:
            builder.add(move)
        except ValueError as error:
            log.refuse(table.place(row), str(error))
    log.raise_refusals()
    log.warn()
    return builder.plan()


def _check_version(sheet: Sheet, log: InputLog) -> None:
    for row, label in zip(sheet.rows, sheet.labels, strict=True):
        if (note := _VERSION_NOTE.fullmatch(row[0].strip())) and note[1] != str(VERSION):
            log.refuse(sheet.place(label), f"this shunter reads plans of version {VERSION}; use a newer one")
    log.raise_refusals()
