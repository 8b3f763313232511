"""A junction: its track, its safety system, and the trains that use it.

Lengths are metres, speeds are metres per second, and times are seconds from any origin. Everything refers
to everything else by identifier, and identifiers mean nothing.
"""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from shunter.limits import MAX_IDENTIFIER_LENGTH

LATEST = 10**6
"""Of any time or duration: a little over eleven days."""

Name = Annotated[str, Field(min_length=1, max_length=MAX_IDENTIFIER_LENGTH)]
Names = Annotated[tuple[Name, ...], Field(min_length=1)]
Seconds = Annotated[float, Field(ge=0, le=LATEST)]
Length = Annotated[float, Field(ge=0.1, le=10**6)]
Speed = Annotated[float, Field(ge=0, le=200)]
SpeedLimit = Annotated[float, Field(ge=0.1, le=200)]
Rate = Annotated[float, Field(ge=0.001, le=10)]
Worth = Annotated[float, Field(ge=0, le=10**4)]
System = Literal["block", "route_locking"]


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
    aspects: Annotated[int, Field(ge=2, le=20)] = 3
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
    arrival: Seconds | None = None
    """The latest."""
    departure: Seconds | None = None
    """The earliest."""
    dwell: Seconds = 0
    """The least."""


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
    entry: Seconds
    """When its head enters the first section of its route."""
    earliest_exit: Seconds = 0
    latest_exit: Seconds
    """Between these its head reaches the end of the route."""
    priority: Annotated[float, Field(ge=0.001, le=10**4)] = 1
    """What routing it is worth."""
    penalties: dict[str, Worth] = Field(default_factory=dict)
    """By route, how much less it is worth on that one."""
    turnaround: Turnaround | None = None

    def delayed(self, seconds: float) -> "Train":
        """The same train with its whole timetable later."""

        def later(time: float | None) -> float | None:
            return None if time is None else time + seconds

        stops = [
            stop.replace(arrival=later(stop.arrival), departure=later(stop.departure)) for stop in self.stops
        ]
        times = {name: later(getattr(self, name)) for name in ("entry", "earliest_exit", "latest_exit")}
        return self.replace(stops=stops, **times)


class Junction(Frozen):
    """Change one with `replace`, not with `model_copy`."""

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

    def sections_of(self, route: str) -> list[str]:
        return [section for block in self.route[route].blocks for section in self.block[block].sections]
