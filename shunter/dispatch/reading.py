"""Reads a problem, whether it is in DISPLIB's format or a junction with a timetable."""

import os
from dataclasses import replace
from pathlib import Path

from shunter.dispatch.delays import read_delays
from shunter.dispatch.displib import instance_in
from shunter.dispatch.instance import Instance
from shunter.dispatch.signalling import from_junction
from shunter.documents import Document
from shunter.errors import InputError
from shunter.junction import read_junction


def read_instance(path: str | os.PathLike[str], delays: str | os.PathLike[str] | None = None) -> Instance:
    """Read a DISPLIB problem, or a junction and perhaps a file of its `delays`.

    Raises `InputError` with the line and cause of each fault.
    """
    path = Path(path)
    if path.is_dir() or _is_junction(document := Document(path)):
        junction = read_junction(path)
        late, generated = ({}, False) if delays is None else read_delays(delays, junction)
        return replace(from_junction(junction, late), generated=junction.generated or generated)
    if delays is not None:
        raise InputError(f"{path}: delays go with a junction; a DISPLIB problem has them in its start_lb")
    return instance_in(document)


def _is_junction(document: Document) -> bool:
    return isinstance(document.data, dict) and not document.data.keys().isdisjoint({"format", "sections"})
