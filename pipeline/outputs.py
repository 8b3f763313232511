"""The files that commands write for their user.

A command asks here before it starts its work. An output never replaces an input or a file of another run,
it has the format that its name says, and it is whole or absent.
"""

import csv
import io
import os
import re
import shutil
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pipeline.run import Problem, Source
from pipeline.run.folder import Folder, holds_run
from shunter.errors import InputError
from shunter.tables.cells import tidy
from shunter.tables.writing import draft_in, write_bytes


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]


TABLE = Format("a table", (".csv", ".xlsx", ".zip"))
JSON = Format("JSON", (".json",))
PAGE = Format("an HTML page", (".html", ".htm"))
WORKBOOK = Format("an Excel workbook", (".xlsx",))

_NAMES_A_FORMAT = re.compile(
    r"\.([ct]sv|xls[xmb]?|od[st]|numbers|parquet|jsonl?|toml|ya?ml|xml|html?|pdf|docx?|pptx?|png|jpe?g|svg"
    r"|zip|t?gz|bz2|xz|7z|tar)"
)
"""Any other ending, such as .txt or .sol, promises nothing about the content."""
_SUBFOLDER_OF_RUN = re.compile(r"(earlier|damaged)-\d+|runs")


@dataclass(frozen=True)
class OutputFile:
    path: Path
    format: Format

    def write(self, content: str | bytes) -> None:
        """A table is given as CSV, and becomes a workbook or an archive if the name says so."""
        data = content.encode() if isinstance(content, str) else content
        suffix = self.path.suffix.lower()
        if self.format is TABLE and suffix == ".xlsx":
            data = _as_workbook(data)
        elif self.format is TABLE and suffix == ".zip":
            data = as_archive("plan.csv", data)
        write_bytes(self.path, data)

    def write_by(self, write: Callable[[Path], None]) -> None:
        """For content from a function such as `write_plan`, which replaces its file in one step."""
        if self.path.suffix.lower() not in (".xlsx", ".zip"):
            write(self.path)
            return
        with TemporaryDirectory() as scratch:
            write(table := Path(scratch, "table.csv"))
            self.write(table.read_bytes())


def file_output(
    path: Path,
    format: Format,
    inputs: Sequence[Path] = (),
    *,
    new: bool = False,
    own_run: Path | None = None,
    read: Callable[[Path], object] | None = None,
) -> OutputFile:
    """Raise `InputError` unless the file may and can be written. With `new`, it must not exist.

    `inputs` are the files and folders that were read. In such a folder, and in the run folder `own_run`, only
    an earlier output is replaced: a page, a workbook of ours, or a text file that `read` accepts.
    """
    if new and path.exists():
        raise InputError(f"{path} exists; remove it, or choose another name")
    if path.is_file():
        was_read = any(given.exists() and path.samefile(given) for given in inputs)
        if was_read or (_in_any(path, inputs) and not _is_earlier_output(path, format, read)):
            raise InputError(f"{path} is one of the inputs; name another file with -o")
        run = _run_around(path)
        if run and not (own_run and run == own_run.resolve() and _is_earlier_output(path, format, read)):
            raise InputError(f"{path} belongs to the run in {run}; name another file with -o")
    _require_name(path, format)
    _require_writable(path)
    return OutputFile(path, format)


def plan_output(
    path: Path, problem: Problem, instance: object, source: Source, method: str, run_dir: Path | None
) -> OutputFile:
    """Where a run is to deliver its plan. Its folder need not exist yet."""
    format = JSON if problem.plan_file.endswith(".json") else TABLE
    if run_dir:
        folder, target = Folder(run_dir.resolve()), path.resolve()
        if target == folder.path / problem.plan_file:
            return OutputFile(path, format)
        if folder.path.is_relative_to(target) or target in folder.files(problem, problem.methods[method]()):
            raise InputError(f"{path} is needed by the run in {run_dir}; name another file with -o")
    return file_output(
        path, format, source.inputs, own_run=run_dir, read=lambda file: problem.read_plan(file, instance)
    )


@contextmanager
def folder_output(path: Path) -> Iterator[Path]:
    """Give a folder to fill, whose content appears at `path` only if the block succeeds."""
    # Hidden entries do not count, since a command that was killed leaves its draft as one.
    if path.exists() and (not path.is_dir() or any(path.glob("[!.]*"))):
        raise InputError(f"{path} exists and is not an empty folder; choose another")
    if _NAMES_A_FORMAT.fullmatch(path.suffix.lower()) and not path.exists():
        raise InputError(f"{path} would be a folder; leave out {path.suffix}")
    target = path.resolve()
    # A folder that exists is filled, not replaced: it keeps its permissions, and may be the working one.
    scratch = draft_in(target if target.exists() else target.parent)
    draft = scratch / target.name
    try:
        draft.mkdir(parents=True)
        yield draft
        if scratch.parent == target:
            for entry in list(draft.iterdir()):
                entry.rename(target / entry.name)
        else:
            draft.rename(target)
    except OSError as error:
        if error.filename is None or str(error.filename).startswith(str(scratch)):
            error.filename = str(path)  # The user has never heard of the draft.
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def as_archive(name: str, content: bytes) -> bytes:
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


def _as_workbook(table: bytes) -> bytes:
    from pipeline.reports.workbook import WorkbookSheet, format_workbook

    text = table.decode("utf-8-sig")
    lines = csv.reader(io.StringIO(text), delimiter=";" if ";" in text.partition("\n")[0] else ",")
    header, *rows = ([tidy(cell) for cell in line] for line in lines)
    whole_rows = [row + [""] * (len(header) - len(row)) for row in rows]
    return format_workbook([WorkbookSheet("Plan", list(filter(None, header)), whole_rows)])


def _require_name(path: Path, format: Format) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    suffix = path.suffix.lower()
    if suffix not in format.suffixes and (format is WORKBOOK or _NAMES_A_FORMAT.fullmatch(suffix)):
        raise InputError(f"{path} would be {format.name}; end its name with {' or '.join(format.suffixes)}")


def _require_writable(path: Path) -> None:
    needed = [path] if path.exists() else []
    if path.is_file() or not path.exists():  # Only a pipe or a device is written in place.
        path.parent.mkdir(parents=True, exist_ok=True)
        needed.append(path.resolve().parent)
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"{path} is read-only, or its folder is; choose another place")


def _in_any(path: Path, inputs: Sequence[Path]) -> bool:
    """Readers look in a folder and in its direct subfolders. Either may hold a link to the file."""
    entries = (entry for given in inputs for pattern in ("*", "*/*") for entry in given.glob(pattern))
    return any(entry.is_file() and entry.samefile(path) for entry in entries)


def _run_around(path: Path) -> Path | None:
    """The folder of a run or a sweep, or the subfolder of one, in which the file lies."""
    folder = path.resolve().parent
    below = _SUBFOLDER_OF_RUN.fullmatch(folder.name) and holds_run(folder.parent)
    return folder if below or holds_run(folder) else None


def _is_earlier_output(path: Path, format: Format, read: Callable[[Path], object] | None) -> bool:
    if path.suffix.lower() == ".xlsx":
        with suppress(BadZipFile, KeyError), ZipFile(path) as book:
            return b"lastModifiedBy>shunter<" in book.read("docProps/core.xml")
    elif read:
        with suppress(InputError, Warning), warnings.catch_warnings(action="error"):
            read(path)
            return True
    return format is PAGE and path.resolve().suffix.lower() in PAGE.suffixes
