"""A line, and the service that is asked of it. All times are whole seconds."""

from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from shunter.clock import DAY
from shunter.documents import NUMBER

MAX_LOCATIONS = 500
MAX_TRAINS = 500
MAX_PERIODS = 20_000
MAX_SECONDS = 7 * DAY
DEFAULT_TRAINS = 20
DEFAULT_MARGIN = 60


def _in_order(window: tuple[int, int]) -> tuple[int, int]:
    if window[0] > window[1]:
        raise ValueError("it ends before it begins")
    return window


Seconds = Annotated[int, Field(ge=0, le=MAX_SECONDS), NUMBER]
Period = Annotated[int, Field(ge=1, le=MAX_SECONDS), NUMBER]
Window = Annotated[tuple[Seconds, Seconds], AfterValidator(_in_order)]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Location(_Frozen):
    """A station if it has two tracks or more, and otherwise a halt. The last one has no running times."""

    name: str
    tracks: Annotated[int, Field(ge=1), NUMBER] = 2
    stop: Seconds = 0
    tracks_to_next: Annotated[int, Field(ge=1), NUMBER] = 1
    run_down: Seconds = 0
    """To the next location."""
    run_up: Seconds = 0
    """From the next location."""


class Line(_Frozen):
    name: str
    locations: Annotated[tuple[Location, ...], Field(min_length=2, max_length=MAX_LOCATIONS)]
    """In the order in which a down train passes them."""

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if len({location.name for location in self.locations}) < len(self.locations):
            raise ValueError("two locations have the same name")
        for location in self.locations[:-1]:
            if not (location.run_down and location.run_up):
                raise ValueError(f"{location.name} needs a running time each way")
        return self


class Instance(_Frozen):
    line: Line
    periods: Annotated[tuple[Period, ...], Field(min_length=1, max_length=MAX_PERIODS)]
    """The timetable may have any one of them."""
    trains: Annotated[int, Field(ge=1, le=MAX_TRAINS), NUMBER] = DEFAULT_TRAINS
    """Each way."""
    reception: Seconds = DEFAULT_MARGIN
    expedition: Seconds = DEFAULT_MARGIN
    slack: Annotated[float, Field(ge=0, le=10_000), NUMBER] | None = None
    """The percentage by which a journey may be longer than one without waits."""
    down_window: Window | None = None
    """For the first departure, from midnight, both ends included."""
    up_window: Window | None = None
    """Unless both windows are given, the first up train leaves within one period after the first down."""

    @property
    def name(self) -> str:
        return self.line.name
