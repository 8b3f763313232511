"""What the compiled code knows of one train on one route.

The route is cut into *segments*, on each of which the ceiling on speed is level or falls evenly; the borders
between them are numbered, and called *marks*. A *stretch* is a few segments that the train takes with one
*manoeuvre*. A *node* is a time and a speed between two stretches, and an *arc* is one way over a stretch.
Arcs form trees, which join only where all paths are alike: at a departure from a stop, and at the exit.

An *event* locks or releases a section. What it costs depends on its period alone, so that a path's price is a
sum over its arcs, although a section is held over many of them.
"""

from stages.compiled import Bits, Byte, Record, Table, Tables

ACCELERATE, HOLD, BRAKE, WAIT = range(4)
RUNNING, STANDING, LEAVING = range(3)
PHASES = 3
"""In a segment a train may brake, then hold its speed or accelerate, then follow the ceiling."""
SLACK = 1e-7
CRAWL = 8.0
"""Metres per second below which no train brakes or runs by choice."""


class Segment(Record):
    start: float
    end: float
    start_speed: float
    end_speed: float


class Stretch(Record):
    kind: int
    first_mark: int
    last_mark: int
    first_event: int
    end_event: int
    dwell: float
    earliest: float
    latest: float
    """For the stretch's end."""


class Event(Record):
    mark: int
    beyond: float
    """Metres past the route's end."""
    offset: float
    """Seconds after the train is there; or the time itself, if that is `fixed`."""
    fixed: bool
    passage: int
    releases: bool


class Node(Record):
    time: float
    speed: float
    history: Bits
    """A hash of the periods of all events since the last stop."""
    trend: Byte
    """The manoeuvre that led here, or HOLD if it gained no speed."""


class Arc(Record):
    tail: int
    head: int
    end_slot: int
    """Its events are the slots up to here, from where those of the arc before it end."""
    manoeuvre: Byte


class Moment(Record):
    time: float
    position: float
    speed: float


class Growth(Record):
    acceleration: float
    braking: float
    grid: float
    first_period: int
    passages: int
    merge: bool
    stretches: int
    nodes: int
    arcs: int
    slots: int


class Profile(Tables):
    growth: Growth
    segments: Table[Segment]
    stretches: Table[Stretch]
    events: Table[Event]
    trace: Table[Moment]
    """The latest drive, with `PHASES` moments for each segment."""


class Workspace(Tables):
    """Room for a tree to grow in."""

    nodes: Table[Node]
    arcs: Table[Arc]
    slots: Table[int]
    """For each event of each arc, `2 * (period * passages + passage) + releases`."""
    seen: Table[Bits]
    """A hash set of the nodes' likenesses. Its size is a power of two."""


class Graph(Tables):
    """A grown tree, and room to price it."""

    arcs: Table[Arc]
    slots: Table[int]
    prices: Table[float]
    """By slot: the prices of all earlier periods on that section, negated for a lock."""
    costs: Table[float]
    via: Table[int]
    """By node, the arc of the cheapest way there."""
