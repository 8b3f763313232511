"""The toolkit's trains and schedules, and what their times mean here."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from shunter.documents import Real
from shunter.junction.model import Length, Name, Priority, Rate, Seconds, Speed, SpeedLimit, Stop, Time


def _in_order(window: tuple[float, float]) -> tuple[float, float]:
    if window[0] > window[1]:
        raise PydanticCustomError("window", "its earliest time is after its latest")
    return window


def _as_pair(value: Any) -> Any:
    return value if isinstance(value, list) else (value, value)


Window = Annotated[tuple[Time, Time], AfterValidator(_in_order), BeforeValidator(_as_pair)]
"""`[earliest, latest]`, or one time."""


class MunichObject(BaseModel):
    """It keeps the keys that it does not know, so that they can be warned of."""

    model_config = ConfigDict(extra="allow")


class MunichTrain(MunichObject):
    length: Length
    max_speed: SpeedLimit
    acceleration: Rate
    deceleration: Rate
    tim: bool = True
    """Whether it monitors its own integrity."""


class ScheduledStop(MunichObject):
    station: Name
    begin: Window
    end: Window
    min_stopping_time: Seconds = 0

    @model_validator(mode="before")
    @classmethod
    def _end_from_duration(cls, given: Any) -> Any:
        match given:
            case {"begin": int(begin) | float(begin), "duration": int(stay) | float(stay), **rest}:
                return given if "end" in rest else {**rest, "begin": begin, "end": begin + stay}
        return given

    def stop(self) -> Stop:
        """A window holds at both ends. A single time says only that the train is standing then."""
        return Stop(
            station=self.station,
            earliest_arrival=self.begin[0] if self.begin[0] < self.begin[1] else None,
            arrival=self.begin[1],
            departure=max(self.end[0], self.begin[0] + self.min_stopping_time),
            latest_departure=self.end[1] if self.end[0] < self.end[1] else None,
            dwell=max(self.min_stopping_time, self.end[0] - self.begin[1]),
        )


class Schedule(MunichObject):
    entry: str
    exit: str
    t_0: Window
    t_n: Window
    v_0: Speed
    v_n: Speed
    stops: list[ScheduledStop] | None = None

    def times(self) -> dict[str, Any]:
        """Fields of a `Train`. A single exit time is the latest."""
        return {
            "entry": self.t_0[0],
            "latest_entry": self.t_0[1] if self.t_0[0] < self.t_0[1] else None,
            "earliest_exit": self.t_n[0] if self.t_n[0] < self.t_n[1] else 0,
            "latest_exit": self.t_n[1],
            "stops": [it.stop() for it in sorted(self.stops or (), key=lambda it: it.begin)],
        }


class ProblemData(MunichObject):
    train_weights: dict[str, Priority] | None = None
    train_optional: dict[str, bool] | None = None
    price_of_leaving_out: Real | None = Field(default=None, alias="lambda")
    """Against the price of delay. It is the same for all trains, so it changes no choice here."""
