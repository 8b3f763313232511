"""One way of drawing the track, in units of its own, with y pointing down."""

from collections.abc import Sequence
from dataclasses import dataclass, field

Point = tuple[float, float]
Path = Sequence[Point]


@dataclass
class DrawnLine:
    name: str
    direction: str
    gate: tuple[str, str]
    points: Path
    """From the throat outwards."""


@dataclass
class View:
    name: str
    spacing: float
    """Between tracks that lie side by side."""
    north: Point | None = None
    """A unit vector, if the view is a map."""
    tracks: dict[str, Path] = field(default_factory=dict)
    """Where trains stand: each track, and the middle of each yard, from side A to side B."""
    areas: dict[str, Path] = field(default_factory=dict)
    """The outlines of track groups and yards."""
    lines: list[DrawnLine] = field(default_factory=list)
    links: list[Path] = field(default_factory=list)
    leads: dict[str, dict[str, Path]] = field(default_factory=dict)
    """By track group and gate, the way out from the gate: to a track, or halfway to the next track group."""
    routes: dict[str, dict[str, Path]] = field(default_factory=dict)
    """By track group and a pair of gates such as `A1 B2`. A route that is not here joins the two leads."""
    background: Sequence[Path] = ()
