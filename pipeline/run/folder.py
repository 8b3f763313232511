"""A run's folder: its files, its lock, and finding it again."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from pipeline.errors import RunError
from pipeline.run.checkpoint import Source, read_checkpoint
from pipeline.run.problem import CHECK, PARSE, START, Method, Problem
from shunter.errors import InputError

RUNS = Path("runs")
"""Where the command line makes run folders, and looks for them."""
SWEEP_MARK = "sweep.json"


class Folder:
    """Held by one run at a time. The system frees the lock when its process ends, however it ends."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.progress = path / "progress.json"
        self.report = path / "report.html"
        self.calls = path / "calls.csv"
        self.error_log = path / "error.log"
        self._lock = FileLock(path / ".lock", blocking=False, thread_local=False)

    def finished(self, stage: str) -> Path:
        return self.path / f"{stage}.json"

    def best(self, stage: str) -> Path:
        return self.path / f"{stage}.best.json"

    def files(self, problem: Problem, method: Method) -> list[Path]:
        """All that a run may come to write."""
        names = [PARSE, START, *(stage.name for stage in method.stages), CHECK]
        checkpoints = [*map(self.finished, names), *map(self.best, names)]
        results = [self.path / problem.plan_file, self.report, self.calls]
        return [*checkpoints, self.progress, *results, self.error_log]

    @classmethod
    def of_run(cls, path: Path) -> Self:
        folder = cls(path)
        if not folder.finished(PARSE).is_file():
            raise InputError(f"{path} is not a run folder: there is no {folder.finished(PARSE)}")
        return folder

    @contextmanager
    def claiming(self) -> Iterator[None]:
        """Take the lock, and keep it until `release` unless the block fails."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
            for draft in self.path.glob(f".{'[0-9a-f]' * 16}.part"):
                draft.unlink()  # Left by a write that was killed.
            yield
        except BaseException as error:
            self.release()
            if isinstance(error, Timeout):
                raise RunError(f"{self.path} is in use by another run; wait for it to end") from None
            if isinstance(error, OSError):
                raise _unwritable(self.path, error) from None
            raise

    def release(self) -> None:
        self._lock.release()

    def set_aside(self, files: Iterable[Path], reason: str) -> Path:
        """Move files, in order, to a new subfolder: no result is ever deleted."""
        shelves = (self.path / f"{reason}-{number}" for number in count(1))
        shelf = next(shelf for shelf in shelves if not shelf.exists())
        for file in filter(Path.exists, files):
            shelf.mkdir(exist_ok=True)
            file.replace(shelf / file.name)
        return shelf


def new_run_folder(name: str) -> Path:
    """Make an empty folder under `runs/`, named after the instance and the time."""
    safe = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:50] or "run"
    stem = f"{safe}-{time.strftime('%Y%m%d-%H%M%S')}"
    number = 1
    while True:
        path = RUNS / (stem if number == 1 else f"{stem}-{number}")
        try:
            path.mkdir(parents=True)
        except OSError as error:
            if not path.exists():
                raise _unwritable(path, error) from None
            number += 1
        else:
            return path


def holds_run(folder: Path) -> bool:
    return (folder / f"{PARSE}.json").exists() or (folder / SWEEP_MARK).exists()


def source_of_run(folder: Path) -> Source:
    return read_checkpoint(folder / f"{PARSE}.json").instance.source


def latest_run(location: str) -> Path | None:
    """The folder under `runs/` in which the instance at this location was last started."""
    first_checkpoints = RUNS.glob(f"*/{PARSE}.json")
    for path in sorted(first_checkpoints, key=lambda path: (path.stat().st_mtime, path), reverse=True):
        with suppress(InputError):
            if source_of_run(path.parent).location == location:
                return path.parent
    return None


def _unwritable(path: Path, error: OSError) -> RunError:
    return RunError(
        f"cannot write to the run folder {path}: {error.strerror or error}; "
        "use a writable folder with free space"
    )
