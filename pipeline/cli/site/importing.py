"""`shunter import`."""

import datetime as dt
import shlex
import sys
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    from shunter.station import Station

LARGE_FILE = 64 * 2**20
"""Without a terminal to draw a bar on, reading so many bytes is announced in a line."""


def import_station(
    output: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="A new or empty folder.")],
    station: Annotated[str, Option(metavar="NAME", help="The station's name, or its id in the feed.")],
    gtfs: Annotated[Path | None, Option(metavar="FEED", help="The timetable: a GTFS zip or folder.")] = None,
    osm: Annotated[
        Path | None,
        Option(metavar="MAP", help="The track: OpenStreetMap PBF or XML.  [default: a plain layout]"),
    ] = None,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="The first service day.  [default: today]")
    ] = None,
    days: Annotated[int, Option(metavar="N", min=1, max=MAX_STATION_DAYS, help="How many service days.")] = 1,
    as_json: Json = False,
) -> None:
    """Draft a station from a public timetable and a map."""
    with guarded(as_json):
        from shunter.importers.draft import draft_station
        from shunter.importers.gtfs import read_traffic
        from shunter.station import translate, write_station

        if not gtfs and not osm:
            raise InputError("give a timetable with --gtfs, a map with --osm, or both")
        if osm and not osm.is_file():
            raise InputError(f"{osm}: there is no such file")
        first_day = _day(date)
        with folder_output(output) as folder:
            with _progress() as progress:
                traffic = read_traffic(gtfs, station, first_day, days, progress) if gtfs else None
                draft = draft_station(station, traffic, osm, progress)
            if traffic or date:
                draft.first_day, draft.last_day = first_day, first_day + dt.timedelta(days - 1)
            # The translation refuses what cannot be planned, and adds assumptions of its own.
            assumptions = translate(draft).wording.assumptions
            write_station(draft, folder)
        if as_json:
            say_json({**_facts(draft, traffic), "assumptions": assumptions, "folder": printable(output)})
        else:
            _show(draft, traffic, assumptions, output)


def _day(text: str | None) -> dt.date:
    try:
        day = dt.date.today() if text is None else dt.date.fromisoformat(text.strip())
    except ValueError:
        day = None
    if day is None or not 1900 <= day.year <= 2999:
        raise InputError(f'--date {quote(text or "")} is not a date; write it like "2025-01-31"')
    return day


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


def _facts(station: "Station", traffic: "Traffic | None") -> dict[str, Any]:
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


def _show(station: "Station", traffic: "Traffic | None", assumptions: tuple[str, ...], folder: Path) -> None:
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
    say("This is a draft, and a plan for it is a plan under these assumptions:")
    for text in assumptions:
        say(f"  - {text}")
    say("")
    say(f"Correct them in {folder / 'station.toml'}. Then draw the track, and plan it:")
    argument = shlex.quote(f"./{folder}" if str(folder).startswith("-") else str(folder))
    say(f"  shunter report {argument}")
    say(f"  shunter solve {argument}")
