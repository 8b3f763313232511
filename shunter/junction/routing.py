"""The routing problem: a junction's timetable, and how finely it is to be solved."""

from typing import Annotated

from pydantic import ConfigDict, Field
from pydantic.dataclasses import dataclass

from shunter.junction.model import Junction


@dataclass(frozen=True, eq=False, config=ConfigDict(extra="forbid", allow_inf_nan=False))
class Routing:
    junction: Junction
    grid: Annotated[float, Field(ge=1, le=3600)] = 15
    """Seconds in a period. A train that holds a section for part of a period holds it for all of it."""
    refine: bool = True
    """Whether a small problem whose trains do not all fit is tried again on a grid of one second."""
    merge: bool = True
    """Whether near-identical paths count as one."""
    tree_size: Annotated[int, Field(ge=10, le=20_000_000)] | None = None
    """The most arcs in one route's tree. None shares a fixed total between the trees."""

    @property
    def name(self) -> str:
        return self.junction.name
