"""Where compiled code is kept between runs."""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import numba
from platformdirs import user_cache_path

SOURCES = Path(__file__).parent.parent


@cache
def cache_folder(problem: str) -> Path | None:
    """A writable folder for exactly the code of one package in `stages`, or None if there is none.

    numba notices an edit only in the file of the cached function itself, not in those of its callees, so
    the folder is named after all the compiled sources of that package and of this one.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK} {SOURCES}".encode())
    for path in sorted({*(SOURCES / problem).rglob("*.py"), *(SOURCES / "compiled").rglob("*.py")}):
        source = path.read_bytes()
        if b"stages.compiled" in source:
            digest.update(source)
    chosen = os.environ.get("SHUNTER_CACHE")
    for root in (Path(chosen) if chosen else user_cache_path("shunter"), Path.cwd() / ".shunter-cache"):
        folder = root / digest.hexdigest()[:16]
        if _writable(folder):
            return folder
    return None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
