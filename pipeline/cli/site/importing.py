"""`shunter import`."""

import datetime as dt
import shlex
import sys
from collections.abc import Iterator, Sequence, Sized
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from pipeline.cli.options import Json
from pipeline.cli.terminal import guarded, harmless, printable, say, say_json, say_rows, tell
from pipeline.outputs import folder_output
from shunter.errors import InputError
from shunter.importers import Progress
from shunter.limits import MAX_STATION_DAYS
from shunter.tables import quote

if TYPE_CHECKING:
    from shunter.importers.gtfs import Traffic
    from shunter.importers.keep import NextDays
    from shunter.station import Station

NAMES_TO_A_LINE = 6
LARGE_FILE = 64 * 2**20
"""Without a terminal to draw a bar on, reading so many bytes is announced in a line."""


def import_station(
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="A new or empty folder.")],
    station: Annotated[
        str | None, Option(metavar="NAME", help="The station's name, or its id in the feed.")
    ] = None,
    gtfs: Annotated[Path | None, Option(metavar="FEED", help="The timetable: a GTFS zip or folder.")] = None,
    osm: Annotated[
        Path | None,
        Option(metavar="MAP", help="The track: OpenStreetMap PBF or XML.  [default: a plain layout]"),
    ] = None,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The first service day.  [default: today]")
    ] = None,
    days: Annotated[int, Option(metavar="N", min=1, max=MAX_STATION_DAYS, help="How many service days.")] = 1,
    keep: Annotated[
        Path | None,
        Option(
            metavar="OLD", help="Keep this station and its edits. By default, import its feed's next day."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Draft a station from a public timetable and a map, or give an edited one another day's trains."""
    with guarded(as_json):
        if keep and osm:
            tell(f"warning: --osm is not used, since the track is that of {keep}")
        first_day = None if date is None else _day(date)
        with folder_output(output) as folder:
            if keep:
                done = _keep(keep, gtfs, station, first_day, days, folder)
            else:
                done = _draft(osm, gtfs, station, first_day, days, folder)
        if as_json:
            changes = _changes(done.next_days) if done.next_days else {}
            say_json(
                {**_facts(done), **changes, "assumptions": done.assumptions, "folder": printable(output)}
            )
        else:
            _show(done, output)


class _Import(NamedTuple):
    station: "Station"
    traffic: "Traffic | None"
    assumptions: Sequence[str]
    next_days: "NextDays | None" = None


def _draft(
    osm: Path | None, gtfs: Path | None, name: str | None, day: dt.date | None, days: int, folder: Path
) -> _Import:
    from shunter.importers.draft import draft_station
    from shunter.importers.gtfs import read_traffic
    from shunter.importers.keep import write_record
    from shunter.station import translate, write_station

    if not gtfs and not osm:
        raise InputError("give a timetable with --gtfs, a map with --osm, or both")
    if name is None:
        raise InputError("give the station's name with --station")
    if osm and not osm.is_file():
        raise InputError(f"{osm}: there is no such file")
    first_day = day or dt.date.today()
    with _progress() as progress:
        traffic = read_traffic(gtfs, name, first_day, days, progress) if gtfs else None
        draft = draft_station(name, traffic, osm, progress)
    if traffic or day:
        draft.first_day, draft.last_day = first_day, first_day + dt.timedelta(days - 1)
    # The translation refuses what cannot be planned, and adds assumptions of its own.
    assumptions = translate(draft).wording.assumptions
    write_station(draft, folder)
    if gtfs:
        write_record(folder, gtfs, name, draft.trains)
    return _Import(draft, traffic, assumptions)


def _keep(
    path: Path, gtfs: Path | None, name: str | None, day: dt.date | None, days: int, folder: Path
) -> _Import:
    from shunter.importers.gtfs import read_traffic
    from shunter.importers.keep import KeptFolder, NextDays, write_record
    from shunter.station import read_station, translate

    old = KeptFolder(path)
    if not (gtfs := gtfs or (Path(old.record.feed) if old.record else None)):
        raise InputError(f"{path} does not say which feed it came from; give the timetable with --gtfs")
    name = name or (old.record.station if old.record else old.station.name)
    day = day or old.next_day or dt.date.today()
    with _progress() as progress:
        traffic = read_traffic(gtfs, name, day, days, progress)
    next_days = NextDays(old.station, old.record.trains if old.record else None, traffic, days)
    old.write(next_days, folder)
    write_record(folder, gtfs, name, next_days.imported)
    translate(read_station(folder))
    return _Import(next_days.station, traffic, next_days.doubts, next_days)


def _day(text: str) -> dt.date:
    """In any form that a timetable takes, or as a feed writes it."""
    from shunter.station.values import parse_date

    with suppress(ValueError):
        text = dt.date.fromisoformat(text.strip()).isoformat()
    try:
        return parse_date(text)
    except ValueError as error:
        raise InputError(f"--date {quote(text)} {error}") from None


@contextmanager
def _progress() -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not sys.stderr.isatty() or console.is_dumb_terminal:
        told = set()

        def announce(what: str, _done: int, total: int) -> None:
            if total >= LARGE_FILE and what not in told:
                told.add(what)
                tell(f"reading {what}, {total >> 20:,} MB")

        yield announce
        return
    columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
    with progress.Progress(*columns, progress.TaskProgressColumn(), console=console, transient=True) as bar:
        shown: dict[tuple[str, int], progress.TaskID] = {}

        def draw(what: str, done: int, total: int) -> None:
            if (what, total) not in shown:
                while shown:
                    bar.remove_task(shown.popitem()[1])
                shown[what, total] = bar.add_task(f"reading {harmless(what)}", total=total or None)
            bar.update(shown[what, total], completed=done)

        yield draw


def _facts(done: _Import) -> dict[str, Any]:
    station, traffic = done.station, done.traffic
    return {
        "station": station.name,
        "first_day": station.first_day,
        "last_day": station.last_day,
        "starting": traffic.starting if traffic else 0,
        "ending": traffic.ending if traffic else 0,
        "calling": traffic.calling if traffic else 0,
        "platforms": len(station.platforms),
        "sidings": len(station.sidings),
        "running_lines": len(station.lines),
        "throats": len(station.throats),
    }


def _changes(days: "NextDays") -> dict[str, Any]:
    return {
        "new_trains": days.new,
        "gone_trains": days.gone,
        "new_routes_without_group": days.new_routes_without_group,
        "cells_kept": days.cells_kept,
    }


def _show_changes(days: "NextDays") -> None:
    say(f"Trains that run again: {len(days.sources):,}; cells carried over: {days.cells_kept:,}")
    lists = {
        "New trains": days.new,
        "Gone": days.gone,
        "New routes in no group": days.new_routes_without_group,
    }
    for heading, names in lists.items():
        say(f"{heading}: {len(names) or 'none'}")
        for first in range(0, len(names), NAMES_TO_A_LINE):
            say(f"  {'; '.join(names[first : first + NAMES_TO_A_LINE])}")


def _show(done: _Import, folder: Path) -> None:
    station, traffic = done.station, done.traffic
    trains = "none, as no feed was given; add them to timetable.csv"
    if traffic:
        first, last = station.first_day, station.last_day
        trains = f"{traffic.starting:,} start, {traffic.ending:,} end and {traffic.calling:,} call here, "
        trains += f"on {first}" if first == last else f"from {first} to {last}"
    parts: dict[str, Sized] = {
        "platform": station.platforms,
        "siding": station.sidings,
        "running line": station.lines,
        "throat": station.throats,
    }
    track = ", ".join(f"{len(them)} {word}{'s' * (len(them) != 1)}" for word, them in parts.items())
    credits = [("Data", credit) for credit in station.credits]
    say_rows(
        [("Station", station.name), ("Trains", trains), ("Track", track), *credits, ("Folder", str(folder))]
    )
    say("")
    if done.next_days:
        _show_changes(done.next_days)
        say("")
    say(
        "The station is unchanged. About the new timetable:"
        if done.next_days
        else "This is a draft, and a plan for it is a plan under these assumptions:"
    )
    for text in done.assumptions:
        say(f"  - {text}")
    say("")
    argument = shlex.quote(f"./{folder}" if str(folder).startswith("-") else str(folder))
    if done.next_days:
        say("Plan it:")
    else:
        say(f"Correct them in {folder / 'station.toml'}. Then draw the track, and plan it:")
        say(f"  shunter report {argument}")
    say(f"  shunter solve {argument}")
