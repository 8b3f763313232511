"""Workbooks: `.xls`, `.xlsx` and `.ods`.

They are opened in a process of their own. The library lays each sheet out as a full rectangle, and when a
damaged file or one far-off cell makes that too large, it may abort the process instead of raising an error.
"""

import json
import subprocess
import sys
from pathlib import Path

from shunter import limits
from shunter.errors import InputError
from shunter.tables.input_log import quote
from shunter.tables.sheet import Sheet

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_DUMPER = Path(__file__).with_name("workbook_dump.py")


def read_workbook(source: str, content: bytes) -> list[Sheet]:
    bounds = (limits.MAX_ROWS, limits.MAX_CELLS, limits.MAX_WORKBOOK_MEMORY)
    command = [sys.executable, "-P", str(_DUMPER), *map(str, bounds)]
    try:
        dump = subprocess.run(
            command, input=content, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS, check=True
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{source}: not opened within the limit of {limits.MAX_WORKBOOK_SECONDS} s; save it as CSV"
        ) from None
    except subprocess.CalledProcessError:
        raise InputError(
            f"{source}: the workbook is damaged, or has a cell so far from its table that the sheet passes "
            "the limit on size; save it again, or save its tables as CSV"
        ) from None
    answer = json.loads(dump.stdout)
    if "refusal" in answer:
        raise InputError(f"{source}: {answer['refusal']}")
    return [
        Sheet(f"{source} sheet {quote(title)}", rows, numbers, unit="row", title=title, decimal_mark=".")
        for title, rows, numbers in answer["sheets"]
    ]
