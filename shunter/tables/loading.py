"""From files to sheets, within the limits on size. A file's content tells its form; its name does not."""

from collections.abc import Collection, Mapping

from shunter.encoding import GUESSED, guess_encoding, is_unicode
from shunter.errors import InputError
from shunter.limits import MAX_CELLS, MAX_ROWS
from shunter.tables.files import Archive, is_zip
from shunter.tables.input_log import InputLog
from shunter.tables.schema import Schema
from shunter.tables.sheet import Sheet
from shunter.tables.text import SEPARATORS, read_text_sheet
from shunter.tables.workbook import XLS_SIGNATURE, read_workbook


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


def legacy_encoding(files: Mapping[str, bytes], log: InputLog) -> str | None:
    """The one encoding that is assumed for all of the text files that are not Unicode."""
    legacy = {name: it for name, it in files.items() if not _is_workbook(it) and not is_unicode(it)}
    if not legacy:
        return None
    encoding, reading = guess_encoding(legacy.values())
    log.note(GUESSED, ", ".join(legacy), reading)
    return encoding


def load_sheets(source: str, content: bytes, schemas: Collection[Schema], legacy: str | None) -> list[Sheet]:
    """The sheets of a workbook, or the one sheet of a text file."""
    if is_zip(content) and not Archive(source, content).is_workbook:
        raise InputError(f"{source}: an archive where a table is expected; unpack it first")
    if _is_workbook(content):
        return read_workbook(source, content)
    names = {name for schema in schemas for name in schema.by_name}
    return [read_text_sheet(source, content, names, legacy)]
