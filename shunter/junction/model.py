"""A junction: its track, its safety system, and the trains that use it.

Lengths are metres, speeds are metres per second, and times are seconds from midnight or any other origin.
Everything refers to everything else by identifier, and identifiers mean nothing.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

from shunter.clock import format_duration, parse_seconds, parse_time
from shunter.documents import NUMBER
from shunter.limits import MAX_IDENTIFIER_LENGTH
from shunter.tables import quote

LATEST = 10**6
"""Of any time or duration: a little over eleven days."""


def clock_time(seconds: float) -> str:
    """Like `08:01:45` or `08:01:45.3`. The hours may pass 24."""
    whole, tenths = divmod(round(10 * abs(seconds)), 10)
    return "-" * (seconds <= -0.05) + format_duration(whole) + (f".{tenths}" if tenths else "")


def _from_text(*parsers: Callable[[str], float]) -> BeforeValidator:
    """A text is given to each parser in turn. If none can read it, the last one says why."""

    def parse(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        for parser in parsers:
            try:
                return parser(value)
            except ValueError as error:
                cause = f"{quote(value)} {error}"
        raise PydanticCustomError("time", "{cause}", {"cause": cause})

    return BeforeValidator(parse)


Name = Annotated[str, Field(min_length=1, max_length=MAX_IDENTIFIER_LENGTH)]
Names = Annotated[tuple[Name, ...], Field(min_length=1)]
Seconds = Annotated[float, Field(ge=0, le=LATEST), NUMBER, _from_text(parse_seconds)]
Time = Annotated[float, Field(ge=0, le=LATEST), NUMBER, _from_text(parse_seconds, parse_time)]
Length = Annotated[float, Field(ge=0.1, le=10**6), NUMBER]
Speed = Annotated[float, Field(ge=0, le=200), NUMBER]
SpeedLimit = Annotated[float, Field(ge=0.1, le=200), NUMBER]
Rate = Annotated[float, Field(ge=0.001, le=10), NUMBER]
Worth = Annotated[float, Field(ge=0, le=10**4), NUMBER]
Priority = Annotated[float, Field(ge=0.001, le=10**4), NUMBER]
Share = Annotated[float, Field(ge=0, le=1), NUMBER]
System = Literal["block", "route_locking"]


def _added() -> Any:
    """A field that version 1 lacked. It is stored only if set, so that old runs keep their digests."""
    return Field(default=None, exclude_if=lambda value: value is None)


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def replace(self, **changes: Any) -> Self:
        """A validated copy. Unlike `model_copy`, it does not inherit cached look-ups."""
        return type(self)(**{**{name: getattr(self, name) for name in type(self).model_fields}, **changes})


class Section(Frozen):
    """A piece of track that one train at a time may hold. A switch or a crossing is one section."""

    id: Name
    length: Length
    speed_limit: SpeedLimit


class Block(Frozen):
    """The sections from one signal to the next, in running order. Blocks may share sections."""

    id: Name
    sections: Names
    lengths: dict[str, Length] = Field(default_factory=dict)
    speed_limits: dict[str, SpeedLimit] = Field(default_factory=dict)
    """By section, where this way through differs from the section's own: a switch's turnout, say."""
    formation_time: Seconds | None = None
    release_time: Seconds | None = None
    """In place of those of `Safety`."""


class Route(Frozen):
    """A way through the junction, from where a train enters or starts to where it leaves or ends."""

    id: Name
    blocks: Names


class Platform(Frozen):
    """A train stops with its head at the far end of the last of these sections that it runs over."""

    id: Name
    station: Name
    sections: Names


class Safety(Frozen):
    system: System = "block"
    """With "block", a block is locked when the head enters the block `aspects - 2` before it.

    With "route_locking", all up to the next stop is locked when the train enters or leaves a stop.
    """
    aspects: Annotated[int, Field(ge=2, le=20), NUMBER] = 3
    sectional_release: bool = True
    """Whether a section is freed once the tail has left it, or only with its whole block."""
    formation_time: Seconds = 0
    """Locking begins so much earlier: for setting the route, and for the driver to see the signal."""
    release_time: Seconds = 0
    """A section stays locked so long after the tail has cleared it."""


class TrainType(Frozen):
    id: Name
    length: Length
    max_speed: SpeedLimit
    acceleration: Rate
    braking: Rate


class Stop(Frozen):
    station: Name
    arrival: Time | None = None
    """The latest."""
    departure: Time | None = None
    """The earliest."""
    dwell: Seconds = 0
    """The least."""
    earliest_arrival: Time | None = _added()
    latest_departure: Time | None = _added()

    @property
    def times(self) -> dict[str, float]:
        """Those that are given, by field."""
        fields = "earliest_arrival", "arrival", "departure", "latest_departure"
        return {name: getattr(self, name) for name in fields if getattr(self, name) is not None}

    def untimed(self) -> "Stop":
        return Stop(station=self.station, dwell=self.dwell)


class Service(Frozen):
    """What a timetabled train and a traffic flow have in common."""

    id: Name
    train_type: Name
    traffic_class: str = ""
    """Such as "freight". Results are counted by it; see `label`."""
    routes: Names
    """The usual or timetabled route, then the alternatives in order of preference."""
    stops: tuple[Stop, ...] = ()
    entry_speed: Speed | None = None
    """None for the highest that the route allows, or at rest after a turnaround."""
    exit_speed: Speed | None = None
    """The highest. At 0 the train ends its run at the route's end, and is taken off the track."""

    @property
    def label(self) -> str:
        """The traffic class, or else the train type."""
        return self.traffic_class or self.train_type


class Flow(Service):
    """Like trains, of which `saturate` runs as many as it can. Its stops have a dwell but no times."""


class Turnaround(Frozen):
    """The stock comes from another train, whose route ends on the section where this one's begins.

    That section stays locked from the one run to the other. A plan has both trains or neither.
    """

    train: Name
    time: Seconds = 0
    """The least, from the end of that train's run to this one's entry."""


class Train(Service):
    entry: Time
    """When its head enters the first section of its route: exactly then, unless it has a `latest_entry`."""
    latest_entry: Time | None = _added()
    earliest_exit: Time = 0
    latest_exit: Time
    """Between these its head reaches the end of the route."""
    priority: Priority = 1
    """What routing it is worth."""
    penalties: dict[str, Worth] = Field(default_factory=dict)
    """By route, how much less it is worth on that one."""
    turnaround: Turnaround | None = None

    @property
    def last_entry(self) -> float:
        return self.entry if self.latest_entry is None else self.latest_entry

    def worth_on(self, route: str) -> float:
        return self.priority - self.penalties.get(route, 0)

    def delayed(self, seconds: float) -> "Train":
        """The same train with its whole timetable later."""
        stops = [
            stop.replace(**{name: time + seconds for name, time in stop.times.items()}) for stop in self.stops
        ]
        return self.replace(
            stops=stops,
            entry=self.entry + seconds,
            latest_entry=None if self.latest_entry is None else self.latest_entry + seconds,
            earliest_exit=max(0, self.earliest_exit + seconds),
            latest_exit=self.latest_exit + seconds,
        )


class Junction(Frozen):
    """Its track, safety system, timetable and flows. Change one with `replace`, not `model_copy`."""

    name: Name = "junction"
    generated: bool = False
    """Whether it is made up rather than a real place. Every output then says so."""
    safety: Safety = Safety()
    sections: tuple[Section, ...]
    blocks: tuple[Block, ...]
    routes: tuple[Route, ...]
    platforms: tuple[Platform, ...] = ()
    train_types: tuple[TrainType, ...]
    trains: tuple[Train, ...] = ()
    """The timetable, for `route` and for dispatching."""
    flows: tuple[Flow, ...] = ()
    period: Annotated[Seconds, Field(gt=0)] = 3600
    """A flow's trains enter at 0 or later, and before this."""

    @cached_property
    def section(self) -> dict[str, Section]:
        return {section.id: section for section in self.sections}

    @cached_property
    def block(self) -> dict[str, Block]:
        return {block.id: block for block in self.blocks}

    @cached_property
    def route(self) -> dict[str, Route]:
        return {route.id: route for route in self.routes}

    @cached_property
    def train_type(self) -> dict[str, TrainType]:
        return {kind.id: kind for kind in self.train_types}

    @cached_property
    def train(self) -> dict[str, Train]:
        return {train.id: train for train in self.trains}

    @cached_property
    def flow(self) -> dict[str, Flow]:
        return {flow.id: flow for flow in self.flows}

    @cached_property
    def onward(self) -> dict[str, Train]:
        """By train, the one that it turns into."""
        return {train.turnaround.train: train for train in self.trains if train.turnaround}

    @cached_property
    def laid_out(self) -> dict[object, Any]:
        """Where `course_of` keeps the passages that trains of one length and with the same stops share."""
        return {}

    def latest_exit(self, train: Train) -> float:
        """A train must also be in time for its turnaround."""
        onward = self.onward.get(train.id)
        if onward and onward.turnaround:
            return min(train.latest_exit, onward.entry - onward.turnaround.time)
        return train.latest_exit

    def sections_of(self, route: str) -> list[str]:
        return [section for block in self.route[route].blocks for section in self.block[block].sections]
