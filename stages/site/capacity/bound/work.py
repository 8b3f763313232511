"""What a depot's work allows: no team or track gives more seconds of work than it has."""

from collections.abc import Collection, Iterator

from shunter.site.instance import Arrival, Instance
from shunter.site.shifts import absences
from stages.site.capacity.bound.pools import MARGIN, Question


def work_limits(question: Question) -> Iterator[tuple[int, str]]:
    """Each is a number of copies, with what sets it. A task that may be left undone does not count."""
    instance, seconds = question.instance, len(question.starts) - 1 + question.stay
    needed = {name: it for name, it in instance.tasks.items() if it.undone_cost is None}
    if any(_work(instance, it, needed) > question.stay for it in question.arrivals):
        yield 0, "a copy's tasks take longer than its stay"
    for name, team in instance.teams.items():
        at_work = (team.size - question.profile(absences(instance, name))).clip(0)[MARGIN : MARGIN + seconds]
        tasks = [it for it in needed if needed[it].team == name]
        yield from _limit(question, int(at_work.sum()), tasks, f"the working time of the team {name}")
    shortest = min(it.length for it in instance.categories.values())
    for tracks in dict.fromkeys(it.tracks for it in needed.values()):
        resources = (instance.resources[it] for it in tracks)
        places = sum((it.length // shortest if it.length else it.capacity) or 0 for it in resources)
        tasks = [it for it in needed if {*needed[it].tracks} <= {*tracks}]
        yield from _limit(question, places * seconds, tasks, f"the room for tasks on {', '.join(tracks)}")


def _limit(question: Question, seconds: int, tasks: list[str], name: str) -> Iterator[tuple[int, str]]:
    """A unit that is sure to depart must do within the period whatever it has no time for outside it."""
    instance, begin, end = question.instance, question.starts[0], question.starts[-1] + question.stay
    for arrival in (it for it in instance.arrivals.values() if it.pinned_departure in question.kept):
        comes, goes = (
            instance.window(arrival).start,
            instance.window(instance.call(arrival.pinned_departure or "")).stop,
        )
        if arrival.id in question.kept:
            seconds -= max(_work(instance, arrival, tasks) - max(begin - comes, 0) - max(goes - end, 0), 0)
    if each := sum(_work(instance, it, tasks) for it in question.arrivals):
        yield max(seconds // each, 0), name


def _work(instance: Instance, arrival: Arrival, tasks: Collection[str]) -> int:
    """What the arrival needs, and its departure too if no other unit could take its place there."""
    departure = instance.departures[arrival.pinned_departure or ""]
    due = {*arrival.tasks, *(() if arrival.loosely_pinned else departure.tasks)}
    return sum(instance.task_time(it, arrival.train, arrival.category) or 0 for it in due if it in tasks)
