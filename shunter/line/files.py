"""Read lines, and read and write timetables. What a timetable says is the checker's business."""

import os
from collections import Counter
from pathlib import Path

from shunter.clock import format_duration, parse_time
from shunter.line.instance import MAX_LOCATIONS, MAX_TRAINS, Line, Location
from shunter.line.plan import DIRECTIONS, Call, Direction, Timetable, Train
from shunter.line.ranges import parse_seconds
from shunter.tables import Column, InputLog, Names, Schema, Table, format_table, quote, read_table, write_text
from shunter.tables.cells import Cell, choice, whole

VERSION = 1
"""Of the timetable's format. It is written in a last column, which a file made by hand may lack."""
HOURS_LONG = (
    "Stops and running times of an hour or more are taken as written; 4 min 20 s is 00:04:20, or 4m20s"
)
LATEST = 10**10


def _parse_call_time(text: str) -> int:
    if (time := parse_time(text, bare=True)) > LATEST:
        raise ValueError(f"is above the limit of {LATEST:,} s")
    return time


def _parse_version(text: str) -> int:
    if (version := whole(1).parse(text)) > VERSION:
        raise ValueError("is from a later shunter; upgrade to open it")
    return version


_SECONDS, _TIME = Cell(parse_seconds), Cell(_parse_call_time, format_duration)
_ONWARD = ("tracks_to_next", "run_down", "run_up")
LINE = Schema(
    "line",
    Column("location", "name"),
    Column("tracks", "tracks", whole(1)),
    Column("stop", "stop", _SECONDS, may_be_empty=True, brief=True),
    Column("tracks_to_next", "tracks_to_next", whole(), may_be_empty=True),
    Column("run_down", "run_down", _SECONDS, may_be_empty=True, brief=True),
    Column("run_up", "run_up", _SECONDS, may_be_empty=True, brief=True),
    ordered=True,
    max_rows=MAX_LOCATIONS,
)
TIMETABLE = Schema(
    "timetable",
    Column("train", "train"),
    Column("direction", "direction", choice(DIRECTIONS)),
    Column("location", "location"),
    Column("arrival", "arrival", _TIME, may_be_empty=True),
    Column("departure", "departure", _TIME, may_be_empty=True),
    Column("version", "version", Cell(_parse_version), optional=True),
    ordered=True,
    comments=False,
    max_rows=2 * MAX_TRAINS * MAX_LOCATIONS,
)


def read_line(path: str | os.PathLike[str]) -> Line:
    """Read a line from a CSV file or a workbook. Raises `InputError` with every problem found."""
    path, log = Path(path), InputLog()
    table = read_table(path, LINE, log)
    Names("location").define(table, "name", log)
    if table.readable and len(table) < 2:
        log.refuse(path.name, "a line needs at least two locations, one to a row")
    for row in filter(table.is_sound, range(len(table))):
        _review_onward(table, row, log)
        for field in ("stop", "run_down", "run_up"):
            # A spreadsheet turns a typed 4:20 into 04:20:00.
            if (seconds := table[field][row] or 0) >= 3600 and not seconds % 60:
                log.note(HOURS_LONG, table.place(row), f"{field} is {format_duration(seconds)}")
    log.raise_refusals()
    log.warn()
    locations = (Location(**{key: value for key, value in row.items() if value}) for row in table.records())
    return Line(name=path.stem.encode(errors="replace").decode(), locations=tuple(locations))


def _review_onward(table: Table, row: int, log: InputLog) -> None:
    """Every location leads to the next, but for the last."""
    if row < len(table) - 1:
        for field in _ONWARD:
            if not table[field][row]:
                log.refuse(table.place(row), f"{field} must be at least 1 on every row but the last")
    elif table["run_down"][row] or table["run_up"][row]:
        log.refuse(
            table.place(row),
            f"{quote(table['name'][row])} is the last location, but has a running time to the next; "
            "add the terminus, or leave run_down and run_up empty",
        )


def read_plan(path: str | os.PathLike[str]) -> Timetable:
    """Read a timetable from a CSV file or a workbook. Raises `InputError` with every problem found."""
    log = InputLog()
    table = read_table(Path(path), TIMETABLE, log)
    trains: dict[tuple[str, Direction], list[Call]] = {}
    for row, (train, direction, location, *times, _) in enumerate(table.values(*table.columns)):
        if given := [time for time in times if time is not None]:
            trains.setdefault((train, direction), []).append(Call(location, given[0], given[-1]))
        elif table.is_sound(row):
            log.refuse(table.place(row), "arrival and departure are both empty; give at least one")
    for direction, count in Counter(direction for _, direction in trains).items():
        if count > MAX_TRAINS:
            log.refuse(table.sheet.source, f"has {count:,} {direction} trains; the limit is {MAX_TRAINS}")
    log.raise_refusals()
    log.warn()
    return Timetable(tuple(Train(*key, tuple(calls)) for key, calls in trains.items()))


def format_plan(plan: Timetable) -> str:
    rows = TIMETABLE.format(
        (
            train.name,
            train.direction,
            call.location,
            None if call is train.calls[0] else call.arrival,
            None if call is train.calls[-1] else call.departure,
            VERSION,
        )
        for train in plan.trains
        for call in train.calls
    )
    return format_table(rows)


def write_plan(plan: Timetable, path: str | os.PathLike[str]) -> None:
    """Write a timetable as CSV. An existing file is replaced only once the new one is whole."""
    write_text(Path(path), format_plan(plan))
