"""Open the junction that a user named."""

from pathlib import Path

from pipeline.finding import find_input, location_of
from pipeline.run import Source
from shunter.junction import Junction, Routing, read_junction
from shunter.junction.munich.folder import network_folder
from shunter.junction.saturation import Saturation


def open_junction(name: str) -> tuple[Junction, Source]:
    path = find_input(name, f"{name}.json") or Path(name)
    junction = read_junction(path)
    source = Source(location=location_of(path), kind="generated" if junction.generated else "own")
    return junction, source.also_read(network_folder(path) if path.is_dir() else None)


def open_routing(name: str) -> tuple[Routing, Source]:
    junction, source = open_junction(name)
    return Routing(junction), source


def open_saturation(name: str) -> tuple[Saturation, Source]:
    junction, source = open_junction(name)
    return Saturation(junction=junction), source
