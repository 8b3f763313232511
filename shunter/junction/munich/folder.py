"""Read a folder in the layout of the Munich Train Control Toolkit: network/, routes/ and timetable/."""

from itertools import islice, pairwise
from pathlib import Path

from pydantic import BaseModel, RootModel, ValidationError

from shunter.documents import Document, Steps, json_path, validation_faults
from shunter.errors import InputError
from shunter.junction.model import (
    Block,
    Junction,
    Length,
    Name,
    Platform,
    Rate,
    Route,
    Safety,
    Seconds,
    Speed,
    SpeedLimit,
    Stop,
    Train,
    TrainType,
)
from shunter.junction.munich.network import Edge, EdgeLists, Network
from shunter.junction.validation import find_faults
from shunter.tables import quote

MOST_ROUTES = 6
"""For one train."""
SAFETY = Safety(system="block", aspects=2)
"""The folders name no signals, so each section is a block, and is locked as a train enters it."""


class _Stock(BaseModel):
    length: Length
    max_speed: SpeedLimit
    acceleration: Rate
    deceleration: Rate


class _Stop(BaseModel):
    station: Name
    begin: Seconds
    end: Seconds


class _Schedule(BaseModel):
    entry: str
    exit: str
    t_0: Seconds
    t_n: Seconds
    v_0: Speed
    v_n: Speed
    stops: list[_Stop] | None = None


def read_munich(folder: Path) -> Junction:
    if not (folder / "network" / "tracks.graphml").exists():
        raise InputError(
            f"{folder}: has no network/tracks.graphml; name a junction's JSON file or a Munich folder"
        )
    try:
        return _Reader(folder).junction()
    except ValidationError as error:  # Names and lengths that are made from several may pass the limits.
        faults = validation_faults(error)
        raise InputError(
            *(f"{folder}: {error.title} {json_path(at)}: {cause}" for at, cause in faults)
        ) from None


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder, self._network = folder, Network(folder / "network")
        self._stock = Document(folder / "timetable" / "trains.json").parse(RootModel[dict[Name, _Stock]]).root
        self._timetable = Document(folder / "timetable" / "schedules.json")
        self._stations = self._edge_lists(folder / "timetable" / "stations.json")[1]
        self._given: dict[str, list[Edge]] = {}
        if (path := folder / "routes" / "routes.json").exists():
            self._routes_file, self._given = self._edge_lists(path)
        self._blocks: dict[str, Block] = {}
        self._routes: dict[tuple[Edge, ...], Route] = {}

    def junction(self) -> Junction:
        schedules = self._timetable.parse(RootModel[dict[Name, _Schedule]]).root
        trains = tuple(self._train(name, schedule) for name, schedule in schedules.items())
        section_of = self._network.section_of
        junction = Junction(
            name=self._folder.resolve().name,
            safety=SAFETY,
            sections=tuple(self._network.sections()),
            blocks=tuple(self._blocks.values()),
            routes=tuple(self._routes.values()),
            platforms=tuple(
                Platform(id=f"{station} {number}", station=station, sections=sections)
                for station, edges in self._stations.items()
                for number, sections in enumerate(_platforms(edges, section_of), 1)
            ),
            train_types=tuple(
                TrainType(id=name, braking=stock.deceleration, **stock.model_dump(exclude={"deceleration"}))
                for name, stock in self._stock.items()
            ),
            trains=trains,
        )
        if faults := find_faults(junction):
            self._timetable.refuse(_in_timetable(junction, *fault) for fault in faults)
        return junction

    def _edge_lists(self, path: Path) -> tuple[Document, dict[str, list[Edge]]]:
        document = Document(path)
        lists = document.parse(EdgeLists).root
        self._network.refuse_unknown_edges(document, lists)
        return document, lists

    def _train(self, name: str, schedule: _Schedule) -> Train:
        if name not in self._stock:
            self._timetable.refuse([((name,), "this train is not in trains.json")])
        for index, stop in enumerate(schedule.stops or ()):
            if stop.station not in self._stations:
                self._timetable.refuse(
                    [((name, "stops", index), f"{quote(stop.station)} is not in stations.json")]
                )
        stops = sorted(schedule.stops or (), key=lambda stop: stop.begin)
        return Train(
            id=name,
            train_type=name,
            traffic_class="train",
            routes=tuple(self._route(way).id for way in self._ways(name, schedule, stops)),
            stops=tuple(
                Stop(station=it.station, arrival=it.begin, departure=it.end, dwell=max(0, it.end - it.begin))
                for it in stops
            ),
            entry=schedule.t_0,
            entry_speed=schedule.v_0,
            latest_exit=schedule.t_n,
            exit_speed=schedule.v_n,
        )

    def _ways(self, name: str, schedule: _Schedule, stops: list[_Stop]) -> list[tuple[Edge, ...]]:
        """The given route, then others that call at the same stations."""
        ways = [tuple(self._given[name])] if self._given.get(name) else []
        for way in ways:
            if (way[0][0], way[-1][1]) != (schedule.entry, schedule.exit):
                span = f"from {quote(schedule.entry)} to {quote(schedule.exit)}"
                self._routes_file.refuse([((name,), f"must lead {span}, as schedules.json says")])
            for index, (edge, following) in enumerate(pairwise(way), 1):
                if following not in self._network.successors.get(edge, ()):
                    self._routes_file.refuse([((name, index), "is not a successor of the edge before it")])
        others = (
            way
            for way in self._network.ways(schedule.entry, schedule.exit)
            if way not in ways and self._calls_at(way, stops)
        )
        ways = ways + list(islice(others, MOST_ROUTES - len(ways)))
        if not ways:
            span = f"from {quote(schedule.entry)} to {quote(schedule.exit)}"
            self._timetable.refuse([((name,), f"no way leads {span} past its stops")])
        return ways

    def _calls_at(self, way: tuple[Edge, ...], stops: list[_Stop]) -> bool:
        ahead = iter(way)
        return all(any(edge in self._stations[stop.station] for edge in ahead) for stop in stops)

    def _route(self, way: tuple[Edge, ...]) -> Route:
        if way not in self._routes:
            blocks = {block.id: block for block in self._network.blocks(way)}
            self._blocks |= blocks
            number = 1 + sum((it[0][0], it[-1][1]) == (way[0][0], way[-1][1]) for it in self._routes)
            self._routes[way] = Route(id=f"{way[0][0]}>{way[-1][1]} {number}", blocks=tuple(blocks))
        return self._routes[way]


def _platforms(edges: list[Edge], section_of: dict[Edge, str]) -> list[tuple[str, ...]]:
    """The sections of each run of a station's edges that touch."""
    runs: list[set[Edge]] = []
    for edge in edges:
        touching = [run for run in runs if any({*edge} & {*other} for other in run)]
        runs = [run for run in runs if run not in touching] + [{edge}.union(*touching)]
    return [tuple(sorted({section_of[edge] for edge in run})) for run in runs]


def _in_timetable(junction: Junction, steps: Steps, cause: str) -> tuple[Steps, str]:
    if steps[0] != "trains":
        return (), f"{json_path(steps)}: {cause}"
    return (junction.trains[int(steps[1])].id,), f"{json_path(steps[2:])}: {cause}"
