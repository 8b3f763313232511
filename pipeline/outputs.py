"""The files that a command writes for its user."""

import os
from pathlib import Path

from shunter.errors import InputError


def prepare_output(output: Path | None, *inputs: Path) -> None:
    """Find out before the work, not after it, whether the file can be written."""
    if output is None:
        return
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is one of the inputs; name another file with -o")
    output.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise InputError(f"{output} is read-only, or its folder is; choose another place")
