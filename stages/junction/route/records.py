"""What the compiled code knows of one train on one route.

The route is cut into *segments*, on each of which the ceiling on speed is level or falls evenly; the borders
between them are numbered, and called *marks*. A *stretch* is a few segments that the train takes with one
*manoeuvre*. A *node* is a time and a speed between two stretches, and an *arc* is one way over a stretch.
Arcs form trees, which join only where all paths are alike: at a *departure*, and at the exit. A departure is
one of the times at which a train may enter, leave a stop, or leave a signal at which it has waited. To and
from such a signal it runs flat out, in one arc.

An *event* locks or releases a section. What it costs depends on its period alone, so that a path's price is a
sum over its arcs, although a section is held over many of them.
"""

from stages.compiled import Array, Bits, Byte, Record, Tables

ACCELERATE, HOLD, BRAKE, HALT, WAIT, STAY = range(6)
"""HALT runs flat out to a standstill. WAIT leads on to a departure, and STAY from one to the next."""
RUNNING, STANDING, HALTING, RESTARTING, LEAVING = range(5)
"""A HALTING stretch ends with a wait at a signal. A RESTARTING one leads from those to the next stop."""
PHASES = 4
"""In a segment a train may brake by choice, accelerate, hold its speed, and brake for what lies ahead."""
SLACK = 1e-7
CRAWL = 8.0
"""Metres per second below which no train brakes or runs, unless it is stopping or starting."""


class SpeedSegment(Record):
    start: float
    end: float
    start_speed: float
    end_speed: float


class DrivingStretch(Record):
    kind: int
    mark: int
    events: int
    """Where it ends, and how many events have happened by then."""
    latest: float
    earliest: float
    """For its end."""
    earliest_arrival: float
    dwell: float


class LockEvent(Record):
    mark: int
    beyond: float
    """Metres past the route's end."""
    offset: float
    """Seconds after the train is there; or the time itself, if that is `fixed`."""
    fixed: bool
    passage: int
    releases: bool


class TreeNode(Record):
    time: float
    speed: float
    mark: int
    events: int
    history: Bits
    """A hash of the periods of all events since the last departure."""
    trend: Byte
    """The manoeuvre that led here, HOLD if it gained no speed, or WAIT at a departure."""


class Arc(Record):
    tail: int
    head: int
    end_slot: int
    """Its events are the slots up to here, from where those of the arc before it end."""
    manoeuvre: Byte


class TracePoint(Record):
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
    most_departures: int
    """From one place. If its periods are more, only every so many has one, and `is_thinned` is set."""
    is_thinned: bool
    stretches: int
    nodes: int
    arcs: int
    slots: int


class Profile(Tables):
    growth: Growth
    segments: Array[SpeedSegment]
    stretches: Array[DrivingStretch]
    events: Array[LockEvent]
    trace: Array[TracePoint]
    """The latest drive, with `PHASES` moments for each segment."""


class Workspace(Tables):
    """Room for a tree to grow in."""

    nodes: Array[TreeNode]
    arcs: Array[Arc]
    slots: Array[int]
    """For each event of each arc, `2 * (period * passages + passage) + releases`."""
    seen: Array[Bits]
    """A hash set of the nodes' likenesses. Its size is a power of two."""


class PricingGraph(Tables):
    """A grown tree, and room to price it."""

    arcs: Array[Arc]
    slots: Array[int]
    prices: Array[float]
    """By slot: the prices of all earlier periods on that section, negated for a lock."""
    costs: Array[float]
    via: Array[int]
    """By node, the arc of the cheapest way there."""
