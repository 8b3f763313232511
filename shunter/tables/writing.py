"""Write tables in the challenge's form: UTF-8, `;` between cells and one more at the line's end."""

import csv
import io
import os
import re
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path

from shunter.tables.cells import FORMULA_STARTS

_FORMULA_LIKE = re.compile(rf'[;\n]"?[{re.escape("".join(FORMULA_STARTS))}]')
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def format_table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header. Text that a spreadsheet would run as a formula gets an apostrophe."""
    text = _joined(rows)
    if _FORMULA_LIKE.search(text):
        return _joined(map(_as_text, row) for row in rows)
    return text


def _joined(rows: Iterable[Iterable[str]]) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=";", lineterminator="\n").writerows((*row, "") for row in rows)
    return out.getvalue()


def _as_text(cell: str) -> str:
    return "'" + cell if cell.startswith(FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step, so that a full disk or a kill leaves the old one whole."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        path.write_bytes(text.encode())
        return
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
