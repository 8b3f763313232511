"""Open the junction that a user named."""

from pathlib import Path

from pipeline.run import Source
from shunter.junction import Junction, read_junction


def open_junction(name: str) -> tuple[Junction, Source]:
    junction = read_junction(name)
    location = str(Path(name).resolve())
    return junction, Source(location=location, kind="generated" if junction.generated else "own")
