"""Where compiled code is kept between runs. Any number of processes may use it at once.

A file is named after all that its content depends on, so it never changes and is never out of date. A
damaged file or a full disk costs a compilation, not the run.
"""

import hashlib
import logging
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import llvmlite
from llvmlite import binding
from platformdirs import user_cache_path

from stages.compiled.routine import Routine, digest

IDLE_SETTINGS = {"NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_DISABLE_JIT"}
"""numba's other variables may change the code."""
CHECKSUM_BYTES = 32
KEPT_DAYS = 90
"""After its last use."""


@cache
def folder() -> Path | None:
    """A writable folder for this compiler on this kind of processor, or None if there is none."""
    settings = sorted(it for it in os.environ.items() if it[0][:6] == "NUMBA_" and it[0] not in IDLE_SETTINGS)
    versions = sys.version_info[:3], version("numba"), llvmlite.__version__
    processor = [binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):
        processor.append(binding.get_host_cpu_features().flatten())
    chosen = os.environ.get("SHUNTER_CACHE")
    for root in (Path(chosen) if chosen else user_cache_path("shunter"), Path(".shunter-cache")):
        with suppress(OSError):
            path = root.absolute() / digest((settings, _source("translation.py"), versions, processor))[:16]
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            return path
    return None


def bitcode_name(routine: Routine) -> str:
    return f"{routine.key}.bc"


def library_name(entry_point: Routine) -> str:
    return f"{digest((entry_point.key_with_callees, _source('linking.py')))}.lib"


def read(name: str) -> bytes | None:
    if not (place := folder()):
        return None
    with suppress(OSError):
        stored = (place / name).read_bytes()
        if stored[:CHECKSUM_BYTES] == _checksum(name, stored[CHECKSUM_BYTES:]):
            with suppress(OSError):
                os.utime(place / name)
            return stored[CHECKSUM_BYTES:]
        logging.getLogger(__name__).warning("%s is damaged, so its code is compiled again.", place / name)
        (place / name).unlink()
    return None


def write(name: str, content: bytes) -> None:
    if place := folder():
        _prune(place.parent)
        draft = place / f"{name}.{os.urandom(6).hex()}"
        try:
            draft.write_bytes(_checksum(name, content) + content)
            draft.replace(place / name)
        except OSError:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def claim(name: str, seconds: float) -> Iterator[bool]:
    """Keep other processes from making the same file. False if one is still at it after so many seconds."""
    from filelock import FileLock, Timeout

    with ExitStack() as held:
        is_ours = True
        try:
            if place := folder():
                held.enter_context(FileLock(place / f"{name}.lock", timeout=seconds))
        except Timeout:
            is_ours = False
        except (OSError, NotImplementedError):
            pass  # Without locks, work may be done twice.
        yield is_ours


@cache
def _prune(root: Path) -> None:
    """Once in a process that compiles, remove our files that have lain unused, for any compiler."""
    digits, oldest = "[0-9a-f]" * 16, time.time() - KEPT_DAYS * 86_400
    for path in root.glob(f"{digits}/{digits}*"):
        with suppress(OSError):
            if path.suffix in (".bc", ".lib", ".lock") and path.stat().st_mtime < oldest:
                path.unlink()


@cache
def _source(name: str) -> str:
    return digest(Path(__file__).with_name(name).read_bytes())


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()
