"""From files to sheets, within the limits on size. A file's content tells its form; its name does not."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from shunter.errors import InputError
from shunter.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS
from shunter.tables.archive import Archive, is_zip
from shunter.tables.layout import Layout
from shunter.tables.sheet import Sheet
from shunter.tables.text import SEPARATORS, read_text_sheet
from shunter.tables.workbook import XLS_SIGNATURE, read_workbook


@contextmanager
def unreadable_refused(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def require_size(source: object, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{source}: larger than the limit of {MAX_BYTES >> 20} MB")


def file_size(path: Path) -> int:
    with unreadable_refused(path):
        return path.stat().st_size


def read_bytes(path: Path) -> bytes:
    require_size(path, file_size(path))
    with unreadable_refused(path), path.open("rb") as file:
        content = file.read() if path.is_file() else file.read(MAX_BYTES + 1)  # A pipe has no size.
    require_size(path, len(content))
    return content


def require_few_rows(files: Mapping[str, bytes]) -> None:
    """Count the lines and cells of text files before any is built. Workbooks are counted when opened."""
    rows = cells = 0
    for source, content in files.items():
        if not _is_workbook(content):
            rows += max(content.count(b"\n"), content.count(b"\r"))
            _require_counts(source, rows, cells)
            cells += sum(map(content.count, SEPARATORS.encode()))
            _require_counts(source, rows, cells)


def require_few_loaded(sheets: Collection[Sheet]) -> None:
    rows = cells = 0
    for sheet in sheets:
        rows += len(sheet.rows)
        cells += sum(map(len, sheet.rows)) - len(sheet.rows)
        _require_counts(sheet.source, rows, cells)


def _require_counts(source: str, rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{source}: takes the input past the limit of {MAX_ROWS:,} rows")
    if cells > MAX_CELLS:
        raise InputError(f"{source}: takes the input past the limit of {MAX_CELLS:,} cells")


def _is_workbook(content: bytes) -> bool:
    return is_zip(content) or content.startswith(XLS_SIGNATURE)


def load_sheets(source: str, content: bytes, layouts: Collection[Layout]) -> list[Sheet]:
    """The sheets of a workbook, or the one sheet of a text file."""
    if is_zip(content) and not Archive(source, content).is_workbook:
        raise InputError(f"{source}: an archive where a table is expected; unpack it first")
    if _is_workbook(content):
        return read_workbook(source, content)
    names = {name for layout in layouts for name in layout.folded_header}
    return [read_text_sheet(source, content, names)]
