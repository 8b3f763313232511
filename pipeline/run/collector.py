"""Keeps Python's garbage collector from walking a plan over and over while it is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

NEW_OBJECTS = 1_000_000
"""Between collections. A ten-week plan is half a million tuples, and none of them is in a cycle."""


@contextmanager
def collecting_rarely() -> Iterator[None]:
    young, *older = gc.get_threshold()
    if not 0 < young < NEW_OBJECTS:  # The caller, or a run in another thread, has seen to it.
        yield
        return
    gc.set_threshold(NEW_OBJECTS, *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
