"""Runs the stages: solving, checkpoints and the command line."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeline.api import Result, RunError, RunWarning, resume, solve

__all__ = ["Result", "RunError", "RunWarning", "resume", "solve"]


def __getattr__(name: str) -> object:
    """Import on first use, so that the command line has started its clock before any library loads."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from pipeline import api

    return getattr(api, name)
