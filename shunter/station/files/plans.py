"""Read and write a station's plan: a row for each move, in the planner's words."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from shunter.errors import InputError
from shunter.site import files
from shunter.site.checker.judge import is_feasible
from shunter.site.files.notes import VERSION, news_notes, take_notes
from shunter.site.files.plans import plan_in
from shunter.site.files.schemas import PLAN
from shunter.site.instance import Instance, News
from shunter.site.news import apply_news, with_news
from shunter.site.plan import Plan
from shunter.site.wording import Wording
from shunter.station.events import PlanBuilder
from shunter.station.files.resaved import respelt, running_order, seconds_of, with_seconds
from shunter.station.files.times import Notation
from shunter.station.moves import ACTIONS, Movement, moves_of
from shunter.tables import Column, InputLog, Schema, format_table, write_text
from shunter.tables.cells import TEXT, Cell, choice, or_nothing
from shunter.tables.files import is_zip, read_bytes
from shunter.tables.header import find_header, texts_under
from shunter.tables.reading import read_sheet
from shunter.tables.sheet import Sheet
from shunter.tables.sources import find_sheet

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


def _schema(wording: Wording, sheet: Sheet | None = None, tasks: Iterable[str] = ()) -> Schema:
    """The columns are the fields of a `Movement` in order, and its seconds. Times are fitted to the sheet."""
    texts = texts_under(sheet, _schema(wording), "time", "until") if sheet else {}
    notation, dates = Notation.of(texts), wording.date_reader()
    dates = dates.fitted_to(dates.days_in(texts))
    time = Cell(lambda text: wording.parse_time(notation.spelt_out(text), dates), wording.time)
    convoy = Cell(_parse_convoy, " + ".join)
    return Schema(
        "plan",
        Column("time", "time", time),
        Column("action", "action", choice((*ACTIONS, *tasks))),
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
    if plan.news and not instance.news:
        instance = with_news(instance, plan=plan)
    if not instance.wording.station or not is_feasible(instance, plan):
        return files.format_plan(plan, instance.news)
    rows = _schema(instance.wording).format((*move, seconds_of(move)) for move in moves_of(instance, plan))
    notes = [*news_notes(instance.news), f"# station plan version {VERSION}"]
    return format_table([*rows, *([note, *[""] * (len(rows[0]) - 1)] for note in notes)])


def read_plan(path: str | os.PathLike[str], instance: Instance) -> Plan:
    """Read a station's moves, or the challenge's events. Raises `InputError` with every problem found."""
    if not instance.wording.station:
        return files.read_plan(path)
    log = InputLog()
    sheet, news = take_notes(find_sheet(Path(path), _schema(instance.wording), log), log)
    if find_header(sheet, PLAN) is not None:
        return plan_in(sheet, news, log)
    table = read_sheet(sheet, _schema(instance.wording, sheet, instance.tasks), log)
    log.raise_refusals()
    seconds = table.columns.pop("seconds")
    moves = [
        Movement(**{key: it for key, it in record.items() if it is not None}) for record in table.records()
    ]
    on_the_minute = not any(map(seconds_of, moves))
    if on_the_minute and any(seconds):
        log.note(SECONDS_RESTORED, sheet.source, f"{sum(map(bool, seconds)):,} rows")
        moves = list(map(with_seconds, moves, seconds))
    if news and not instance.news:
        with suppress(InputError):  # It may be about to be withdrawn.
            instance = apply_news(instance, (), news)
    builder = PlanBuilder(instance)
    for row, move in sorted(enumerate(respelt(moves, instance)), key=lambda it: running_order(it[1])):
        try:
            builder.add(move)
        except ValueError as error:
            log.refuse(table.place(row), str(error))
    log.raise_refusals()
    plan = builder.plan().model_copy(update={"news": news})
    if (
        on_the_minute
        and not any(seconds)
        and _is_resaved(sheet, instance)
        and not is_feasible(instance, plan)
    ):
        log.note(SECONDS_LOST, sheet.source, "no time has seconds")
    log.warn()
    return plan


def carried_news(path: Path) -> News:
    """What a plan's file carries, which is needed to make the instance by which the rest is read."""
    if not path.is_file() or not (b"#" in (content := read_bytes(path)) or is_zip(content)):
        return ()
    with suppress(InputError):  # Reading the plan will say what is wrong.
        return take_notes(find_sheet(path, _schema(Wording(station=True)), InputLog()), InputLog())[1]
    return ()


def _is_resaved(sheet: Sheet, instance: Instance) -> bool:
    """Whether its dates are not as shunter writes them."""
    dates = instance.wording.date_reader().days_in(texts_under(sheet, _schema(instance.wording), "time"))
    return any(date and not re.fullmatch(r"\d{4}-\d\d-\d\d", date) for date in dates)
