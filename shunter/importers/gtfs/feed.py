"""The tables of a feed, in a zip archive or a folder, streamed a row at a time."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO

from shunter.errors import InputError
from shunter.importers import Progress
from shunter.limits import MAX_FEED_BYTES, MAX_FEED_ROWS_KEPT, MAX_LINE_LENGTH, MAX_STATION_NAME_LENGTH
from shunter.tables import quote
from shunter.tables.cells import tidy

_BLOCK = 2**20
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_WHOLE_NUMBER = re.compile(r"(\d{1,18})(?:\.0+)?", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OverflowError, NotImplementedError)

# The standard demands UTF-8, but older feeds have names in the code page of western Windows.
_OR_WINDOWS_1252 = "shunter-windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_OR_WINDOWS_1252, _as_windows_1252)


def plain_name(text: str) -> str:
    """A name as a station's files can hold it: on one line, and shortened to their limit."""
    name = tidy(" ".join(_CONTROL.sub(" ", tidy(text)).split()))
    return name if len(name) <= MAX_STATION_NAME_LENGTH else name[: MAX_STATION_NAME_LENGTH - 3] + "..."


@dataclass(frozen=True, slots=True)
class Row:
    source: str
    line: int
    columns: dict[str, int]
    cells: list[str]

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.source} line {self.line}: {text}")

    def text(self, column: str) -> str:
        """A column that the table lacks counts as empty."""
        return self.cells[self.columns[column]].strip() if column in self.columns else ""

    def name(self, column: str) -> str:
        return plain_name(self.text(column))

    def says(self, column: str, *codes: int) -> bool:
        """Whether an optional column holds one of these codes."""
        return self.text(column).removesuffix(".0") in map(str, codes)

    def filled(self, column: str) -> str:
        if not (text := self.text(column)):
            raise self.refusal(f"{column} is empty")
        return text

    def number(self, column: str) -> int:
        if not (match := _WHOLE_NUMBER.fullmatch(text := self.filled(column))):
            raise self.refusal(f"{column} {quote(text)} is not a whole number")
        return int(match[1])

    def time(self, column: str) -> int:
        if not (match := _TIME.fullmatch(text := self.filled(column))):
            raise self.refusal(f'{column} {quote(text)} is not a time; write it like "25:10:00"')
        hours, minutes, seconds = map(int, match.groups("0"))
        return hours * 3600 + minutes * 60 + seconds

    def day(self, column: str) -> date:
        text = self.filled(column)
        try:
            return date.fromisoformat(text)
        except ValueError:
            raise self.refusal(f'{column} {quote(text)} is not a date; write it like "20250131"') from None


@dataclass(frozen=True)
class _File:
    source: str
    size: int
    open: Callable[[], IO[bytes]]


class Feed:
    def __init__(self, path: Path, files: dict[PurePosixPath, _File], progress: Progress | None) -> None:
        self.path = path
        self._progress = progress
        folders = sorted({name.parent for name in files if name.name.lower() == "stop_times.txt"})
        if not folders:
            raise InputError(f"{path}: holds no stop_times.txt, so it is not a GTFS feed")
        if len(folders) > 1 and folders[0].parts:
            names = ", ".join(quote(str(folder)) for folder in folders[:5])
            raise InputError(f"{path}: holds several feeds, in {names}; unpack it and name one of them")
        self._files = {name.name.lower(): file for name, file in files.items() if name.parent == folders[0]}

    def has(self, table: str) -> bool:
        return table in self._files and self._files[table].size > 0

    def source(self, table: str) -> str:
        return self._files[table].source

    def column(self, table: str, column: str, beside: str) -> Iterator[tuple[str, str]]:
        """Two cells of every row. The rows are not checked, since few of them concern the station."""
        with self._open(table, (column, beside)) as (columns, records):
            first, second = columns[column], columns[beside]
            for _, cells in records:
                yield cells[first].strip(), cells[second].strip()

    def rows(
        self, table: str, column: str, wanted: Container[str], needs: Sequence[str] = ()
    ) -> Iterator[Row]:
        """The rows whose `column` is one of `wanted`. The table must also have the columns in `needs`."""
        with self._open(table, needs) as (columns, records):
            if column not in columns:
                return
            key, width, kept = columns[column], max(columns.values()) + 1, 0
            for line, cells in records:
                if cells[key].strip() not in wanted:
                    continue
                row = Row(self.source(table), line, columns, cells)
                if "".join(cells[width:]).strip():
                    raise row.refusal(
                        f"has {len(cells)} cells for {width} columns; quote any cell that holds a comma"
                    )
                if (kept := kept + 1) > MAX_FEED_ROWS_KEPT:
                    raise row.refusal(
                        f"more than the limit of {MAX_FEED_ROWS_KEPT:,} rows concern the station"
                    )
                yield row

    @contextmanager
    def _open(
        self, table: str, needs: Sequence[str]
    ) -> Iterator[tuple[dict[str, int], Iterator[tuple[int, list[str]]]]]:
        """The place of each column, and the line and cells of each row."""
        if not self.has(table):
            raise InputError(f"{self.path}: {table} is missing or empty, and every feed needs it")
        file = self._files[table]
        if file.size > MAX_FEED_BYTES:
            raise InputError(f"{file.source}: larger than the limit of {MAX_FEED_BYTES >> 30} GB")
        with _damage_refused(file.source), file.open() as stream:
            records = _records(file.source, chain.from_iterable(self._blocks(table, stream)))
            line, header = next(records, (1, []))
            names = [name.strip(' \t"\ufeff').lower() for name in header]
            for name in needs:
                if names.count(name) != 1:
                    fault = "twice" if name in names else "nowhere"
                    raise InputError(f"{file.source} line {line}: the header has the column {name} {fault}")
            yield {name: index for index, name in enumerate(names)}, records

    def _blocks(self, table: str, stream: IO[bytes]) -> Iterator[Iterator[str]]:
        """The lines of a file, a megabyte at a time."""
        file = self._files[table]
        wide = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        stream.seek(0)
        text = io.TextIOWrapper(stream, *(("utf-16", "replace") if wide else ("utf-8-sig", _OR_WINDOWS_1252)))
        line = 1
        while block := text.read(_BLOCK):
            block += (rest := text.readline(MAX_LINE_LENGTH))
            if "\0" in block:
                line += block.count("\n", 0, block.index("\0"))
                raise InputError(f"{file.source} line {line}: not text; save the file as UTF-8")
            line += block.count("\n")
            if len(rest) == MAX_LINE_LENGTH:
                raise InputError(
                    f"{file.source} line {line}: longer than the limit of {MAX_LINE_LENGTH:,} characters"
                )
            if self._progress:
                self._progress(table, stream.tell(), file.size)
            yield io.StringIO(block)


def _records(source: str, lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
    """The header and then the rows, each at least as wide as the header, with the line on which it begins."""
    skipped, header = next(((n, line) for n, line in enumerate(lines) if line.strip(" \t\n,;")), (0, ""))
    separator = max(",;\t", key=header.count)
    reader = csv.reader(chain([header], lines), delimiter=separator, skipinitialspace=True)
    line, width = skipped, 0
    try:
        for cells in reader:
            begins, line = line + 1, skipped + reader.line_num
            # A description may run over several lines, but a stray quotation mark must not swallow rows.
            if line > begins and any(
                rest.count(separator) >= width - 1 for cell in cells for rest in cell.split("\n")[1:]
            ):
                raise InputError(f"{source} line {begins}: a quotation mark is opened and not closed")
            width = width or len(cells)
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            yield begins, cells
    except csv.Error:
        raise InputError(
            f"{source} line {line + 1}: a cell is too long, or a quotation mark is opened and not closed"
        ) from None


@contextmanager
def open_feed(path: Path, progress: Progress | None = None) -> Iterator[Feed]:
    """The tables may lie at the top of the archive or folder, or together in a folder within it."""
    if path.is_dir():
        found = [file for pattern in ("*", "*/*") for file in path.glob(pattern) if file.is_file()]
        yield Feed(path, {PurePosixPath(f.relative_to(path)): _plain_file(f) for f in found}, progress)
        return
    if not path.is_file():
        raise InputError(f"{path}: there is no such file or folder")
    with path.open("rb") as stream:
        if stream.read(2) != b"PK":
            raise InputError(f"{path}: not a GTFS feed, which is a zip archive or a folder of .txt files")
        with _damage_refused(str(path)):
            archive = zipfile.ZipFile(stream)
        entries = {PurePosixPath(entry.filename.replace("\\", "/")): entry for entry in archive.infolist()}
        yield Feed(path, {n: _packed_file(path, archive, e) for n, e in entries.items()}, progress)


def _plain_file(path: Path) -> _File:
    return _File(str(path), path.stat().st_size, lambda: path.open("rb"))


def _packed_file(path: Path, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> _File:
    source = f"{path}/{entry.filename}"

    def unpack() -> IO[bytes]:
        # Only with these two methods does zipfile unpack no more than it is asked for.
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{source}: needs a password or is not packed with Deflate; unpack the archive")
        return archive.open(entry)

    return _File(source, entry.file_size, unpack)


@contextmanager
def _damage_refused(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, ValueError, OSError) as error:
        if isinstance(error, OSError) and error.filename:
            raise
        raise InputError(f"{source}: the file is damaged or incomplete; get a new copy") from None
