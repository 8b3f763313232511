"""Everything that compiled code can see: the problem, one plan for it, and room to work."""

from typing import Annotated

from stages.compiled import Array, Bits, Byte, Short, Tables
from stages.compiled.random_stream import RandomStream
from stages.site.kernel.tables.records import (
    Area,
    Blocker,
    CallRow,
    CategoryRow,
    Corridor,
    Exposure,
    Hop,
    Itinerary,
    Leg,
    MoveRow,
    Place,
    Port,
    Request,
    Route,
    Rules,
    SearchState,
    Span,
    StakesRow,
    Stay,
    Step,
    Stop,
    TaskRow,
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
    categories: Array[CategoryRow]
    calls: Array[CallRow]
    tasks: Array[TaskRow]
    task_time: Annotated[Array[int], 2]
    """By unit and task."""
    by_time: Array[int]
    reuses: Array[int]
    """The units that departures would like."""
    accepts: Annotated[Array[bool], 2]
    """By departure and category."""
    prefers: Annotated[Array[Bits], 2]
    """By call and platform area. Platform areas come first."""
    may_use: Annotated[Array[Bits], 2]
    """The same, for the platforms that a pin and a group leave open."""
    may_form: Annotated[Array[bool], 2]
    """By the group of a unit and that of a departure."""
    stakes: Array[StakesRow]
    """By call, and last those of a shunt."""
    buffer_price: Array[float]
    """By the seconds of a buffer between two legs. A longer one costs nothing."""
    areas: Array[Area]
    places: Array[Place]
    admits: Annotated[Array[Bits], 2]
    """The places open to a category, by area and category."""
    ports: Array[Port]
    gate_number: Annotated[Array[Short], 2]
    line_headway: Annotated[Array[int], 2]
    """By port and gate."""
    gates_below: Annotated[Array[Bits], 2]
    """By port and number, the gates with a lower number."""
    gate_member: Annotated[Array[Byte], 2]
    """By port and gate, which of the area's places it leads to."""
    member_gates: Annotated[Array[Bits], 2]
    hops: Array[Hop]
    gate_routes: Annotated[Array[Bits], 3]
    """By row, by end (1 from entry to exit, 0 back) and by gate, the gates that it has a route with."""
    corridors: Array[Corridor]
    passable: Annotated[Array[bool], 2]
    """By corridor and category."""
    routes: Array[Route]
    routes_between: Annotated[Array[Span], 3]
    """By profile, origin and destination."""
    stop_weight: Annotated[Array[float], 2]
    """By profile and area, how often the planner should try to stop there."""

    # Shadow prices, also shared.
    ruled_out: Array[bool]
    """By call: imposed traffic alone keeps it from every platform."""
    urgency: Array[float]
    """By call, on leaving it uncovered."""
    work_price: Array[float]
    """By day, on an operation."""

    # The plan. Row `unit` is current, row `units + unit` is its last version, row
    # `2 * units + unit` is its reference when replanning, and the last two are spare.
    itineraries: Array[Itinerary]
    steps: Annotated[Array[Step], 2]
    frozen: Array[int]
    """By unit, the steps that have begun when a freeze ends. Shared."""
    free_from: Array[int]
    """By unit, the instant before which it may do nothing new. Shared."""
    next_coupled: Array[int]
    """The units that are coupled when a freeze ends form a ring. Shared."""
    partner: Array[int]
    """A unit's departure, or a departure's unit."""

    # What the plan occupies.
    moves: Annotated[Array[MoveRow], 3]
    """By track group and bucket. A move is in every bucket in which it could conflict."""
    move_count: Annotated[Array[int], 2]
    stays: Array[Stay]
    first_stay: Annotated[Array[int], 2]
    """By place and bucket, the head of a linked list."""
    yard_load: Annotated[Array[Short], 2]
    team_free: Annotated[Array[Byte], 2]
    """By team and second, the members who are at work and have nothing to do."""
    work_done: Array[int]
    work_quota: Array[int]
    route_departures: Annotated[Array[int], 2]
    """By route and platform. Platforms come first among the places."""

    # Room to work.
    search: SearchState
    rng: RandomStream
    request: Request
    stops: Array[Stop]
    blockers: Annotated[Array[Blocker], 2]
    blocker_count: Array[int]
    reach: Array[Bits]
    tally: Annotated[Array[float], 2]
    came_from: Annotated[Array[Byte], 2]
    overlapping: Array[int]
    neighbours: Array[int]
    riders: Array[Leg]
    convoy: Array[Leg]
    crossed: Array[Leg]
    exposures: Array[Exposure]
    ungated: Array[Leg]
    trail: Array[Leg]
    trail_steps: Array[Step]
    tabu_until: Annotated[Array[Bits], 2]
    touched: Array[int]
    is_touched: Array[bool]
    stale: Array[int]
    is_stale: Array[bool]
    queue: Array[int]
    shortlist: Array[int]
    estimates: Array[float]
