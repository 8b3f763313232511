"""shunter plans the places where a railway is congested. docs/python.md describes this interface.

The packages below this one define instances, plans, file formats, checkers and generators, and none of them
solves. This file alone looks up to `pipeline`, and only when one of its names is first used.
"""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from shunter.errors import InputError, InputWarning

if TYPE_CHECKING:
    from pipeline.api import Replanned, Result, RunError, RunWarning, replan, resume, solve
    from shunter.station import Station

__all__ = [
    "InputError",
    "InputWarning",
    "Replanned",
    "Result",
    "RunError",
    "RunWarning",
    "Station",
    "replan",
    "resume",
    "solve",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "Station":
        from shunter import station

        return station.Station
    if complaint := _hidden_package():
        raise ImportError(complaint)
    from pipeline import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _main() -> None:
    """The `shunter` command."""
    if complaint := _hidden_package():
        print(f"error: {complaint}", file=sys.stderr)
        sys.exit(2)
    from pipeline.cli import main

    main()


def _hidden_package() -> str | None:
    """Two of our packages have everyday names. The user's namesake is found without being run."""
    for name in ("pipeline", "stages"):
        found, ours = find_spec(name), Path(__file__).resolve().parents[1] / name
        if found and found.origin and Path(found.origin).resolve().parent != ours:
            theirs = Path(found.origin).parent if found.submodule_search_locations else found.origin
            return f"{theirs} hides shunter's own package {name}; rename it"
    return None
