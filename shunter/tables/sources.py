"""Find the sheet of each table in whatever the user points at: a folder, an archive or a single file."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from shunter.errors import InputError
from shunter.tables.files import (
    SUFFIXES,
    Archive,
    Listing,
    is_zip,
    list_archive,
    list_folder,
    read_bytes,
    unreadable_refused,
)
from shunter.tables.header import find_header
from shunter.tables.input_log import InputLog, nearest, quote
from shunter.tables.loading import legacy_encoding, load_sheets, require_few_loaded, require_few_rows
from shunter.tables.schema import Schema, fold
from shunter.tables.sheet import Sheet

SEVERAL_BUNDLES = "Several files hold all the tables, and only one is read"
UNKNOWN_TABLE = "Files and sheets that are none of the tables are ignored"
NEWER_BUNDLE = "The separate tables are read, and not the newer file that holds them all; name it to read it"

_NO_TABLE = re.compile(r"\.txt$|readme|notes?\b|plan", re.IGNORECASE)
"""Files that commonly lie beside a set of tables."""


@dataclass
class Found:
    sheets: dict[Schema, Sheet | None] = field(default_factory=dict)
    """`None` for a table that is there but was refused."""
    strangers: list[str] = field(default_factory=list)
    """Names of files or sheets that match no table; one may be a misspelling."""

    def misspelling_of(self, schema: Schema) -> str | None:
        by_key = {_key(name): name for name in self.strangers}
        close = nearest(fold(schema.name), by_key) if by_key else None
        return by_key[close] if close else None


def find_sheets(path: Path, schemas: Collection[Schema], bundle: str, log: InputLog) -> Found:
    """Among many files, those named after the tables count; failing them, the one named `bundle`."""
    opened = _open(path)
    if isinstance(opened, bytes):
        return _unbundle(path.name, opened, schemas, log)
    keys = {fold(schema.name) for schema in schemas}
    names = _in_one_folder(path, opened.names, keys | {fold(bundle)})
    if any(_key(name.name) in keys for name in names):
        _name_unread_files(path, [name for name in names if _key(name.name) not in keys], keys, bundle, log)
        return _separate_files(opened, names, schemas, log)
    bundles = [name for name in names if _key(name.name) == fold(bundle)] or names
    if not bundles or (len(bundles) > 1 and _key(bundles[0].name) != fold(bundle)):
        raise InputError(
            f"{path}: holds no tables; expected files such as {_example(schemas)}, or {bundle}.csv"
        )
    if len(bundles) > 1:
        log.note(
            SEVERAL_BUNDLES, path.name, f"reading {quote(bundles[0].name)}; name another to read that one"
        )
    [(source, content)] = opened.read(bundles[:1]).items()
    return _unbundle(source, content, schemas, log)


def find_sheet(path: Path, schema: Schema, log: InputLog) -> Sheet:
    """The sheet of a table that stands alone, whatever its file is called."""
    opened = _open(path)
    if isinstance(opened, bytes):
        files = {path.name: opened}
    elif path.is_dir() or len(opened.names) != 1:
        raise InputError(f"{path}: a folder or an archive; name the one file that holds the {schema.name}")
    else:
        files = opened.read(opened.names)
    require_few_rows(files)
    [(source, content)] = files.items()
    return _pick(source, load_sheets(source, content, [schema], legacy_encoding(files, log)), schema, log)


def _open(path: Path) -> Listing | bytes:
    with unreadable_refused(path):
        if path.is_dir():
            return list_folder(path)
    content = read_bytes(path)
    if is_zip(content) and not (archive := Archive(path.name, content)).is_workbook:
        return list_archive(archive)
    return content


def _key(name: str) -> str:
    """What a file, sheet or banner is called, less its case and its endings, as in `Gates.csv.txt`."""
    name = name.strip()
    while name.lower().endswith(SUFFIXES):
        name = name.rpartition(".")[0]
    return fold(name)


def _example(schemas: Collection[Schema]) -> str:
    return f"{next(iter(schemas)).name}.csv"


def _in_one_folder(path: Path, names: list[PurePosixPath], keys: set[str]) -> list[PurePosixPath]:
    """The files of the topmost folder that holds tables."""
    folders = {name.parent for name in names if _key(name.name) in keys}
    if not folders:
        return names
    depth = min(len(folder.parts) for folder in folders)
    topmost = sorted(folder for folder in folders if len(folder.parts) == depth)
    if len(topmost) > 1:
        listed = ", ".join(quote(str(folder)) for folder in topmost[:5])
        raise InputError(f"{path}: holds tables in {len(topmost)} folders, such as {listed}; give just one")
    return [name for name in names if name.parent == topmost[0]]


def _separate_files(
    listing: Listing, names: list[PurePosixPath], schemas: Collection[Schema], log: InputLog
) -> Found:
    by_key = {fold(schema.name): schema for schema in schemas}
    found = Found(strangers=[name.name for name in names if _key(name.name) not in by_key])
    files = listing.read([name for name in names if _key(name.name) in by_key])
    require_few_rows(files)
    legacy = legacy_encoding(files, log)
    for source, content in files.items():
        schema = by_key[_key(source)]
        if rivals := [other for other in files if _key(other) == _key(source) and other != source]:
            if schema not in found.sheets:
                log.refuse(source, f"{rivals[0]} holds the same table; remove one of the two")
            found.sheets[schema] = None
            continue
        try:
            found.sheets[schema] = _pick(source, load_sheets(source, content, [schema], legacy), schema, log)
        except InputError as error:
            found.sheets[schema] = None
            log.adopt(error)
        require_few_loaded([sheet for sheet in found.sheets.values() if sheet and sheet.unit == "row"])
    return found


def _unbundle(source: str, content: bytes, schemas: Collection[Schema], log: InputLog) -> Found:
    require_few_rows({source: content})
    by_key = {fold(schema.name): schema for schema in schemas}
    found = Found()
    for whole in load_sheets(source, content, schemas, legacy_encoding({source: content}, log)):
        for sheet in whole.sections():
            schema = by_key.get(_key(sheet.title))
            if schema is None:
                found.strangers.append(sheet.title)
                _name_unread_sheet(sheet, log)
            elif not sheet.rows and whole.rows and sheet.title == whole.title:
                continue  # The sheet is named after a table, and has banners as well.
            elif schema in found.sheets:
                place = sheet.place(sheet.labels[0]) if sheet.labels else sheet.source
                log.refuse(place, f"a second table {schema.name}; remove one of the two")
            else:
                found.sheets[schema] = sheet
    if not found.sheets:
        raise InputError(
            f"{source}: not a whole set of tables; give the folder or zip that holds {_example(schemas)} "
            "and the rest, a workbook with a sheet for each, "
            f"or one file with banners like /***/{_example(schemas)}/***/"
        )
    return found


def _pick(source: str, sheets: list[Sheet], schema: Schema, log: InputLog) -> Sheet:
    """The one sheet of a workbook that holds the table; others may hold notes."""
    if len(sheets) < 2:
        return sheets[0] if sheets else Sheet(source, [], [])
    fitting = [sheet for sheet in sheets if find_header(sheet, schema) is not None]
    if len(fitting) > 1:
        fitting = [sheet for sheet in fitting if _key(sheet.title) == fold(schema.name)] or fitting
    if len(fitting) > 1:
        titles = " and ".join(quote(sheet.title) for sheet in fitting[:2])
        raise InputError(f'{source}: sheets {titles} both hold the table; name the right one "{schema.name}"')
    chosen = (fitting or sheets)[0]
    for sheet in sheets:
        if sheet is not chosen:
            _name_unread_sheet(sheet, log)
    return chosen


def _name_unread_sheet(sheet: Sheet, log: InputLog) -> None:
    if sheet.holds_a_table:
        what = quote(sheet.title) if sheet.title else "the rows above the first banner"
        log.note(UNKNOWN_TABLE, sheet.place(sheet.labels[0]), what)


def _name_unread_files(
    path: Path, unread: list[PurePosixPath], keys: set[str], bundle: str, log: InputLog
) -> None:
    """The file that holds all tables lies beside them as published, and counts only once it is edited."""
    for name in unread:
        key = _key(name.name)
        if key == fold(bundle):
            if path.is_dir() and _is_newest(path / name, keys):
                log.note(NEWER_BUNDLE, path.name, quote(name.name))
        elif not _NO_TABLE.search(name.name) or any(table in key for table in keys) or nearest(key, keys):
            log.note(UNKNOWN_TABLE, path.name or str(path), quote(name.name))


def _is_newest(file: Path, keys: set[str]) -> bool:
    """By more than the minute that unpacking or copying may take."""
    with suppress(OSError):
        tables = (other for other in file.parent.iterdir() if _key(other.name) in keys)
        return all(file.stat().st_mtime > table.stat().st_mtime + 60 for table in tables)
    return False
