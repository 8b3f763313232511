"""What a run borrows from its process, and gives back: the signal handlers and the garbage collector."""

import gc
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

SIGNALS = (signal.SIGINT, signal.SIGTERM)
ECHO_SECONDS = 0.25
"""A signal that follows the first so soon is the same one: `timeout` sends it to us and then to our group."""


@contextmanager
def catching_interrupts(interrupt: threading.Event, *, pass_on: bool) -> Iterator[None]:
    """Ctrl-C or SIGTERM asks a run to wind up. A second Ctrl-C stops it at once.

    With `pass_on`, SIGTERM is raised again after the block, since it was meant for the whole program.
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # Only the main thread receives signals.
        return
    first_heard: dict[int, float] = {}

    def wind_up(number: int, _frame: FrameType | None) -> None:
        first_heard.setdefault(number, now := time.monotonic())
        if number == signal.SIGINT and now - min(first_heard.values()) > ECHO_SECONDS:
            raise KeyboardInterrupt
        # Set from another thread: this one may have been caught holding the event's lock.
        threading.Thread(target=interrupt.set).start()

    previous = {number: signal.signal(number, wind_up) for number in SIGNALS}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler or signal.SIG_DFL)
        if pass_on and signal.SIGTERM in first_heard:
            signal.raise_signal(signal.SIGTERM)


NEW_OBJECTS = 1_000_000
"""Between collections. A ten-week plan is half a million tuples, and none of them is in a cycle."""


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Keep the garbage collector from walking a plan over and over while it is built."""
    young, *older = gc.get_threshold()
    if not 0 < young < NEW_OBJECTS:  # The caller, or a run in another thread, has seen to it.
        yield
        return
    gc.set_threshold(NEW_OBJECTS, *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
