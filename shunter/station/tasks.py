"""A station's tasks and teams: whether they hold together, and what they are on a site."""

from collections.abc import Callable

from shunter import limits
from shunter.documents import Steps
from shunter.site.instance import Task, Team
from shunter.site.wording import SERVICES
from shunter.station.faults import Faults
from shunter.station.model import Station, TimetableRow
from shunter.station.moves import MOVES
from shunter.station.values import by_unit
from shunter.tables import quote


def services_of(station: Station, train: TimetableRow, units: int) -> list[tuple[str, ...]] | None:
    """What each unit needs, from the front."""
    return by_unit(train.service, units, {*station.tasks, *SERVICES.values()})


def check_tasks(station: Station, stops: list[str], faults: Faults) -> None:
    for name, task in station.tasks.items():
        steps = ("tasks", name)
        if name.casefold() in MOVES or set(name) & set("+,;") or name == "-":
            faults.refuse(
                steps, f"a plan or a timetable would misread the name {quote(name)}; choose another"
            )
        faults.require(task.tracks, stops, "track, yard or depot", (*steps, "tracks"))
        faults.require([task.team] * bool(task.team), station.teams, "team", (*steps, "team"))
        if isinstance(task.takes, dict):
            faults.require(task.takes, station.stock, "kind of stock", (*steps, "takes"))
        if task.blocks_track and any(it in station.yards or it in station.depots for it in task.tracks):
            faults.refuse(
                (*steps, "blocks_track"), f"{quote(name)} cannot block a yard or a depot; name tracks"
            )
    for name in [name for name, team in station.teams.items() if team.drives][1:]:
        faults.refuse(("teams", name), "only one team can drive")


def check_services(station: Station, train: TimetableRow, steps: Steps, faults: Faults) -> None:
    kinds, name = train.stock or tuple(station.stock)[:1], quote(train.name)
    if (services := services_of(station, train, len(kinds))) is None:
        text = (
            f"service {quote(train.service or '')} needs a part for each of the {len(kinds)} units of {name}"
        )
        faults.refuse(steps, f'{text}; "+" separates the units, and a comma the tasks of one')
        return
    for kind, needed in zip(kinds, services, strict=True):
        faults.require(needed, [*station.tasks, *SERVICES.values()], "task", steps)
        if len(set(needed)) < len(needed) or len(needed) > limits.MAX_TASKS_OF_CALL:
            faults.refuse(
                steps, f"a unit of {name} may have each task once, and {limits.MAX_TASKS_OF_CALL} in all"
            )
        for service in needed:
            if cause := _obstacle(station, train, kind, service):
                faults.refuse(steps, f"{name} {cause}")


def _obstacle(station: Station, train: TimetableRow, kind: str, service: str) -> str | None:
    if task := station.tasks.get(service):
        lacks_time = isinstance(task.takes, dict) and kind not in task.takes
        return f"needs {quote(service)}, whose takes has no time for {quote(kind)}" if lacks_time else None
    if service not in SERVICES.values():
        return None
    if None not in (train.arrives, train.departs):
        return "keeps its platform, so it cannot have a service; give it a row for each time"
    if all(road.service != service for road in station.roads.values()):
        return f"needs a {service}, but no road of the station has that service"
    return None


def service_time(station: Station, kind: str, service: str) -> int:
    if service not in station.tasks:
        return int(getattr(station.stock[kind], service))
    takes = station.tasks[service].takes
    return takes.get(kind, 0) if isinstance(takes, dict) else takes


def site_tasks(station: Station, track_id: Callable[[str], str]) -> dict[str, Task]:
    return {
        name: Task(
            tracks=tuple(map(track_id, it.tracks)),
            takes=it.takes if isinstance(it.takes, dict) else dict.fromkeys(station.stock, it.takes),
            team=it.team,
            blocks_track=it.blocks_track,
            undone_cost=it.undone_cost,
        )
        for name, it in station.tasks.items()
    }


def site_teams(station: Station) -> dict[str, Team]:
    return {name: Team(size=it.size, hours=it.hours, drives=it.drives) for name, it in station.teams.items()}
