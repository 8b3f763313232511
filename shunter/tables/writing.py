"""Write tables in the challenge's form: UTF-8, `;` between cells and one more at the line's end."""

import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from shunter.tables.cells import FORMULA_STARTS

_FORMULA_LIKE = re.compile(rf'[{re.escape("".join(FORMULA_STARTS))}](?:(?<=[;\n].)|(?<=[;\n]".))')
"""It looks for the sign first, since signs are rare and separators are not."""
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def format_table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header. Text that a spreadsheet would run as a formula gets an apostrophe."""
    text = _joined(rows)
    if _FORMULA_LIKE.search(text):
        return _joined([[*map(_as_text, row)] for row in rows])
    return text


def _joined(rows: Sequence[Sequence[str]]) -> str:
    plain = "".join([";".join(row) + ";\n" for row in rows])
    has_no_separators = plain.count(";") == sum(map(len, rows)) and plain.count("\n") == len(rows)
    if has_no_separators and '"' not in plain and "\r" not in plain:
        return plain  # No cell needs quotes, and this is several times as fast.
    out = io.StringIO()
    csv.writer(out, delimiter=";", lineterminator="\n").writerows((*row, "") for row in rows)
    return out.getvalue()


def _as_text(cell: str) -> str:
    return "'" + cell if cell.startswith(FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a full disk or a kill leaves the old one whole."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        path.write_bytes(content)
        return
    if path == Path("/dev/stdout"):  # It leads to a file, which holds the rest of what is printed.
        with open(1, "wb", closefd=False) as stream:
            stream.write(content)
        return
    target = path.resolve()
    draft = draft_in(target.parent)
    try:
        with draft.open("xb") as file:
            _copy_permissions(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def draft_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}.part"


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as there is an old file, and the user and the file system allow it."""
    with suppress(OSError, AttributeError):  # Windows has no `chown`.
        status = old.stat()
        os.chown(new, -1, status.st_gid)
        os.chown(new, status.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(old, new)
        os.utime(new)
