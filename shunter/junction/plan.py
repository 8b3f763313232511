"""A plan: which trains run, by which route, and where each is at every moment."""

from typing import Annotated, NamedTuple

from pydantic import Field, JsonValue

from shunter.documents import NUMBER, Real
from shunter.junction.model import Frozen, Name, Share

Number = Annotated[float, Field(ge=-(10**9), le=10**9), NUMBER]


class Point(NamedTuple):
    time: Number
    position: Number
    """Of the head, in metres from the start of the route."""
    speed: Number


class Run(Frozen):
    train: Name
    """A train of the timetable; or, for one of a flow, any name that no other run has."""
    flow: Name | None = None
    route: Name
    points: Annotated[tuple[Point, ...], Field(min_length=2)]
    """From the route's start to its end, at constant acceleration in between. A stop is two points.

    Beyond the end the train keeps its last speed; if that is 0, it is taken off the track.
    """

    @property
    def entry(self) -> float:
        return self.points[0].time

    @property
    def exit(self) -> float:
        return self.points[-1].time

    def shifted(self, seconds: float, train: str | None = None) -> "Run":
        """The same run so much later, perhaps under another name."""
        points = tuple(Point(time + seconds, position, speed) for time, position, speed in self.points)
        return self.model_copy(update={"points": points, "train": train or self.train})


class Clash(Frozen):
    """A section that a train would need while another holds it."""

    other: str
    section: str
    start: Real
    end: Real


class LeftOut(Frozen):
    """Why a train of the timetable is not in the plan."""

    train: str
    reason: str
    route: str | None = None
    clashes: tuple[Clash, ...] = ()
    """Those of its path, on `route`, that clashes least with the plan."""
    delay: Real | None = None
    """The shortest that was found: with its whole timetable so much later it fits, and all others too."""
    least_delay: Real | None = None
    """No shorter delay fits it, however the trains are routed and driven."""
    delay_proven: bool = False
    """Whether these two meet. Version 1 has no `least_delay`, and meant only the solver's own paths."""


class Plan(Frozen):
    runs: tuple[Run, ...] = ()
    """A train of the timetable that has no run is not routed, which breaks no rule."""
    shares: dict[str, Share] = Field(default_factory=dict)
    """By class, the least part of all trains that `saturate` was asked for. The checker tests them."""

    # The rest is the solver's word, which the checker neither reads nor confirms.
    bound: Real | None = None
    """The most that any plan can be worth: in trains, unless priorities or penalties are given."""
    bound_over: str = ""
    """Only in plans of version 1, whose bounds held for some plans only. It says which."""
    best_among: str = ""
    """The plans among which this one is proven the best."""
    left_out: tuple[LeftOut, ...] = ()
    notes: dict[str, JsonValue] = Field(default_factory=dict)

    @property
    def proven_bound(self) -> float | None:
        """The bound, if it holds for every plan."""
        return None if self.bound_over else self.bound
