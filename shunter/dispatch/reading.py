"""Read a problem."""

import os
from pathlib import Path

from shunter.dispatch.displib import instance_in
from shunter.dispatch.instance import Instance
from shunter.documents import Document


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Read a DISPLIB problem. Raises `InputError` with the line and cause of each fault."""
    return instance_in(Document(Path(path)))
