"""Files, folders and zip archives, read within the limits on size. Nothing is ever extracted to disk."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from shunter.errors import InputError
from shunter.limits import MAX_ARCHIVE_ENTRIES, MAX_BYTES
from shunter.tables.input_log import quote

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_ENTRY_SIGNATURE = b"PK\x01\x02"
_ENCRYPTED = 0x1


@contextmanager
def unreadable_refused(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def require_size(source: object, size: int, most: int = MAX_BYTES) -> None:
    if size > most:
        raise InputError(f"{source}: larger than the limit of {most >> 20} MB")


def file_size(path: Path) -> int:
    with unreadable_refused(path):
        return path.stat().st_size


def read_bytes(path: Path, most: int = MAX_BYTES) -> bytes:
    require_size(path, file_size(path), most)
    with unreadable_refused(path), path.open("rb") as file:
        content = file.read() if path.is_file() else file.read(most + 1)  # A pipe has no size.
    require_size(path, len(content), most)
    return content


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    def __init__(self, source: str, content: bytes) -> None:
        self._source = source
        if content.count(_ENTRY_SIGNATURE) > MAX_ARCHIVE_ENTRIES:
            raise InputError(f"{source}: holds more than the limit of {MAX_ARCHIVE_ENTRIES:,} files")
        with self._damage_refused():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        entries = self._zip.infolist()
        self.unpacked_size = sum(entry.file_size for entry in entries)
        if self.unpacked_size > MAX_BYTES:
            raise InputError(f"{source}: unpacks to more than the limit of {MAX_BYTES >> 20} MB")
        self._entries = {entry.filename.replace("\\", "/"): entry for entry in entries}
        if len(self._entries) < len(entries):
            raise InputError(f"{source}: holds two files of the same name; make the archive again")

    @property
    def names(self) -> list[str]:
        return [name for name in self._entries if not name.endswith("/")]

    @property
    def is_workbook(self) -> bool:
        """Workbooks of Excel and LibreOffice are zip archives too."""
        return not {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}.isdisjoint(self._entries)

    def read(self, name: str) -> bytes:
        entry = self._entries[name]
        if entry.flag_bits & _ENCRYPTED:
            raise InputError(f"{self._source}: {quote(name)} needs a password; unpack the archive first")
        # Only with these methods does zipfile stop unpacking at the size asked for.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{self._source}: {quote(name)} is not packed with Deflate; unpack the archive first"
            )
        with self._damage_refused(), self._zip.open(entry) as file:
            return file.read(entry.file_size + 1)

    @contextmanager
    def _damage_refused(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, RuntimeError):
            raise InputError(
                f"{self._source}: the archive is damaged or incomplete; get a new copy"
            ) from None


class Listing(NamedTuple):
    names: list[PurePosixPath]
    """Of the files that may hold tables, relative to the folder or archive."""
    read: Callable[[list[PurePosixPath]], dict[str, bytes]]
    """Gives the content of the chosen files, under the names that messages use."""


def list_folder(folder: Path) -> Listing:
    """The files in a folder and in its direct subfolders, where unpacking an archive may have put them."""

    def read(names: list[PurePosixPath]) -> dict[str, bytes]:
        require_size(folder, sum(file_size(folder / name) for name in names))
        return {_shown(name): read_bytes(folder / name) for name in names}

    with unreadable_refused(folder):
        paths = {
            PurePosixPath(p.relative_to(folder).as_posix()): p
            for p in (*folder.iterdir(), *folder.glob("*/*"))
        }
        # A broken link stays listed, so that it is reported instead of passing for an absent table.
        names = [
            name for name, p in paths.items() if _may_hold_tables(name) and (p.is_file() or not p.exists())
        ]
    return Listing(sorted(names), read)


def list_archive(archive: Archive) -> Listing:
    stored = {PurePosixPath(name): name for name in archive.names}
    return Listing(
        sorted(filter(_may_hold_tables, stored)),
        lambda names: {_shown(name): archive.read(stored[name]) for name in names},
    )


def _may_hold_tables(name: PurePosixPath) -> bool:
    """Leave out, too, what macOS and an open spreadsheet put beside the real files."""
    litter = any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in name.parts)
    return name.suffix.lower() in SUFFIXES and not litter


def _shown(name: PurePosixPath) -> str:
    return "".join(c if c.isprintable() else "?" for c in name.name)
