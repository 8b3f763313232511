"""Everything that compiled code can see: the problem, one plan for it, and room to work."""

from typing import Annotated

from stages.compiled import Bits, Byte, Short, Table, Tables
from stages.compiled.random_stream import RandomStream
from stages.site.kernel.tables.records import (
    Area,
    Blocker,
    Call,
    Category,
    Corridor,
    Hop,
    Itinerary,
    Leg,
    Move,
    Place,
    Port,
    Request,
    Route,
    Rules,
    SearchState,
    Span,
    Stay,
    Step,
    Stop,
)
from stages.site.kernel.tables.tuning import Tuning

# Occupancy is filed by time, so that no query gets slower in a longer horizon. These are the widths of
# the buckets, as powers of two of a second.
MOVE_SHIFT = 9
STAY_SHIFT = 13
LOAD_SHIFT = 6


class State(Tables):
    # The problem, shared by all workers.
    rules: Rules
    tuning: Tuning
    categories: Table[Category]
    calls: Table[Call]
    by_time: Table[int]
    reuses: Table[int]
    """The units that departures would like."""
    accepts: Annotated[Table[bool], 2]
    """By departure and category."""
    prefers: Annotated[Table[Bits], 2]
    """By call and platform area. Platform areas come first."""
    may_use: Annotated[Table[Bits], 2]
    """The same, for the platforms that a pin leaves open."""
    areas: Table[Area]
    places: Table[Place]
    admits: Annotated[Table[Bits], 2]
    """The places open to a category, by area and category."""
    ports: Table[Port]
    gate_number: Annotated[Table[Short], 2]
    gates_below: Annotated[Table[Bits], 2]
    """By port and number, the gates with a lower number."""
    gate_member: Annotated[Table[Byte], 2]
    """By port and gate, which of the area's places it leads to."""
    member_gates: Annotated[Table[Bits], 2]
    hops: Table[Hop]
    gate_routes: Annotated[Table[Bits], 3]
    """By row, by end (1 from entry to exit, 0 back) and by gate, the gates that it has a route with."""
    corridors: Table[Corridor]
    passable: Annotated[Table[bool], 2]
    """By corridor and category."""
    routes: Table[Route]
    routes_between: Annotated[Table[Span], 3]
    """By profile, origin and destination."""
    stop_weight: Annotated[Table[float], 2]
    """By profile and area, how often the planner should try to stop there."""

    # Shadow prices, also shared.
    ruled_out: Table[bool]
    """By call: imposed traffic alone keeps it from every platform."""
    urgency: Table[float]
    """By call, on leaving it uncovered."""
    work_price: Table[float]
    """By day, on an operation."""

    # The plan. Row `unit` is current, row `units + unit` is its last version, row
    # `2 * units + unit` is its reference when replanning, and the last two are spare.
    itineraries: Table[Itinerary]
    steps: Annotated[Table[Step], 2]
    frozen: Table[int]
    """By unit, the steps that have begun when a freeze ends. Shared."""
    free_from: Table[int]
    """By unit, the instant before which it may do nothing new. Shared."""
    partner: Table[int]
    """A unit's departure, or a departure's unit."""

    # What the plan occupies.
    moves: Annotated[Table[Move], 3]
    """By track group and bucket. A move is in every bucket in which it could conflict."""
    move_count: Annotated[Table[int], 2]
    stays: Table[Stay]
    first_stay: Annotated[Table[int], 2]
    """By place and bucket, the head of a linked list."""
    yard_load: Annotated[Table[Short], 2]
    work_done: Table[int]
    work_quota: Table[int]

    # Room to work.
    search: SearchState
    rng: RandomStream
    request: Request
    stops: Table[Stop]
    blockers: Annotated[Table[Blocker], 2]
    blocker_count: Table[int]
    reach: Table[Bits]
    tally: Annotated[Table[float], 2]
    came_from: Annotated[Table[Byte], 2]
    overlapping: Table[int]
    neighbours: Table[int]
    riders: Table[Leg]
    convoy: Table[Leg]
    crossed: Table[Leg]
    ungated: Table[Leg]
    trail: Table[Leg]
    trail_steps: Table[Step]
    tabu_until: Annotated[Table[Bits], 2]
    touched: Table[int]
    is_touched: Table[bool]
    stale: Table[int]
    is_stale: Table[bool]
    queue: Table[int]
    shortlist: Table[int]
    estimates: Table[float]
