"""Finds the instance that a user means: a station, a path, a name in `challenge_data/`, or a stand-in."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from pipeline.finding import DATA, find_input, location_of
from pipeline.run import Source, latest_run
from shunter.errors import InputError, InputWarning
from shunter.site.files import read_instance, with_parameters
from shunter.site.files.overrides import spell_parameters
from shunter.site.generator import SHAPES, stand_in
from shunter.site.instance import Instance
from shunter.site.news import News, apply_news, parameters_in, without_circumstances
from shunter.site.published import PUBLISHED, Scores
from shunter.station import read_station, translate
from shunter.station.files import is_station, station_folder

ARCHIVES = "https://roadef.org/challenge/2014"
GENERATED_MARK = "GENERATED.txt"
"""The file by which `shunter generate` labels its folders."""


def open_instance(
    name: str, parameters: Mapping[str, str | float] | None = None, news: News = (), earlier: News = ()
) -> tuple[Instance, Source]:
    """`earlier` is what a plan carries, its parameters included."""
    parameters = parameters_in(earlier) | spell_parameters(parameters or {})
    return add_news(*set_parameters(*_read(name, parameters), parameters), news, earlier)


def _read(name: str, parameters: Mapping[str, str | float] | None) -> tuple[Instance, Source]:
    """A station is given the parameters at once, as some of its defaults follow from others."""
    path = _find(name)
    if path is None:
        official = _official_name(name)
        warnings.warn(
            InputWarning(
                f"{official} is a generated stand-in with the official instance's dimensions, so its costs "
                f"cannot be compared with published ones. Get the real file from {ARCHIVES} and save it "
                f"as {DATA}/{official}.zip"
            ),
            stacklevel=4,
        )
        return stand_in(official), Source(location=_location(name), kind="generated")
    instance = (
        translate(read_station(path), parameters=parameters) if is_station(path) else read_instance(path)
    )
    location = _location(name)
    if (path / GENERATED_MARK).exists():
        return instance, Source(location=location, kind="generated")
    return instance, Source(location=location, kind="official" if _is_official(path, instance) else "own")


def set_parameters(
    instance: Instance, source: Source, parameters: Mapping[str, str | float]
) -> tuple[Instance, Source]:
    changed = with_parameters(instance, parameters)
    return changed, _source_of(changed, instance, source, parameters=spell_parameters(parameters))


def add_news(instance: Instance, source: Source, news: News, earlier: News = ()) -> tuple[Instance, Source]:
    changed = apply_news(instance, news, earlier)
    return changed, _source_of(changed, instance, source, news=without_circumstances(changed.news))


def _source_of(changed: Instance, instance: Instance, source: Source, **recorded: object) -> Source:
    """An official instance that is changed is no longer the one that has published scores."""
    is_own = source.kind == "official" and changed.model_copy(update={"news": instance.news}) != instance
    return source.model_copy(update={"kind": "own" if is_own else source.kind, **recorded})


def find_latest_run(name: str) -> Path:
    """The instance is not read: its files may be gone."""
    folder = latest_run(_location(name))
    if folder is None:
        raise InputError(f"runs/ holds no run of {name}; solve it first")
    return folder


def published_scores(instance: Instance, source: Source) -> Scores | None:
    return PUBLISHED.get(instance.name.upper()) if source.kind == "official" else None


def _location(name: str) -> str:
    path = _find(name)
    if path is None and name.upper() in SHAPES:
        return f"stand-in for {name.upper()}"
    return location_of(path or name)


def _find(name: str) -> Path | None:
    path = find_input(name, f"{name}.zip", name.upper(), f"{name.upper()}.zip")
    return path and station_folder(path)


def _official_name(name: str) -> str:
    if name.upper() not in SHAPES:
        raise InputError(
            f"{name}: no such file or folder, here or in {DATA}/; "
            "give the path of a station or an instance, or a name from B1 to B12 or X1 to X12"
        )
    return name.upper()


def _is_official(path: Path, instance: Instance) -> bool:
    """It lies where the official files go, and has the published dimensions."""
    shape = SHAPES.get(instance.name.upper())
    return (
        shape is not None
        and path.absolute().parent.name == DATA
        and (shape.days, shape.arrivals) == (instance.parameters.days, len(instance.arrivals))
    )
