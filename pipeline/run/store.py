"""Writes a run's files. A write that fails costs the run nothing but that file."""

import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from pipeline.errors import RunWarning
from pipeline.run.checkpoint import Header, write_document
from pipeline.run.folder import Folder
from pipeline.run.progress import Progress


class Store:
    """Without a folder it writes nothing, and builds nothing. One thread writes the checkpoints, in order."""

    def __init__(self, folder: Folder | None, header: Header, progress: Progress) -> None:
        self.folder = folder
        self.header = header
        self.progress = progress
        self._warned = False
        self._writer = ThreadPoolExecutor(1, "checkpoints")
        self._queued: list[Future[bool]] = []

    def checkpoint(self, stage: str, data: object, cost: float | None = None) -> dict[str, object]:
        header = self.header.model_copy(update={"settings": self.progress.settings})
        return {"stage": stage, **header.model_dump(), "cost": cost, "data": data}

    def save(self, stage: str, encode: Callable[[], object], cost: float | None, *, finished: bool) -> None:
        if self.folder:
            path = self.folder.finished(stage) if finished else self.folder.best(stage)
            self._queue(path, lambda: self.checkpoint(stage, encode(), cost))

    def save_progress(self) -> None:
        if self.folder:
            document = self.progress.as_document()
            self._queue(self.folder.progress, lambda: document)

    def wait(self) -> None:
        """Until all that was saved is on disk."""
        queued, self._queued = self._queued, []
        for write in queued:
            write.result()

    def close(self) -> None:
        self._writer.shutdown()
        if self.folder:
            self.folder.release()

    def _queue(self, path: Path, content: Callable[[], dict[str, object]]) -> None:
        self._queued.append(self._writer.submit(self.attempt, path, lambda: write_document(path, content())))

    def save_traceback(self, error: Exception) -> Path | None:
        if not self.folder:
            return None
        path, text = self.folder.error_log, "".join(traceback.format_exception(error))
        return path if self.attempt(path, lambda: path.write_bytes(text.encode(errors="replace"))) else None

    def attempt(self, path: Path, write: Callable[[], object]) -> bool:
        try:
            write()
        except OSError as error:
            if not self._warned:
                self._warned = True
                cause = error.strerror or error
                message = f"cannot write {path}: {cause}; the run goes on, and earlier checkpoints are whole"
                warnings.warn(RunWarning(message), stacklevel=1)
            return False
        return True
