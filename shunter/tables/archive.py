"""Zip archives, read in memory. Nothing is ever extracted to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from shunter.errors import InputError
from shunter.limits import MAX_ARCHIVE_ENTRIES, MAX_BYTES
from shunter.tables.problems import quote

_ENTRY_SIGNATURE = b"PK\x01\x02"
_ENCRYPTED = 0x1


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
