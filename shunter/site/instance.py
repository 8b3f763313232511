"""A site, its timetable and its fleet.

Instants are seconds from `d1 00:00:00`, durations are seconds, lengths are metres and distances are
kilometres. Everything refers to everything else by identifier, and identifiers mean nothing.
"""

from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, ConfigDict

from shunter.clock import DAY

Side = Literal["A", "B"]
MaintenanceType = Literal["D", "T"]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Parameters(Frozen):
    days: int
    max_maintenance: int
    """Operations that may start on one day."""

    junction_time: int
    disjunction_time: int
    reversal_time: int
    min_assembly_time: int
    min_resource_time: int
    max_dwell_time: int
    """The longest platform visit that serves no call."""

    uncovered_cost: float
    dwell_cost: float
    platform_cost: float
    distance_left_cost: float
    time_left_cost: float
    junction_cost: float
    disjunction_cost: float
    reuse_cost: float


class Category(Frozen):
    id: str
    length: int
    coupling_group: str
    full_distance: int
    full_time: int
    distance_maintenance_time: int
    time_maintenance_time: int


class Kind(StrEnum):
    PLATFORM = "platform"
    FACILITY = "facility"
    SINGLE_TRACK = "single track"
    YARD = "yard"
    TRACK_GROUP = "track group"


class Resource(Frozen):
    """A piece of the site. Fields that its kind lacks keep their defaults."""

    id: str
    kind: Kind
    categories: tuple[str, ...]
    """The categories allowed here."""
    length: int | None = None
    """Of a track: a platform, a facility or a single track."""
    capacity: int | None = None
    """In trains, of a single track or a yard."""
    maintenance: MaintenanceType | None = None
    crossing_time: int = 0
    headway: int = 0


class Gate(Frozen):
    resource: str
    side: Side
    number: int

    @property
    def label(self) -> str:
        """The gate as a plan names it: `A3`."""
        return f"{self.side}{self.number}"


class Connection(Frozen):
    """Two gates that meet, listed once; or one gate at the site's boundary."""

    gate: Gate
    neighbour: Gate | None = None


class Call(Frozen):
    """What arrivals and departures have in common."""

    id: str
    time: int
    sequence: str
    ideal_dwell: int
    max_dwell: int
    preferred_platforms: tuple[str, ...] = ()


class Arrival(Call):
    train: str
    category: str
    distance_left: int
    time_left: int
    linked_departure: str | None = None


class Departure(Call):
    categories: tuple[str, ...]
    distance_required: int
    time_required: int


class InitialTrain(Frozen):
    id: str
    category: str
    resource: str
    distance_left: int
    time_left: int


class Reuse(Frozen):
    arrival: str
    departure: str


class Closure(Frozen):
    """Over `[begin, end)` a track is shut, or `places` of a yard's places are taken."""

    resource: str
    begin: int
    end: int
    places: int = 0


class ImposedMove(Frozen):
    """Other traffic over a track group. Its gates need not exist: it conflicts by their numbers."""

    resource: str
    time: int
    entry_side: Side
    gate_a: int
    gate_b: int


class Instance(Frozen):
    """One site problem. The mappings are keyed by identifier and keep the order of the files."""

    name: str
    parameters: Parameters
    categories: dict[str, Category]
    resources: dict[str, Resource]
    connections: tuple[Connection, ...]
    sequences: dict[str, tuple[str, ...]]
    """Track groups in the order in which they are crossed."""
    arrivals: dict[str, Arrival]
    departures: dict[str, Departure]
    initial_trains: dict[str, InitialTrain] = {}
    """Trains on one resource stand in this order from side A."""
    joint_arrivals: dict[str, tuple[str, ...]] = {}
    """The members of each, from side A of the platform."""
    joint_departures: dict[str, tuple[str, ...]] = {}
    reuses: tuple[Reuse, ...] = ()
    closures: tuple[Closure, ...] = ()
    imposed_moves: tuple[ImposedMove, ...] = ()

    @property
    def horizon(self) -> int:
        """The last second of the last day."""
        return self.parameters.days * DAY - 1
