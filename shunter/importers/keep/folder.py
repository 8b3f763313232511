"""The folder of a station that is kept, and its copy for other days."""

import datetime as dt
import re
import shutil
import warnings
from pathlib import Path

from shunter.encoding import decode
from shunter.errors import InputError
from shunter.importers.keep.next_days import NextDays
from shunter.importers.keep.record import read_record
from shunter.station.files.folder import DESCRIPTION, MAP, read_station, station_files, station_folder
from shunter.station.files.timetable import format_timetable, read_own_columns
from shunter.tables import write_text


class KeptFolder:
    def __init__(self, path: Path) -> None:
        self._folder = station_folder(path)
        if not self._folder.is_dir():
            raise InputError(f"{path}: there is no such station")
        with warnings.catch_warnings(action="ignore"):  # Whatever still holds is said of the copy.
            self.station = read_station(self._folder)
        self.record = read_record(self._folder)

    @property
    def next_day(self) -> dt.date | None:
        dates = (it.date for it in self.station.trains if it.date)
        last = self.station.last_day or max(dates, default=self.station.first_day)
        return last + dt.timedelta(1) if last else None

    def write(self, days: NextDays, folder: Path) -> None:
        """In `station.toml` only the dates change. Columns that the planner added go with their trains."""
        description, timetable = station_files(self._folder)
        text = decode(description.name, description.read_bytes())
        for key in ("first_day", "last_day"):
            setting = rf"""(?m)^(\s*["']?{key}["']?\s*=\s*)[^#\r\n]*[^#\s]"""
            text = re.sub(setting, rf"\g<1>{getattr(days.station, key)}", text, count=1)
        (folder / DESCRIPTION).write_bytes(text.encode())
        own = read_own_columns(timetable, self.station)
        carried = {row: own[source] for row, source in days.sources.items()}
        write_text(folder / "timetable.csv", format_timetable(days.station, carried))
        if (self._folder / MAP).exists():
            shutil.copyfile(self._folder / MAP, folder / MAP)
