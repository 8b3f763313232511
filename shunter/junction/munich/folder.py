"""Read a folder in the layout of the Munich Train Control Toolkit: network/, routes/ and timetable/."""

from collections.abc import Iterable
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from pydantic import RootModel, ValidationError

from shunter.documents import Document, Steps, json_path, validation_faults
from shunter.errors import InputError
from shunter.junction.course import course_of, platforms_on
from shunter.junction.model import Block, Junction, Name, Platform, Route, Safety, Train, TrainType
from shunter.junction.munich.network import Edge, MunichNetwork
from shunter.junction.munich.timetable import MunichObject, MunichTrain, ProblemData, Schedule
from shunter.junction.running import ceilings
from shunter.junction.validation import count_faults, find_faults
from shunter.tables import quote

MOST_ROUTES = 6
"""For one train."""
SAFETY = Safety(system="block", aspects=2)
"""The folders name no signals, so each section is a block, and is locked as a train enters it."""


class _SharedNetwork(MunichObject):
    network: Name


def network_folder(folder: Path) -> Path:
    """The folder's own, or the one that its `network.json` names in a `networks/` further up."""
    if (folder / "network" / "tracks.graphml").exists():
        return folder / "network"
    if not (folder / "network.json").exists():
        raise InputError(
            f"{folder}: has no network/tracks.graphml; name a junction's JSON file or a Munich folder"
        )
    document = Document(folder / "network.json")
    shared = Path("networks", document.parse(_SharedNetwork).network)
    for parent in folder.resolve().parents:
        if (parent / shared).is_dir():
            return parent / shared
    document.refuse([(("network",), f"no folder above this one has {shared}; copy that here as network/")])


def read_munich(folder: Path) -> Junction:
    try:
        return _FolderReader(folder).junction()
    except ValidationError as error:  # Names and lengths that are made from several may pass the limits.
        faults = validation_faults(error)
        raise InputError(
            *(f"{folder}: {error.title} {json_path(at)}: {cause}" for at, cause in faults)
        ) from None


class _FolderReader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        network = network_folder(folder)
        self._stock: dict[str, MunichTrain] = _by_train(
            stock_file := Document(folder / "timetable" / "trains.json"), MunichTrain
        )
        _warn_of_unknown_keys(stock_file, (((name,), it) for name, it in self._stock.items()))
        self._network = MunichNetwork(network, virtual_borders=all(it.tim for it in self._stock.values()))
        self._timetable = Document(folder / "timetable" / "schedules.json")
        self._schedules: dict[str, Schedule] = _by_train(self._timetable, Schedule)
        self._stations: dict[str, list[Edge]] = {}
        if (path := folder / "timetable" / "stations.json").exists():
            self._stations = self._network.edge_lists(Document(path))
        self._given: dict[str, list[Edge]] = {}
        if (path := folder / "routes" / "routes.json").exists():
            self._routes_file = Document(path)
            self._given = self._network.edge_lists(self._routes_file)
            self._warn_of_unknown_trains(self._routes_file, (), self._given)
        if network != folder / "network":
            cause = "no train may enter, stop or leave later than its times here"
            self._timetable.warn("This layout has no windows, so its times are taken as fixed", [((), cause)])
        self._priorities = self._read_weights(folder / "problem_data.json")
        self._blocks: dict[str, Block] = {}
        self._routes: dict[tuple[Edge, ...], Route] = {}
        self._found: dict[tuple[str, ...], list[tuple[Edge, ...]]] = {}
        """The first ways, by entry, exit and stations."""
        self._cut_short: list[tuple[Steps, str]] = []
        self._slowed: list[tuple[Steps, str]] = []

    def junction(self) -> Junction:
        entries: list[tuple[Steps, MunichObject]] = [((name,), it) for name, it in self._schedules.items()]
        for name, schedule in self._schedules.items():
            entries += [((name, "stops", index), stop) for index, stop in enumerate(schedule.stops or ())]
        _warn_of_unknown_keys(self._timetable, entries)
        trains = tuple(self._train(name, schedule) for name, schedule in self._schedules.items())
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
                TrainType(
                    id=name,
                    length=it.length,
                    max_speed=it.max_speed,
                    acceleration=it.acceleration,
                    braking=it.deceleration,
                )
                for name, it in self._stock.items()
            ),
            trains=trains,
        )
        junction = junction.replace(trains=[self._able_to_enter(junction, train) for train in trains])
        if faults := find_faults(junction):
            self._timetable.refuse(_in_timetable(junction, *fault) for fault in faults)
        self._timetable.warn(f"A train is offered only its first {MOST_ROUTES} ways", self._cut_short)
        self._timetable.warn("An entry speed is too high for every route, and is lowered", self._slowed)
        return junction

    def _read_weights(self, path: Path) -> dict[str, float]:
        if not path.exists():
            return {}
        document = Document(path)
        data = document.parse(RootModel[ProblemData | None]).root or ProblemData()
        _warn_of_unknown_keys(document, [((), data)])
        self._warn_of_unknown_trains(document, ("train_weights",), data.train_weights or {})
        if not all((data.train_optional or {}).values()):
            cause = "a train that does not fit is left out, even if it is not optional"
            document.warn("The weights are taken as priorities", [(("train_optional",), cause)])
        return data.train_weights or {}

    def _warn_of_unknown_trains(self, document: Document, at: Steps, names: Iterable[str]) -> None:
        cases = [((*at, name), "is not in schedules.json") for name in names if name not in self._schedules]
        document.warn("An unknown train is ignored", cases)

    def _train(self, name: str, schedule: Schedule) -> Train:
        if name not in self._stock:
            self._timetable.refuse([((name,), "this train is not in trains.json")])
        for index, stop in enumerate(schedule.stops or ()):
            if stop.station not in self._stations:
                self._timetable.refuse(
                    [((name, "stops", index), f"{quote(stop.station)} is not in stations.json")]
                )
        times = schedule.times()
        ways = self._ways(name, schedule, [stop.station for stop in times["stops"]])
        return Train(
            id=name,
            train_type=name,
            traffic_class="train",
            routes=tuple(self._route(way).id for way in ways),
            entry_speed=schedule.v_0,
            exit_speed=schedule.v_n,
            priority=self._priorities.get(name, 1),
            **times,
        )

    def _able_to_enter(self, junction: Junction, train: Train) -> Train:
        """Without the routes on which its entry speed is too high for the limits and stops ahead."""
        served = (
            len(list(platforms_on(junction, junction.sections_of(it), train.stops))) for it in train.routes
        )
        if not train.entry_speed or min(served) < len(train.stops):
            return train
        highest = {
            route: ceilings(course_of(junction, train, route))[0].start_speed for route in train.routes
        }
        speed = train.entry_speed
        if speed > max(highest.values()) + 1e-3:
            speed = max(highest.values())
            self._slowed.append(((train.id, "v_0"), f"{train.entry_speed:g} m/s becomes {speed:.2f} m/s"))
        return train.replace(entry_speed=speed, routes=[it for it in highest if speed <= highest[it] + 1e-3])

    def _ways(self, name: str, schedule: Schedule, stations: list[str]) -> list[tuple[Edge, ...]]:
        """The given route, then others that call at the same stations."""
        ways = [tuple(self._given[name])] if self._given.get(name) else []
        for way in ways:
            if (way[0][0], way[-1][1]) != (schedule.entry, schedule.exit):
                span = f"from {quote(schedule.entry)} to {quote(schedule.exit)}"
                self._routes_file.refuse([((name,), f"must lead {span}, as schedules.json says")])
            for index, (edge, following) in enumerate(pairwise(way), 1):
                if following not in self._network.successors.get(edge, ()):
                    self._routes_file.refuse([((name, index), "is not a successor of the edge before it")])
        if (key := (schedule.entry, schedule.exit, *stations)) not in self._found:
            found = self._network.ways(
                schedule.entry, schedule.exit, [set(self._stations[it]) for it in stations]
            )
            self._found[key] = list(islice(found, MOST_ROUTES + 1))
        ways += [way for way in self._found[key] if way not in ways]
        if not ways:
            span = f"from {quote(schedule.entry)} to {quote(schedule.exit)}"
            self._timetable.refuse([((name,), f"no way leads {span} past its stops")])
        if len(ways) > MOST_ROUTES:
            self._cut_short.append(((name,), "has more"))
        return ways[:MOST_ROUTES]

    def _route(self, way: tuple[Edge, ...]) -> Route:
        if way not in self._routes:
            blocks = {block.id: block for block in self._network.blocks(way)}
            self._blocks |= blocks
            number = 1 + sum((it[0][0], it[-1][1]) == (way[0][0], way[-1][1]) for it in self._routes)
            self._routes[way] = Route(id=f"{way[0][0]}>{way[-1][1]} {number}", blocks=tuple(blocks))
        return self._routes[way]


def _by_train(document: Document, model: Any) -> dict[str, Any]:
    if faults := count_faults({"trains": document.data}):
        document.refuse(((), f"the list of trains {cause}") for _, cause in faults)
    return document.parse(RootModel[dict[Name, model] | None]).root or {}


def _warn_of_unknown_keys(document: Document, entries: Iterable[tuple[Steps, MunichObject]]) -> None:
    cases = [((*at, key), "is not known") for at, entry in entries for key in entry.model_extra or ()]
    document.warn("A key is ignored", cases)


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
