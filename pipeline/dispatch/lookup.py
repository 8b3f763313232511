"""Opens the dispatching problem that a user named."""

from pathlib import Path

from pipeline.finding import find_input, location_of
from pipeline.run import Source
from pipeline.run.process import collecting_rarely
from shunter.dispatch import Instance, read_instance


def open_instance(name: str, delays: Path | None = None) -> tuple[Instance, Source]:
    path = find_input(name, f"{name}.json") or Path(name)
    with collecting_rarely():
        instance = read_instance(path, delays)
    source = Source(location=location_of(path), kind="generated" if instance.generated else "own")
    return instance, source.also_read(delays)
