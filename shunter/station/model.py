"""A station as a planner describes it: what `station.toml`, the timetable and `map.json` hold.

Everything is called by the planner's own name for it. Tracks, running lines, links, throats and depots share
one set of names. Lengths are metres and durations are seconds.
"""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, Literal, TypeVar

from pydantic import PlainValidator, ValidationError

from shunter.documents import Steps
from shunter.errors import InputError
from shunter.site.instance import Frozen
from shunter.site.wording import Map
from shunter.station import values
from shunter.tables import quote, suggestion

Service = Literal["wash", "workshop"]
Direction = Literal["in", "out", "both"]

RESTRICTIONS = ("reaches", "not_allowed", "not_allowed_from")
"""The ways in which a user says which moves a throat does not allow."""

_parse_service = values.one_of("wash", "workshop")
_Text = Annotated[str, PlainValidator(values.parse_text)]
_Name = Annotated[str, PlainValidator(values.parse_name)]
_Names = Annotated[tuple[str, ...], PlainValidator(values.several(values.parse_name))]
_Texts = Annotated[tuple[str, ...], PlainValidator(values.several(values.parse_text))]
_SomeNames = Annotated[tuple[str, ...], PlainValidator(values.parse_some_names)]
_Length = Annotated[int, PlainValidator(values.parse_length)]
_Duration = Annotated[int, PlainValidator(values.parse_duration)]
_AnyDuration = Annotated[int | None, PlainValidator(values.optional(values.parse_duration))]
_Time = Annotated[int, PlainValidator(values.parse_time)]
_AnyTime = Annotated[int | None, PlainValidator(values.optional(values.parse_time))]


class Track(Frozen):
    """A platform or a siding. It is a dead end if one throat lists it, and a through track if two do."""

    length: _Length
    stock: _Names = ()
    """The kinds of stock allowed here; all if empty."""
    max_stay: _AnyDuration = None


class Road(Track):
    """A wash or workshop road."""

    service: Annotated[Service, PlainValidator(_parse_service)]


class Yard(Frozen):
    """A fan of sidings in which any unit can be reached."""

    places: Annotated[int, PlainValidator(values.parse_places)]
    """In units."""
    stock: _Names = ()
    max_stay: _AnyDuration = None


class Line(Frozen):
    """A running line, where it meets the station's outermost throat."""

    direction: Annotated[Direction, PlainValidator(values.one_of("in", "out", "both"))] = "both"
    leads_to: _Texts = ()
    """The places that a train's `from` or `to` may name. If empty, the line leads anywhere."""
    headway: _Duration = 0
    """Between any two moves, where the line meets its throat."""


class Depot(Frozen):
    """Outside the station. Units run to it and from it empty, over running lines."""

    lines: _Names = ()
    """The running lines that lead to it, each used in its own direction; all if empty."""
    places: Annotated[int | None, PlainValidator(values.optional(values.parse_places))] = None
    """In units; room for all if not given."""
    cost: Annotated[float | None, PlainValidator(values.optional(values.parse_price))] = None
    """Of one empty run; a few shunts' worth if not given."""
    running_time: _Duration = 0
    """Between the depot and the throat."""


class Throat(Frozen):
    """Switches. Each track on one side reaches each on the other, but for the moves not allowed.

    Both sides are listed from left to right as seen from one spot, so two moves are clear of each other
    if one is to the left of the other on both sides. A name that two throats list and nothing else defines
    is a link: a plain track from the one to the other, on which no train stops.
    """

    inner: _Names
    """The side towards the platforms."""
    outer: _Names
    not_allowed: tuple[tuple[_Name, _Name], ...] = ()
    """Each as (from, to). It is directed: a pair barred both ways is listed both ways."""
    crossing_time: Annotated[int, PlainValidator(values.parse_crossing_time)] = 30
    headway: _Duration = 60


class Stock(Frozen):
    """A kind of unit."""

    length: _Length
    family: _Text = ""
    """Kinds of one family can be coupled. Without one, a kind couples only with itself."""
    wash: _Duration = 1200
    workshop: _Duration = 7200
    """How long each service takes."""
    reversal_time: _AnyDuration = None


class DepotTask(Frozen):
    """Work that a train's `service` may ask for."""

    tracks: _SomeNames
    takes: Annotated[int | dict[str, int], PlainValidator(values.parse_takes)]
    """For every kind of stock, or by kind."""
    team: _Text = ""
    blocks_track: bool = False
    """No train enters or leaves the track while it lasts."""
    undone_cost: Annotated[float | None, PlainValidator(values.optional(values.parse_price))] = None
    """With this price, a unit may depart without it."""


class DepotTeam(Frozen):
    size: Annotated[int, PlainValidator(values.parse_team_size)]
    hours: Annotated[tuple[int, int] | None, PlainValidator(values.optional(values.parse_hours))] = None
    drives: bool = False
    """Each shunt takes one of its members."""


class ServiceGroup(Frozen):
    """What holds for all the trains of a service. A train is in the first group that matches it."""

    routes: _Texts = ()
    names: _Texts = ()
    places: _Texts = ()
    """Patterns with `*` and `?`, of which one must match. A group without any matches every train."""
    stock: Annotated[tuple[str, ...], PlainValidator(values.parse_units)] = ()
    prefers: _Names = ()
    """For a train whose own stock, or platform, is not given."""
    platforms: _SomeNames = ()
    lines: _SomeNames = ()
    """The only ones that its trains may use."""
    forms: Annotated[
        tuple[str, ...] | None, PlainValidator(values.optional(values.several(values.parse_name)))
    ] = None
    """The groups whose trains its units may work next."""
    turn_round: _AnyDuration = None
    priority: Annotated[float, PlainValidator(values.parse_priority)] = 1.0


class Dated(Frozen):
    """Something on one date, on some days of the week, or else on every day that is planned.

    Its times are seconds from that day's midnight, and may pass 24 hours.
    """

    date: dt.date | None = None
    weekdays: tuple[int, ...] = ()
    """Monday is 0."""


class Possession(Dated):
    track: _Name
    begin: _Time = 0
    end: _Time = 86_400
    """On the next day, if it is not after `begin`."""


class TimetableRow(Dated):
    """A row of the timetable. With both times it is a through train, which keeps its units and platform.

    `origin` and `destination` choose the running lines. Each is a line's name, a place that lines lead to,
    or "Anywhere via PLACE". Any other text takes the lines that lead anywhere, and none takes any line.
    """

    name: _Name
    """It may repeat, on one day too."""
    origin: _Text = ""
    arrives: _AnyTime = None
    departs: _AnyTime = None
    destination: _Text = ""
    stock: Annotated[tuple[str, ...], PlainValidator(values.parse_units)] = ()
    """The kind of each unit, from the front. If empty, one unit of the station's first kind."""
    platforms: _Names = ()
    """A preference."""
    forms: _Text = ""
    """The train that its units work next, or several, with commas between them."""
    service: Annotated[str | None, PlainValidator(values.optional(values.parse_text))] = None
    """The tasks that it needs after it ends here, or before it starts here.

    Here and in `forms`, "+" separates the units in the order of `stock`, and "-" stands for nothing.
    """
    route: _Text = ""


class Assumption(Frozen):
    """Something that a draft had to guess. It is a comment, `# assumed: ...`, in `station.toml`."""

    text: str
    """A whole sentence, which is also shown away from the file. Equal texts are listed once."""
    about: tuple[str, ...] = ()
    """The keys above which the mark stands, like `("stock", "EMU")` or `("lines",)`; none for the top."""


Part = TypeVar("Part", bound=Frozen)
Span = str | int
"""Like `"3m"` or `"07:45"`, or a number of seconds."""
Names = Sequence[str | int]
_NOUNS: dict[type[Frozen], str] = {
    TimetableRow: "train",
    Possession: "closure",
    ServiceGroup: "group",
    DepotTask: "task",
    DepotTeam: "team",
}


def part_faults(model: type[Frozen], error: ValidationError) -> list[tuple[Steps, str]]:
    """What is wrong with the values given for a part, each with the key that it concerns."""
    faults: list[tuple[Steps, str]] = []
    for fault in error.errors():
        key = str(fault["loc"][0])
        if fault["type"] == "missing":
            cause = f"{key} is missing"
        elif fault["type"] == "extra_forbidden":
            keys = dict.fromkeys([*model.model_fields, *RESTRICTIONS * (model is Throat)])
            keys.pop("weekdays", None)  # A user writes them as the date.
            hint = suggestion(key, keys) or f"; choose from {', '.join(keys)}"
            cause = f"{quote(key)} is not a key here{hint}"
        else:
            reason = fault.get("ctx", {}).get("error", "is not of the right form")
            cause = f"{key} {quote(str(fault['input']))} {reason}"
        faults.append(((key,), cause))
    return faults


def _make(model: type[Part], name: object, /, **given: object) -> Part:
    try:
        return model.model_validate({key: value for key, value in given.items() if value is not None})
    except ValidationError as error:
        subject = f"{_NOUNS.get(model, model.__name__.lower())} {quote(str(name))}"
        raise InputError(*(f"{subject}: {cause}" for _, cause in part_faults(model, error))) from None


def _read(parse: Callable[[Any], Any], key: str, value: object) -> Any:
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f"{key} {quote(str(value))} {error}") from None


def _add(parts: dict[str, Any], model: type[Frozen], name: str | int, **given: object) -> None:
    if (name := _read(values.parse_name, "the name", name)) in parts:
        raise InputError(f"{quote(str(name))} is added twice")
    parts[str(name)] = _make(model, name, **given)


@dataclass
class Station:
    """A station and its timetable. Each `add_` method takes what its section of `station.toml` does.

    A value that cannot be read raises `InputError` at once. Names are looked up when the station is solved.
    """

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
    """Without any, there is one kind, which fills the shortest platform."""
    standing: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The kind of each unit on a track at the start. A depot that is left out holds what is needed."""
    closures: list[Possession] = field(default_factory=list)
    parameters: dict[str, str | int | float | bool] = field(default_factory=dict)
    """Named and written as for `--set`."""
    first_day: dt.date | None = None
    last_day: dt.date | None = None
    """The days that are planned; those of the timetable's dates if not given."""
    trains: list[TimetableRow] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    """Whose data this is, to be shown wherever it is."""
    map: Map | None = None
    locate: Callable[[Steps], str] | None = field(default=None, compare=False, repr=False)
    """For a station that was read, the file and line of a part like `("trains", 3)` or `("lines", "Up")`."""
    groups: dict[str, ServiceGroup] = field(default_factory=dict)
    tasks: dict[str, DepotTask] = field(default_factory=dict)
    teams: dict[str, DepotTeam] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.name = _read(values.parse_text, "the name", self.name)
        self.first_day = _read(values.optional(values.parse_date), "first_day", self.first_day)
        self.last_day = _read(values.optional(values.parse_date), "last_day", self.last_day)

    def add_platform(
        self, name: str | int, length: int, *, stock: Names = (), max_stay: Span | None = None
    ) -> None:
        _add(self.platforms, Track, name, length=length, stock=stock, max_stay=max_stay)

    def add_siding(self, name: str, length: int, *, stock: Names = (), max_stay: Span | None = None) -> None:
        _add(self.sidings, Track, name, length=length, stock=stock, max_stay=max_stay)

    def add_road(
        self, name: str, length: int, service: Service, *, stock: Names = (), max_stay: Span | None = None
    ) -> None:
        _add(self.roads, Road, name, length=length, service=service, stock=stock, max_stay=max_stay)

    def add_yard(self, name: str, places: int, *, stock: Names = (), max_stay: Span | None = None) -> None:
        _add(self.yards, Yard, name, places=places, stock=stock, max_stay=max_stay)

    def add_line(
        self, name: str, direction: Direction = "both", *, leads_to: Names = (), headway: Span = 0
    ) -> None:
        _add(self.lines, Line, name, direction=direction, leads_to=leads_to, headway=headway)

    def add_depot(
        self,
        name: str,
        *,
        lines: Names = (),
        places: int | None = None,
        cost: float | None = None,
        running_time: Span = 0,
    ) -> None:
        _add(self.depots, Depot, name, lines=lines, places=places, cost=cost, running_time=running_time)

    def add_throat(
        self,
        name: str,
        inner: Names,
        outer: Names,
        *,
        reaches: Mapping[str, Names] | None = None,
        not_allowed: Mapping[str, Names] | None = None,
        not_allowed_from: Mapping[str, Names] | None = None,
        crossing_time: Span | None = None,
        headway: Span | None = None,
    ) -> None:
        sides = {"inner": inner, "outer": outer}
        throat, moves = _make(Throat, name, **sides), []
        for key, table in zip(RESTRICTIONS, (reaches, not_allowed, not_allowed_from), strict=True):
            moves += _read(partial(barred_moves, throat, key), key, table or {})
        times = {"crossing_time": crossing_time, "headway": headway}
        _add(self.throats, Throat, name, not_allowed=moves, **sides, **times)

    def add_stock(
        self,
        name: str,
        length: int,
        *,
        family: str = "",
        wash: Span | None = None,
        workshop: Span | None = None,
        reversal_time: Span | None = None,
    ) -> None:
        times = {"wash": wash, "workshop": workshop, "reversal_time": reversal_time}
        _add(self.stock, Stock, name, length=length, family=family, **times)

    def add_task(
        self,
        name: str,
        tracks: Names,
        takes: Span | Mapping[str, Span],
        *,
        team: str = "",
        blocks_track: bool = False,
        undone_cost: float | None = None,
    ) -> None:
        rules = {"team": team, "blocks_track": blocks_track, "undone_cost": undone_cost}
        _add(self.tasks, DepotTask, name, tracks=tracks, takes=takes, **rules)

    def add_team(self, name: str, size: int, *, hours: str | None = None, drives: bool = False) -> None:
        _add(self.teams, DepotTeam, name, size=size, hours=hours, drives=drives)

    def add_group(
        self,
        name: str,
        *,
        routes: Names = (),
        names: Names = (),
        places: Names = (),
        stock: str = "",
        prefers: Names = (),
        platforms: Names | None = None,
        lines: Names | None = None,
        forms: Names | None = None,
        turn_round: Span | None = None,
        priority: float = 1,
    ) -> None:
        patterns = {"routes": routes, "names": names, "places": places}
        rules = {"platforms": platforms, "lines": lines, "forms": forms, "turn_round": turn_round}
        defaults = {"stock": stock, "prefers": prefers, "priority": priority}
        _add(self.groups, ServiceGroup, name, **patterns, **rules, **defaults)

    def add_standing(self, track: str | int, stock: str) -> None:
        track = str(_read(values.parse_name, "the track", track))
        self.standing[track] = self.standing.get(track, ()) + _read(values.parse_units, "stock", stock)

    def add_closure(
        self,
        track: str | int,
        begin: Span = "00:00",
        end: Span = "24:00",
        *,
        date: dt.date | str | None = None,
    ) -> None:
        days = _read(values.parse_days, "date", date)
        self.closures.append(_make(Possession, track, track=track, begin=begin, end=end, **days))

    def add_train(
        self,
        name: str | int,
        *,
        arrives: Span | None = None,
        departs: Span | None = None,
        origin: str = "",
        destination: str = "",
        date: dt.date | str | None = None,
        stock: str = "",
        platform: str | int = "",
        forms: str = "",
        service: str | None = None,
        route: str = "",
    ) -> None:
        """`date` may also be days of the week, like `"Mon-Fri"`."""
        times = {"arrives": arrives, "departs": departs, **_read(values.parse_days, "date", date)}
        places = {"origin": origin, "destination": destination, "route": route}
        units = {"stock": stock, "forms": forms, "service": service}
        platforms = _read(lambda text: values.parse_platforms(text, self.platforms), "platform", platform)
        self.trains.append(
            _make(TimetableRow, name, name=name, platforms=platforms, **times, **places, **units)
        )


def _tracks_by_track(table: object) -> dict[str, tuple[str, ...]]:
    if not isinstance(table, Mapping):
        raise ValueError('is not a table of tracks; write it like { "Up Main" = ["1", "2"] }')
    names = values.several(values.parse_name)
    return {names([track])[0]: names(others) for track, others in table.items()}


def barred_moves(throat: Throat, key: str, table: object) -> tuple[tuple[str, str], ...]:
    """What one of the `RESTRICTIONS` bars. A name that does not belong is kept, to be refused later."""
    moves = []
    for track, others in _tracks_by_track(table).items():
        if key == "reaches" and track in throat.inner + throat.outer:
            across = throat.outer if track in throat.inner else throat.inner
            others = tuple(it for it in (*across, *others) if (it in across) != (it in others))
        moves += [(track, other) for other in others]
        moves += [(other, track) for other in others if key != "not_allowed_from"]
    return tuple(moves)
