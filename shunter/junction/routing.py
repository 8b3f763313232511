"""The routing problem: a junction's timetable, how finely it is solved, and what-if changes to it."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import ConfigDict, Field, ValidationError
from pydantic.dataclasses import dataclass

from shunter.clock import parse_seconds
from shunter.documents import NUMBER, validation_faults
from shunter.errors import InputError
from shunter.junction.model import LATEST, Junction, Safety
from shunter.junction.validation import validate_junction
from shunter.tables import quote
from shunter.tables.input_log import suggestion


@dataclass(frozen=True, eq=False, config=ConfigDict(extra="forbid", allow_inf_nan=False))
class Routing:
    """The problem of routing a junction's timetable."""

    junction: Junction
    grid: Annotated[float, Field(ge=1, le=3600), NUMBER] = 15
    """Seconds in a period. A train that holds a section for part of a period holds it for all of it."""
    refine: bool = True
    """Whether the time that is left is used to search finer grids, down to one second."""
    merge: bool = True
    """Whether near-identical paths count as one."""
    tree_size: Annotated[int, Field(ge=10, le=20_000_000), NUMBER] | None = None
    """The most arcs in one route's tree. None shares a fixed total between the trees."""

    @property
    def name(self) -> str:
        return self.junction.name


def with_safety(junction: Junction, settings: Mapping[str, str]) -> Junction:
    for name in settings.keys() - Safety.model_fields.keys():
        raise InputError(f"{quote(name)} cannot be set; choose from {', '.join(Safety.model_fields)}")
    try:
        return junction.replace(safety=junction.safety.replace(**settings))
    except ValidationError as error:
        faults = validation_faults(error)
        raise InputError(
            *(f"{at[0]} is {quote(settings[str(at[0])])}: {cause}" for at, cause in faults)
        ) from None


def with_delays(junction: Junction, delays: Mapping[str, str]) -> Junction:
    """Each train's whole timetable moves by a duration, which may be negative."""
    trains = dict(junction.train)
    for name, text in delays.items():
        if name not in trains:
            raise InputError(f"there is no train {quote(name)} to delay{suggestion(name, trains)}")
        try:
            seconds = parse_seconds(text.removeprefix("-"))
        except ValueError as error:
            raise InputError(f"{quote(name)} cannot be delayed by {quote(text)}, which {error}") from None
        try:
            trains[name] = trains[name].delayed(-seconds if text.startswith("-") else seconds)
        except ValueError:
            raise InputError(
                f"{quote(name)} cannot be delayed by {quote(text)}; "
                f"give seconds that keep its times between 0 and {LATEST:,}"
            ) from None
    delayed = junction.replace(trains=tuple(trains.values()))
    validate_junction(delayed)
    return delayed
