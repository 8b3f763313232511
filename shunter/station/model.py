"""A station as a planner describes it: what `station.toml`, the timetable and `map.json` hold.

Everything is called by the planner's own name for it. Tracks, running lines, links, throats and depots share
one set of names. Lengths are metres and durations are seconds.
"""

import datetime as dt
from dataclasses import dataclass, field
from typing import Literal

from shunter.site.instance import Frozen
from shunter.site.wording import Map

Service = Literal["wash", "workshop"]
Direction = Literal["in", "out", "both"]


class Track(Frozen):
    """A platform or a siding. It is a dead end if one throat lists it, and a through track if two do."""

    length: int
    stock: tuple[str, ...] = ()
    """The kinds of stock allowed here; all if empty."""


class Road(Track):
    """A wash or workshop road."""

    service: Service


class Yard(Frozen):
    """A fan of sidings in which any unit can be reached."""

    places: int
    """In units."""
    stock: tuple[str, ...] = ()


class Line(Frozen):
    """A running line, where it meets the station's outermost throat."""

    direction: Direction = "both"
    leads_to: tuple[str, ...] = ()
    """The places that a train's `from` or `to` may name. If empty, the line leads anywhere."""


class Depot(Frozen):
    """Outside the station. Units run to it and from it empty, over running lines."""

    lines: tuple[str, ...] = ()
    """The running lines that lead to it, each used in its own direction; all if empty."""
    places: int | None = None
    """In units; room for all if not given."""
    cost: float | None = None
    """Of one empty run; a few shunts' worth if not given."""


class Throat(Frozen):
    """Switches. Each track on one side reaches each on the other, but for the moves not allowed.

    Both sides are listed from left to right as seen from one spot, so two moves are clear of each other
    if one is to the left of the other on both sides. A name that two throats list and nothing else defines
    is a link: a plain track from the one to the other, on which no train stops.
    """

    inner: tuple[str, ...]
    """The side towards the platforms."""
    outer: tuple[str, ...]
    not_allowed: tuple[tuple[str, str], ...] = ()
    """Each as (from, to). It is directed: a pair barred both ways is listed both ways."""
    crossing_time: int = 30
    headway: int = 60


class Stock(Frozen):
    """A kind of unit."""

    length: int
    family: str = ""
    """Kinds of one family can be coupled. Without one, a kind couples only with itself."""
    wash: int = 1200
    workshop: int = 7200
    """How long each service takes."""


class Dated(Frozen):
    """Something on one date, on some days of the week, or else on every day that is planned.

    Its times are seconds from that day's midnight, and may pass 24 hours.
    """

    date: dt.date | None = None
    weekdays: tuple[int, ...] = ()
    """Monday is 0."""


class Closure(Dated):
    track: str
    begin: int
    end: int


class Train(Dated):
    """A row of the timetable. With both times it is a through train, which keeps its units and platform.

    `origin` and `destination` choose the running lines. Each is a line's name, a place that lines lead to,
    or "Anywhere via PLACE". Any other text takes the lines that lead anywhere, and none takes any line.
    """

    name: str
    """It may repeat, on one day too."""
    origin: str = ""
    arrives: int | None = None
    departs: int | None = None
    destination: str = ""
    stock: tuple[str, ...] = ()
    """The kind of each unit, from the front. If empty, one unit of the station's first kind."""
    platforms: tuple[str, ...] = ()
    """A preference."""
    forms: str = ""
    """The train that its units work next."""
    service: Service | None = None
    """Needed after it ends here, or before it starts here."""


class Assumption(Frozen):
    """Something that a draft had to guess. It is a comment, `# assumed: ...`, in `station.toml`."""

    text: str
    """A whole sentence, which is also shown away from the file. Equal texts are listed once."""
    about: tuple[str, ...] = ()
    """The keys above which the mark stands, like `("stock", "EMU")` or `("lines",)`; none for the top."""


@dataclass
class Station:
    name: str
    platforms: dict[str, Track] = field(default_factory=dict)
    sidings: dict[str, Track] = field(default_factory=dict)
    roads: dict[str, Road] = field(default_factory=dict)
    yards: dict[str, Yard] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)
    throats: dict[str, Throat] = field(default_factory=dict)
    """Without any, one throat joins all tracks to all running lines."""
    depots: dict[str, Depot] = field(default_factory=dict)
    stock: dict[str, Stock] = field(default_factory=dict)
    """Without any, there is one kind, which fits every track."""
    standing: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The kind of each unit on a track at the start. A depot that is left out holds what is needed."""
    closures: list[Closure] = field(default_factory=list)
    parameters: dict[str, str | int | float | bool] = field(default_factory=dict)
    """Named and written as for `--set`."""
    first_day: dt.date | None = None
    last_day: dt.date | None = None
    """The days that are planned; those of the timetable's dates if not given."""
    trains: list[Train] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    """Whose data this is, to be shown wherever it is."""
    map: Map | None = None
