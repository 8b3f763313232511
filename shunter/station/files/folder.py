"""A station's folder: `station.toml`, a timetable, and perhaps `map.json`."""

import math
import os
from contextlib import suppress
from pathlib import Path

from shunter.documents import Document, Steps
from shunter.errors import InputError
from shunter.site.wording import Map
from shunter.station.files.description import printable, read_description
from shunter.station.files.timetable import format_timetable, read_timetable
from shunter.station.files.toml import TomlFile
from shunter.station.model import Assumption, Station
from shunter.station.values import parse_metres
from shunter.tables import InputLog, write_text
from shunter.tables.files import unreadable_refused

DESCRIPTION = "station.toml"
MAP = "map.json"
_TIMETABLES = [
    f"timetable{suffix}" for suffix in (".csv", ".xlsx", ".xlsm", ".xls", ".ods", ".tsv", ".txt", ".csv.txt")
]
_ROUNDING = {"stock": math.ceil, "platforms": math.floor, "sidings": math.floor, "roads": math.floor}


def is_station(path: Path) -> bool:
    """Whether the path names a station's folder, or one of the two files by which it is known."""
    folder = station_folder(path)
    return folder != path or (folder.is_dir() and bool(_files(folder, [DESCRIPTION, *_TIMETABLES[:2]])))


def station_folder(path: Path) -> Path:
    return path.parent if path.name.lower() in (DESCRIPTION, *_TIMETABLES) and path.is_file() else path


def station_files(folder: Path) -> tuple[Path, Path]:
    """The description and the timetable of a station that has been read."""
    return _files(folder, [DESCRIPTION])[0], _files(folder, _TIMETABLES)[0]


def _files(folder: Path, names: list[str]) -> list[Path]:
    with unreadable_refused(folder):
        return sorted(path for path in folder.iterdir() if path.name.lower() in names)


def read_station(folder: str | os.PathLike[str]) -> Station:
    """Raises `InputError` for what cannot be read. Names are looked up when the station is translated."""
    folder = station_folder(Path(folder))
    log = InputLog()
    toml = TomlFile(next(iter(_files(folder, [DESCRIPTION])), folder / DESCRIPTION))
    if not toml.data:
        log.refuse(toml.name, "the file is empty; it needs [platforms], with a line like 1 = 220 for each")
    rounded = _round_lengths(toml)
    station = read_description(toml, printable(folder.resolve().name), log)
    station.assumptions += rounded

    timetables = _files(folder, _TIMETABLES)
    rows: list[str] = []
    if len(timetables) == 1:
        try:
            rows = read_timetable(timetables[0], station, log)
        except InputError as error:
            log.adopt(error)
    elif timetables:
        log.refuse(timetables[0].name, f"{timetables[1].name} is a timetable too; remove one of the two")
    else:
        log.refuse(str(folder), "timetable.csv is missing; it begins with train,from,arrives,departs,to")
    log.raise_refusals()
    log.warn()
    if (folder / MAP).exists():
        station.map = Document(folder / MAP).parse(Map)
    read = list(station.trains)

    def locate(steps: Steps) -> str:
        match steps:
            case ("trains", int(row), *_):  # A program may have changed the trains since.
                train = station.trains[row]
                return rows[row] if row < len(read) and read[row] is train else f"train {train.name}"
        return toml.place(steps)

    station.locate = locate
    return station


def _round_lengths(toml: TomlFile) -> list[Assumption]:
    """Plans count whole metres. No train that is too long may fit, so units grow and tracks shrink."""
    rounded = []
    for section, whole in _ROUNDING.items():
        parts = toml.data.get(section)
        if not isinstance(parts, dict):
            continue
        for name, part in parts.items():
            table, key = (part, "length") if isinstance(part, dict) else (parts, name)
            with suppress(ValueError, OverflowError):  # It is refused with the rest of its part.
                if (metres := parse_metres(table.get(key))) % 1 and whole(metres) > 0:
                    table[key] = whole(metres)
                    rounded.append(f"{printable(name)} ({metres:g} m) as {whole(metres)} m")
    text = f"Lengths are whole metres, rounded to the safe side: {', '.join(rounded[:5])}"
    return [Assumption(text=text + (", and so on." if rounded[5:] else "."))] if rounded else []


def write_station(station: Station, folder: str | os.PathLike[str]) -> None:
    """Raises `InputError` unless the folder is new or empty."""
    from shunter.station.files.writing import format_description

    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder; choose another")
    texts = {DESCRIPTION: format_description(station), _TIMETABLES[0]: format_timetable(station)}
    if station.map:
        texts[MAP] = station.map.model_dump_json() + "\n"
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        write_text(folder / name, text)
