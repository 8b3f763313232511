"""The rows of the kernel's tables.

A *place* is anywhere that a train can stand: a track or a yard. Places of one kind between the same track
groups form an *area*. A *corridor* is a chain of track groups from one area to another, each crossing a
*hop*, and a *route* is a chain of corridors. A *port* is the gates on one side of a track group that lead
to one neighbour; a set of its gates, like a set of an area's places, is a bit mask.

A *unit* is one train. Its *itinerary* is a list of *steps*, each a *leg* along a corridor and the *stay*
at its end. The first step of an initial train has no leg, and the step that departs has no stay.
A *job* is one task of one unit, at its time.
"""

from typing import Annotated

from shunter.limits import MAX_TASKS_OF_CALL
from stages.compiled import Bits, Byte, Record, Short, Vector

NONE = -1
SIDE_A, SIDE_B = 0, 1
DISTANCE, TIME = 0, 1
"""The two ranges of a unit, and the two types of maintenance that restore them."""
PLATFORM, FACILITY, SINGLE_TRACK, YARD = 0, 1, 2, 3

MAX_STEPS = 16
MAX_HOPS = 23
MAX_ROUTE = 4
"""Corridors in a route."""
MAX_JOBS = 2 * MAX_TASKS_OF_CALL
UNLIMITED = 1 << 30
MAX_LOAD = 30_000
"""Trains in a yard, so that the load fits 16 bits."""

Ranges = Annotated[Vector[int], 2]
BySide = Annotated[Vector[Short], 2]


class Rules(Record):
    units: int
    horizon: int
    junction_time: int
    disjunction_time: int
    reversal_time: int
    min_assembly_time: int
    min_resource_time: int
    max_dwell_time: int
    max_maintenance: int
    slack: int
    strict: bool
    has_loose_pins: bool
    longest_window: int
    """Moves further apart than this never conflict."""
    dwell_cost: float
    platform_cost: float
    junction_cost: float
    disjunction_cost: float
    reuse_cost: float
    shunt_cost: float
    regular_cost: float
    delay_price: float
    drivers: int
    """The team that shunts need, or `NONE`."""
    optional_tasks: Bits
    """Those without which a unit may depart."""
    blocking_tasks: Bits
    range_cost: Annotated[Vector[float], 2]
    scale: float
    """What the search takes a call to be worth: temperatures and penalties are shares of it."""


class CategoryRow(Record):
    length: int
    coupling_group: int
    profile: int
    """Categories that may use the same corridors and areas share their routes."""
    full: Ranges
    work_time: Ranges
    reversal_time: int


class TaskRow(Record):
    team: int
    price: float
    """Of leaving it undone."""


class CallRow(Record):
    """An initial train, an arrival or a departure, numbered in that order and then by time.

    The first two bring a unit, which takes their number.
    """

    time: int
    earliest: int
    latest: int
    """How far it may be moved."""
    price: float
    retime_price: float
    """Of losing it, and of moving it by a second."""
    ideal_dwell: int
    max_dwell: int
    group: int
    route: int
    turn_round: int
    """The least time from this arrival to its unit's departure."""
    category: int
    ranges: Ranges
    """Left on arrival, or required for departure."""
    tasks: Bits
    start_place: int
    """Of an initial train."""
    first_corridor: int
    corridors: int
    next_mate: int
    """The members of a joint call form a ring; any other call is its own mate."""
    mates: int
    position: int
    """From side A, in the joint call or among the initial trains."""
    link: int
    """An arrival's linked departure, or a departure's first linked arrival."""
    next_linked: int
    """Another arrival linked to the same departure."""
    pin: int
    """The only partner that it may have."""
    is_loose: bool
    """Its unit may take any place in the train of its pin, or stay. A departure is loose if any such is."""
    through: bool
    """One platform visit serves this arrival and its pinned departure."""
    opposite: int
    """The first departure that can follow this unit, or the last unit that can precede this departure."""
    first_reuse: int
    reuses: int


class StakesRow(Record):
    """As in `shunter.site.buffers`."""

    lateness: float
    harm: float
    through_train: int


class Area(Record):
    kind: int
    work: int
    """The type of maintenance done here."""
    first_place: int
    places: int
    max_stay: int
    tasks: Bits
    """Those that can be done here."""


class Place(Record):
    area: int
    length: int
    capacity: int
    yard: int
    """Its row among the yards' loads."""
    empty_run_cost: float
    """Of a move to or from a depot."""
    is_depot: bool


class Port(Record):
    gates: Bits
    width: int


class Hop(Record):
    group: int
    entry_side: int
    entry_port: int
    exit_port: int
    offset: int
    """Seconds from the start of the leg."""
    headway: int
    opposed_headway: int
    reach: int
    """A move is filed under all times up to so far from its own."""
    gate_routes: int
    """Its row in that table, or `NONE` if every gate of entry reaches every gate of exit."""


class Corridor(Record):
    first_hop: int
    hops: int
    duration: int
    origin: int
    origin_side: int
    destination: int
    destination_side: int


class Route(Record):
    corridors: Annotated[Vector[int], MAX_ROUTE]
    length: int
    effort: float


class Span(Record):
    first: int
    size: int


class Itinerary(Record):
    placed: bool
    steps: int
    departure: int
    category: int
    ranges: Ranges
    """On arrival."""
    jobs: int
    job_task: Annotated[Vector[Byte], MAX_JOBS]
    job_start: Annotated[Vector[int], MAX_JOBS]
    job_end: Annotated[Vector[int], MAX_JOBS]
    cost: float
    """Apart from shunting and coupling, which belong to the legs."""
    stamp: Bits
    """Differs between any two versions of the itinerary, unless it is `RELABELLED`."""


class Step(Record):
    # The leg. Units whose legs agree in corridor, start, origin and place ride it coupled.
    corridor: int
    start: int
    origin: int
    gates: Annotated[Vector[Byte], MAX_HOPS + 1]
    """Before each hop and after the last, as bits of the port."""
    gated: bool
    """False while a repair has taken the gates away."""
    # The stay.
    side_in: Byte
    side_out: Byte
    work_day: Short
    work_from: int
    """Maintenance starts then, or when the disjunctions end."""
    place: int
    enter: int
    exit: int
    # What follows from the unit's companions.
    leads: bool
    """This unit's name is on the leg's moves."""
    rank: Short
    """In the convoy that rides the leg, from side A of where it ends."""
    cuts: Short
    part: Short
    """On entering, the convoy is cut `cuts` times, and the unit is in this part."""
    joins: Short
    piece: Short
    """Before leaving, `joins` junctions assemble the convoy, and the unit is in this piece."""
    ready: int
    due: int
    """The disjunctions end at `ready` and the junctions begin at `due`."""
    leg_cost: float
    """This unit's part of what the convoy pays for the leg and for the operations at its ends."""


RELABELLED = -1
"""The stamp of a unit outside a worker's stretch that has become another train, on the same itinerary."""
IMPOSED = -1
VIRTUAL = -2


class MoveRow(Record):
    time: int
    unit: int
    """Or `IMPOSED`, or `VIRTUAL` less the call's number."""
    step: Short
    entry_side: Short
    gate: BySide
    low: BySide
    high: BySide
    """The gates that the move could be given instead."""
    window: Annotated[Vector[int], 2]
    """By its side of entry, how far away in time a move must be that crosses this one."""


class Stay(Record):
    unit: int
    """Or `IMPOSED` for a closure."""
    step: int
    enter: int
    exit: int
    length: int
    next: int


class Blocker(Record):
    """A move that overlaps a probe. A probe passes it below or above, at entry (0) and exit (1) alike."""

    below: Annotated[Vector[Bits], 2]
    above: Annotated[Vector[Bits], 2]
    later: int
    earlier: int
    """By how much the probe must shift to be clear of the move."""


class Stop(Record):
    """What the planner has yet to decide about a step of its draft."""

    timed: bool
    earliest: int
    latest: int
    """For the start of the leg."""
    area: int
    choices: Bits
    lasting: Bits
    """The choices that are not known to run out of room if the stay gets longer."""
    unpreferred: Bits
    """Platforms that cost extra."""
    unwanted: Bits
    """Those of them that cost extra for each call that the stay serves."""
    least: int
    most: int
    ideal: int
    dwell_cost: float
    """For each second away from the ideal."""
    works: bool
    tasks: Bits
    uncoupling: int
    coupling: int
    """The seconds that its jobs should leave free at the start and at the end."""
    units: int
    """How many such units the stay should have room for."""


class Request(Record):
    """What the planner is asked for."""

    unit: int
    departure: int
    works: int
    """A bit for each type of maintenance to do."""
    visits: int
    """The same, with the facilities to call at for a companion's sake."""
    tasks: Bits
    """Those to do."""
    mates_tasks: Bits
    """Those that the draft calls at a place for, for a companion's sake."""
    is_intricate: bool
    """The unit or a companion has tasks. Such itineraries are long, so drafts vary in more ways."""
    work_day: Ranges
    """The days wished for."""
    units_in: int
    units_out: int
    """How many units to leave room for, on the way in and on the way out."""
    head: int
    head_steps: int
    """The row from which the first steps are copied, and their number."""
    tail: int
    tail_step: int
    """The row from which the last steps are copied, and the first of them."""
    pivot: int
    """The step whose stay takes up the spare time."""
    direct: bool
    """Make no stop just to park."""
    spares_workshops: bool
    """Do not park in a facility."""
    gives_way: bool
    """Depart from what is best for this unit, which may suit one that is planned after it."""
    moves_calls: bool
    """Move a call rather than other trains' gates."""
    margin: int
    """The buffer that the draft would like between its legs and others."""
    arrival_shift: int
    departure_shift: int
    """By how much the drafts so far suggest that the two calls be moved."""


class Leg(Record):
    unit: int
    step: int


class Exposure(Record):
    """Another leg that is near enough to pass delay to one in hand, or to take it."""

    unit: int
    step: int
    price: float


class SearchState(Record):
    """The totals, the switches, and the heights of the stacks."""

    cost: float
    bias: float
    """Shadow prices that steer the search. Only differences mean anything."""
    shunts: int
    """Of each unit, so a convoy counts several times."""
    saved_cost: float
    saved_bias: float
    stamp: Bits
    free_stay: int
    touched: int
    stale: int
    ungated: int
    trail: int
    queued: int
    exposed: int
    tolerates_parts: bool
    """A joint call may be served in part for now, although the strict rules forbid it."""
    explores: bool
    """Whether the units that this step plans may give way."""
    makes_room: bool
    """Whether the planner may move other trains aside."""
    heed_virtual: bool
    loose: bool
    """Probe as if the other trains' gates could be moved."""
    loose_calls: bool
    """The same, for the legs of arrivals and departures only."""
    margin: int
    """Probe as if every headway were so much longer."""
    later: int
    earlier: int
    """By how much the last probe must shift before it can succeed."""
    blocked_from: int
    blocked_until: int
    """The last stay that found no room must end by the first instant, or begin at the second or later."""
    seed: int
    suggested: int
    """The call from which the step started, and the partner that it should try first."""
    focus: int
    """Around this instant, old legs are planned afresh rather than kept."""
    stretch_start: int
    stretch_end: int
    """The part of the horizon in which this worker may change things."""
    must_undo: bool
    """The step has done something that cannot stand, and must be undone."""
    frozen_until: int
    change_price: float
    """When replanning, the shadow price on a unit that differs from the plan of reference."""
    trusts_yards: bool
    """A yard's load is counted in whole minutes, which can refuse a plan that is known to fit."""
    clock: Bits
    """Counts the moves of the tabu search."""
