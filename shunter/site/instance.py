"""A site, its timetable and its fleet. A station fills in all of it, and the challenge's tables a part.

Instants are seconds from `d1 00:00:00`, durations are seconds, lengths are metres and distances are
kilometres. Everything refers to everything else by identifier, and identifiers mean nothing.
"""

from collections.abc import Iterable
from enum import Enum, StrEnum, auto
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from shunter.clock import DAY
from shunter.limits import MAX_IMPOSED_PLACES
from shunter.site.upgrading import upgraded
from shunter.site.wording import Wording

Side = Literal["A", "B"]
MaintenanceType = Literal["D", "T"]
News = tuple[tuple[str, str], ...]
"""Each item is a kind and a text as on the command line: `("delay", "Arr215=12m")`."""

DELAY_WORTH_A_CALL = 4500
"""Seconds: as much as fifty conflicts pass on that have no buffer at all."""


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def _optional(default: object, name: str | None = None) -> Any:
    """A field that the challenge lacks. It is stored only when set, so other instances keep their digests."""
    return Field(default=default, validation_alias=name, exclude_if=lambda value: value == default)


class Measure(Enum):
    """What kind of value a parameter holds, which decides how it is read, written and limited."""

    COUNT = auto()
    DAYS = auto()
    DURATION = auto()
    PRICE = auto()
    SWITCH = auto()


Duration = Annotated[int, Measure.DURATION]
Price = Annotated[float, Measure.PRICE]


class Parameters(Frozen):
    """Each line declares a parameter whole: its measure, its name in the tables and any default.

    Either name may be used wherever a parameter is named.
    """

    model_config = ConfigDict(populate_by_name=True)

    days: Annotated[int, Measure.DAYS] = Field(validation_alias="nbDays")
    max_maintenance: Annotated[int, Measure.COUNT] = Field(validation_alias="maxMaint")
    """Operations that may start on one day."""

    junction_time: Duration = Field(validation_alias="junTime")
    disjunction_time: Duration = Field(validation_alias="disjTime")
    reversal_time: Duration = Field(validation_alias="revTime")
    min_assembly_time: Duration = Field(validation_alias="minAsbTime")
    min_resource_time: Duration = Field(validation_alias="minResTime")
    max_dwell_time: Duration = Field(validation_alias="maxDwellTime")
    """The longest platform visit that serves no call."""

    uncovered_cost: Price = Field(validation_alias="uncovCost")
    dwell_cost: Price = Field(validation_alias="dwellCost")
    platform_cost: Price = Field(validation_alias="platAsgCost")
    distance_left_cost: Price = Field(validation_alias="remDCost")
    time_left_cost: Price = Field(validation_alias="remTCost")
    junction_cost: Price = Field(validation_alias="junCost")
    disjunction_cost: Price = Field(validation_alias="disjCost")
    reuse_cost: Price = Field(validation_alias="reuseCost")

    max_early: Duration = _optional(0, "maxEarly")
    max_late: Duration = _optional(0, "maxLate")
    retime_cost: Annotated[float | None, Measure.PRICE] = _optional(None, "retimeCost")
    """Read it through `retime_price`, which supplies the default."""
    slack: Duration = _optional(0, "slack")
    """Added to every headway, and kept between one train leaving a platform and the next entering it."""
    shunt_cost: Price = _optional(0.0, "shuntCost")
    """For each move of a convoy from one stop to the next."""
    turn_round: Duration = _optional(0, "turnRound")
    """The least time from an arrival to its unit's departure as another train, unless its group has one."""
    regular_cost: Price = _optional(0.0, "regularCost")
    """For a departure away from its route's commonest platform. It is halved at the second commonest."""
    undone_cost: Price = _optional(0.0, "undoneCost")
    """For each task that has no price of its own, and is left undone on a unit that does not depart."""
    delay_cost: Price = _optional(0.0, "delayCost")
    """For each second of delay that the plan is estimated to pass on. Read it through `delay_price`."""
    strict: Annotated[bool, Measure.SWITCH] = _optional(False, "strict")
    """Take the cautious side of each doubtful reading of the rules."""

    @property
    def retime_price(self) -> float:
        """For each second by which a call of priority 1 is moved, and each train that serves it.

        By default the longest move allowed costs half as much as losing the call. The other half is left
        for the dwell, platform and maintenance that serving it may cost.
        """
        if self.retime_cost is not None:
            return self.retime_cost
        return self.uncovered_cost / 2 / max(self.max_early, self.max_late, 1)


class Category(Frozen):
    id: str
    length: int
    coupling_group: str
    full_distance: int
    full_time: int
    distance_maintenance_time: int
    time_maintenance_time: int
    reversal_time: int | None = _optional(None)
    """In place of the parameter."""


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
    missing_routes: tuple[tuple[str, str], ...] = _optional(())
    """The moves that a track group does not allow, each from entry gate to exit gate: `("A3", "B1")`."""
    empty_run_cost: float = _optional(0.0)
    """Of each move of a convoy to or from a depot."""
    outside: bool = _optional(False)
    """It lies beyond the throats. Such a yard is a depot, and such a track group is the open line."""
    max_stay: int | None = _optional(None)
    """For any stay that begins with a move. No train may be left here at the end."""

    @property
    def is_depot(self) -> bool:
        return self.kind is Kind.YARD and (self.outside or self.empty_run_cost > 0)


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


class RunningLine(Frozen):
    """Where a line meets its throat. Timetabled trains and empty runs alike pass there."""

    gates: tuple[Gate, ...]
    """Its own, on both sides of a track group that takes no time to cross."""
    direction: Literal["in", "out", "both"] = "both"
    headway: int = _optional(0)
    """Between any two moves, if it is more than the track group's."""


class Group(Frozen):
    """The standing rules of a service. An empty list of platforms or lines restricts nothing."""

    platforms: tuple[str, ...] = ()
    lines: tuple[str, ...] = ()
    """Its calls' `lines` are among these."""
    forms: tuple[str, ...] | None = None
    """The groups whose trains its units may work next; any train, if not given."""
    turn_round: int | None = None


class Task(Frozen):
    """Work on one unit, which stands still for it."""

    tracks: tuple[str, ...]
    takes: dict[str, int]
    """By category."""
    team: str = ""
    blocks_track: bool = False
    """No train enters or leaves the track while it lasts."""
    undone_cost: float | None = None
    """Of leaving it undone. Without one, a unit does not depart until it is done."""


class Team(Frozen):
    size: int
    """So many units are worked on at once. A closure of the team takes some of its members away."""
    hours: tuple[int, int] | None = None
    """The times of day at which it begins and ends; all day if not given."""
    drives: bool = False
    """Each shunt takes one of its members."""


class Call(Frozen):
    """What arrivals and departures have in common."""

    id: str
    time: int
    sequence: str
    ideal_dwell: int
    max_dwell: int
    preferred_platforms: tuple[str, ...] = ()
    pinned_platform: str | None = _optional(None)
    """The call is served there or not at all."""
    lines: tuple[Gate, ...] = _optional(())
    """The boundary gates by which the train may enter or leave the site; any, if there are none."""
    other_sequences: tuple[str, ...] = _optional(())
    """Those that the call may take in place of `sequence`."""
    priority: float = _optional(1.0)
    """Multiplies the price of losing the call, and of moving it."""
    fixed: bool = _optional(False)
    """It keeps its time, even where other calls may move."""
    group: str = _optional("")
    route: str = _optional("")
    tasks: tuple[str, ...] = _optional(())
    """What its unit needs after this arrival, or before this departure."""

    @property
    def sequences(self) -> tuple[str, ...]:
        return self.sequence, *self.other_sequences


class Arrival(Call):
    train: str
    category: str
    distance_left: int
    time_left: int
    linked_departure: str | None = None
    pinned_departure: str | None = _optional(None)
    """One train serves both calls, or neither is served."""
    loosely_pinned: bool = _optional(False)
    """Its pinned departure's train does not run without it, but it may take any place there, or stay."""
    through: bool = _optional(False)
    """One platform visit serves this arrival and its pinned departure."""


class Departure(Call):
    categories: tuple[str, ...]
    distance_required: int
    time_required: int


class Train(Frozen):
    """A row of the timetable on one day. It has a call for each unit, in each direction that it runs."""

    name: str
    origin: str = ""
    destination: str = ""
    arrivals: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()

    @property
    def calls(self) -> tuple[str, ...]:
        return self.arrivals + self.departures


class InitialTrain(Frozen):
    id: str
    category: str
    resource: str
    distance_left: int
    time_left: int
    priority: float = _optional(1.0)
    """Multiplies the price of leaving it out of the plan."""


class Reuse(Frozen):
    arrival: str
    departure: str


class Closure(Frozen):
    """Over `[begin, end)` no train stands on a track, or enters a track group, or passes along a line.

    Of a yard, so many `places` are taken, and of a team so many members.
    """

    resource: str
    """Or a running line, or a team."""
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


_NO_RULES = Group()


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
    trains: dict[str, Train] = _optional({})
    """By a label that is the train's name, with its date and time where the name alone would not do."""
    lines: dict[str, RunningLine] = _optional({})
    groups: dict[str, Group] = _optional({})
    tasks: dict[str, Task] = _optional({})
    teams: dict[str, Team] = _optional({})
    overruns: dict[str, dict[str, int]] = _optional({})
    """By unit and task, the seconds by which it takes longer than usual."""
    wording: Wording = _optional(Wording())
    news: News = _optional(())
    """What has been applied to the timetable. A plan's file carries it."""

    _upgrade = model_validator(mode="before")(upgraded)

    @property
    def depots(self) -> list[Resource]:
        return [it for it in self.resources.values() if it.is_depot]

    @property
    def prices_moves(self) -> bool:
        return bool(self.parameters.shunt_cost) or any(it.empty_run_cost for it in self.depots)

    @property
    def open_lines(self) -> list[str]:
        """The track groups beyond the throats."""
        return [it.id for it in self.resources.values() if it.outside and it.kind is Kind.TRACK_GROUP]

    @property
    def horizon(self) -> int:
        """The last second of the last day."""
        return self.parameters.days * DAY - 1

    @property
    def delay_price(self) -> float:
        """It is held down so far that no call is worth losing for the sake of a margin."""
        if not self.parameters.delay_cost:
            return 0.0
        calls = (*self.arrivals.values(), *self.departures.values())
        cheapest = self.parameters.uncovered_cost * min((call.priority for call in calls), default=1)
        return min(self.parameters.delay_cost, cheapest / DELAY_WORTH_A_CALL)

    def window(self, call: Call) -> range:
        """The seconds at which the call may be served; none, if it lies too far outside the horizon."""
        early, late = (0, 0) if call.fixed else (self.parameters.max_early, self.parameters.max_late)
        earliest, latest = call.time - early, call.time + late
        return range(max(earliest, 0), min(latest, self.horizon) + 1)

    def call(self, name: str) -> Arrival | Departure:
        return self.arrivals.get(name) or self.departures[name]

    def price_of_losing(self, items: Iterable[Call | InitialTrain]) -> float:
        return self.parameters.uncovered_cost * sum(it.priority for it in items)

    def group_of(self, call: Call) -> Group:
        return self.groups.get(call.group, _NO_RULES)

    def platforms_for(self, call: Call) -> tuple[str, ...] | None:
        """The only ones that its pin and its group leave to a call; `None` if they leave all."""
        pin, platforms = call.pinned_platform, self.group_of(call).platforms
        if pin is None:
            return platforms or None
        return (pin,) if pin in (platforms or (pin,)) else ()

    def may_use(self, call: Call, platform: str) -> bool:
        return (platforms := self.platforms_for(call)) is None or platform in platforms

    def turn_round(self, arrival: Arrival) -> int:
        """The least time until its unit departs. A through train's stop is no turn-round."""
        own = self.group_of(arrival).turn_round
        return 0 if arrival.through else self.parameters.turn_round if own is None else own

    def may_form(self, arrival: Arrival, departure: Departure) -> bool:
        """As far as the groups say."""
        forms = self.group_of(arrival).forms
        return arrival.through or forms is None or departure.group in forms

    def task_time(self, task: str, unit: str, category: str) -> int | None:
        """`None` if the task cannot be done on this category."""
        usual = self.tasks[task].takes.get(category)
        return usual and usual + self.overruns.get(unit, {}).get(task, 0)

    def price_of_omitting(self, task: str) -> float:
        own = self.tasks[task].undone_cost
        return self.parameters.undone_cost if own is None else own

    def closure(self, name: str, begin: int, end: int) -> Closure:
        """Of all of a resource, a running line or a team."""
        yard = self.resources.get(name)
        places = min(yard.capacity or 0, MAX_IMPOSED_PLACES) if yard and yard.kind is Kind.YARD else 0
        places = self.teams[name].size if name in self.teams else places
        return Closure(resource=name, begin=begin, end=end, places=places)

    def labels(self) -> dict[str, str]:
        """The label of each call's train. A call that has none stands for itself."""
        return {call: label for label, train in self.trains.items() for call in train.calls}

    def place_at(self, resource: str, gate: str) -> str:
        """Out on the open line, the running line that a gate lies on; else the resource itself."""
        return self.wording.gate(resource, gate) if resource in self.open_lines else resource
