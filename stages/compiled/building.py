"""Compiles what the cache lacks, on all cores.

Each process translates the functions that nobody else has claimed. This file is also the script of the
processes that are started to share the work.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name

from stages.compiled import cache
from stages.compiled.linking import link
from stages.compiled.routine import Routine, digest, reached_from
from stages.compiled.translation import translate

ROUTINES_PER_PROCESS = 30
"""Fewer do not repay the start of a process."""
MOST_PROCESSES = 6
TRANSLATION_SHARE = 0.6
"""Of the whole wait, roughly."""
PATIENCE_SECONDS = 600
"""With another process that is compiling the same code."""


def build(entry_points: Sequence[Routine], tell: Callable[[float], None]) -> bytes:
    """Returns one library for them all, which is also cached under each of them."""
    routines = reached_from(entry_points)
    bitcode = {routine: cache.read(cache.bitcode_name(routine)) or b"" for routine in routines}
    missing = [routine for routine in routines if not bitcode[routine]]
    with _other_processes(entry_points, len(missing)), _no_collection():
        # The second pass waits for what others had claimed in the first.
        for seconds in (0, PATIENCE_SECONDS):
            for number, routine in enumerate(missing):
                bitcode[routine] = bitcode[routine] or _bitcode(routine, seconds)
                if not seconds:
                    tell(TRANSLATION_SHARE * (number + 1) / len(missing))
    names = [cache.library_name(routine) for routine in entry_points]
    with cache.claim(digest(names), PATIENCE_SECONDS):
        found = {cache.read(name) for name in names}
        if len(found) > 1 or not (library := found.pop()):
            library = pickle.dumps(link(entry_points, bitcode))
            for name in names:
                cache.write(name, library)
    return library


def _bitcode(routine: Routine, seconds: float) -> bytes:
    """Empty if another process is at it and there is no time to wait."""
    name = cache.bitcode_name(routine)
    with cache.claim(name, seconds) as is_ours:
        code = cache.read(name) or b""
        if not code and (is_ours or seconds):
            cache.write(name, code := translate(routine))
        return code


@contextmanager
def _other_processes(entry_points: Sequence[Routine], missing: int) -> Iterator[None]:
    """They only fill the cache, so it does not matter if one fails."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(cores, MOST_PROCESSES, missing // ROUTINES_PER_PROCESS) - 1 if cache.folder() else 0
    names = [f"{it.__module__}:{it.name}" for it in entry_points if it.__module__.startswith("stages.")]
    environment, quiet = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, subprocess.DEVNULL
    with ExitStack() as started:
        for _ in range(count if names else 0):
            with suppress(OSError):
                command = [sys.executable, "-P", "-m", __name__, *names]
                process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
                started.enter_context(process)
                started.callback(process.kill)
        yield


@contextmanager
def _no_collection() -> Iterator[None]:
    """numba makes millions of objects that live long, and the collector would visit them again and again."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


if __name__ == "__main__":
    with _no_collection():
        for each in reached_from(map(resolve_name, sys.argv[1:])):
            _bitcode(each, 0)
