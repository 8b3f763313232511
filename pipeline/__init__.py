"""Runs the stages: solving, checkpoints and the command line."""

from typing import TYPE_CHECKING

import shunter

if TYPE_CHECKING:
    from pipeline.api import Result, RunError, RunWarning, resume, solve

__all__ = ["Result", "RunError", "RunWarning", "resume", "solve"]


def __getattr__(name: str) -> object:
    """These are the front door's names too, and it loads them on first use."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(shunter, name)
