"""The files of a folder or an archive, seen alike."""

from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from shunter.tables.archive import Archive
from shunter.tables.loading import file_size, read_bytes, require_size, unreadable_refused

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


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
