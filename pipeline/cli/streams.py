"""Standard output and error, in whatever state the caller left them: closed, full, or with no reader."""

import errno
import io
import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

UNUSABLE, STOPPED = 2, 130
"""Exit codes."""
_NO_READER = (errno.EPIPE, errno.EBADF, errno.ECONNRESET, errno.EINVAL)
"""Nobody wants the text, as after `| head` or `>&-`. Windows says EINVAL."""


class _Outlet(io.RawIOBase):
    """Writes to a stream until that fails, and drops what comes after."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._raw = getattr(stream.buffer, "raw", stream.buffer)
        self.failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            while not self.failure:
                if (count := self._raw.write(data)) is not None:
                    return count
                select.select([], [self._raw], [])  # The stream does not block, and is full for now.
        except OSError as error:
            self.failure = error
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()

    def isatty(self) -> bool:
        return self._stream.isatty()

    def as_text(self) -> TextIO:
        buffer = io.BufferedWriter(self)
        return io.TextIOWrapper(buffer, self._stream.encoding, "backslashreplace", line_buffering=True)


@contextmanager
def safe_streams() -> Iterator[None]:
    """No write fails. If a result was lost that somebody wanted, the exit code says so at the end."""
    # A closed stream's number would go to the next file that is opened, and a solver's log into that file.
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    nowhere = os.fdopen(number, "w")
    results = _Outlet(sys.stdout or nowhere)
    sys.stdout, sys.stderr = results.as_text(), _Outlet(sys.stderr or nowhere).as_text()
    try:
        yield
    finally:
        sys.stdout.flush()
        if results.failure and results.failure.errno not in _NO_READER:
            print(f"error: cannot write to standard output: {results.failure.strerror}", file=sys.stderr)
            sys.exit(UNUSABLE)
