"""`import.json`: where a station's timetable came from, and its rows before anyone edited them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import orjson

from shunter.documents import Document
from shunter.site.instance import Frozen
from shunter.station.model import TimetableRow
from shunter.tables import write_text

RECORD = "import.json"


class ImportRecord(Frozen):
    version: Literal[1] = 1
    feed: str
    station: str
    trains: tuple[TimetableRow, ...]


def write_record(folder: Path, feed: Path, station: str, trains: Sequence[TimetableRow]) -> None:
    source = {"feed": str(feed.resolve()), "station": station}
    record = {key: text.encode(errors="replace").decode() for key, text in source.items()}
    rows = [{key: value for key, value in row if value not in (None, "", ())} for row in trains]
    write_text(folder / RECORD, orjson.dumps({"version": 1, **record, "trains": rows}).decode() + "\n")


def read_record(folder: Path) -> ImportRecord | None:
    return Document(folder / RECORD).parse(ImportRecord) if (folder / RECORD).exists() else None
