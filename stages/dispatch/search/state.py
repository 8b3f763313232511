"""What the compiled search works on.

A *node* is an operation. A plan is a path of nodes for each train, and for each resource a queue of the
*claims* that nodes have on it. Each node starts as early as its train and the queues allow.

A *moment* is a second, with a count of *ticks* in its low bits. Whatever must follow an event within the
same second comes a tick later, so moments also give the order of events, and a deadlock has no moments.

A node is *unbooked* if its claims are in no queue: its train passes through the others. That happens only
while the first plan is built, and between a ruin and its repair.
"""

from stages.compiled import Array, Bits, Record, Tables, compiled
from stages.compiled.random_stream import RandomStream
from stages.dispatch.search.tuning import DispatchTuning

NONE = -1
TICK_BITS = 21
NEVER = 1 << 62
"""The moment at which an exit operation ends."""


class Node(Record):
    """Those of one train are numbered consecutively, in topological order."""

    start: Bits
    """A moment, or `NONE` if the node is not on its train's path."""
    earliest: Bits
    duration: Bits
    before: int
    after: int
    train: int
    first_claim: int
    end_claim: int
    first_charge: int
    end_charge: int
    is_marked: bool
    is_journalled: bool
    is_unsaved: bool


class Claim(Record):
    """Each queue is a ring through a blank claim, which has the resource's number and no train."""

    ahead: int
    """`NONE` while the claim is in no queue."""
    behind: int
    node: int
    train: int
    resource: int
    is_journalled: bool
    release: Bits


class Charge(Record):
    """A term of the objective; or a latest start, which the search may breach at a high price."""

    threshold: Bits
    rate: float
    jump: float
    is_deadline: bool


class Estimate(Record):
    """Whatever its path, a train that starts this node in second t pays `rate * (t - due)` later on."""

    due: Bits
    rate: float
    on_time_until: Bits
    """The last second from which the train can still reach its exit as early as it could alone."""
    first_successor: int
    end_successor: int


class DispatchedTrain(Record):
    entry: int
    exit: int
    is_standing: bool
    """It is on the track already, and cannot put off its entry. That node is always booked."""
    cost: float
    alone: float
    """Its cost with no other train about."""
    old_cost: float
    first_moved: int
    """The first of its nodes in the journal, or `NONE`."""
    replan_from: int
    """The node from which it is waiting to be replanned, or `NONE`."""
    leeway_stamp: Bits


class Leeway(Record):
    """What it costs a train if this node starts after the second `latest`."""

    latest: Bits
    rate: float
    jump: float


class Label(Record):
    """One way for the train that is being planned to reach a node, in one gap between other trains."""

    node: int
    parent: int
    start: Bits
    floor: Bits
    """The last moment at which a train that it has followed so far makes way."""
    ceiling: Bits
    """The moment at which the next train is to take one of this node's resources."""
    cost: float
    pushed: int
    """The claim that is pushed back first if the train stays long, or `NONE`."""
    release: Bits
    """Of the pushed claim's resource."""
    paid: float
    """How much of the cost is for pushing that train."""
    paid_on_leaving: float
    """The same for the parent's pushed claim, now that the parent's end is known."""
    last_push: int
    """The nearest label back along the path, or this one, that has `paid_on_leaving`."""
    previous: int
    """The previous label that was expanded at this node."""
    has_sibling: bool
    """The following gap is to be tried once this one has been."""


class HeapEntry(Record):
    priority: float
    item: int


class NodeNote(Record):
    node: int
    start: Bits
    before: int
    after: int


class ClaimNote(Record):
    claim: int
    ahead: int
    behind: int


class SearchStatus(Record):
    cost: float
    breaches: int
    """Of latest starts. The plan is feasible if there are none."""
    old_cost: float
    old_breaches: int
    best_cost: float
    """Of the saved plan, which is feasible."""

    seconds: float
    """For how long a node typically keeps other trains out. The unit of the tuning's times."""
    scale: float
    """What that much delay typically costs. The unit of the tuning's prices."""

    # How the next train is planned.
    reach: Bits
    """It may go ahead of a train that is up to so many seconds earlier."""
    knock_on_weight: float
    """How much of the cost that it causes to others it counts."""
    noise: float
    lateness_rate: float
    most_labels: int
    stamp: Bits

    # How much of each list is in use.
    marked: int
    heap: int
    labels: int
    node_notes: int
    claim_notes: int
    moved: int
    unsaved: int
    waiting: int


class DispatchState(Tables):
    nodes: Array[Node]
    claims: Array[Claim]
    charges: Array[Charge]
    estimates: Array[Estimate]
    successors: Array[int]
    trains: Array[DispatchedTrain]
    search: SearchStatus
    tuning: DispatchTuning
    rng: RandomStream

    best: Array[Bits]
    """By node, its start in the saved plan."""
    unsaved: Array[int]
    """Nodes that may differ from the saved plan."""
    node_notes: Array[NodeNote]
    claim_notes: Array[ClaimNote]
    moved: Array[int]
    """Trains with a node in the journal."""
    waiting: Array[int]
    """Trains that have unbooked nodes."""

    marked: Array[int]
    """Nodes whose start is to be worked out again."""
    heap: Array[HeapEntry]
    labels: Array[Label]
    expanded: Array[int]
    """By node, the last label that was expanded there."""
    leeways: Array[Leeway]
    cursors: Array[int]
    """By resource, the claim at which the last look into its queue ended."""
    places: Array[int]
    """By claim, the one behind which it is about to join its queue."""


@compiled
def second(moment: int) -> int:
    return moment >> TICK_BITS


@compiled
def later(moment: int, seconds: int) -> int:
    """The first moment that comes after this one, and by at least so many seconds."""
    return (second(moment) + seconds) << TICK_BITS if seconds else moment + 1
