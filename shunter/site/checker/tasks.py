"""Rules T1 to T4: tasks are done properly, by teams that are at work."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy, Journey, Operation, named
from shunter.site.checker.movements import shunts
from shunter.site.checker.trace import PlanTrace
from shunter.site.checker.verdict import Violation, Violations
from shunter.site.instance import Task
from shunter.site.plan import EventKind
from shunter.site.shifts import absences
from shunter.tables import quote


class Duty(NamedTuple):
    """What keeps one member of a team busy: a task or a shunt."""

    begin: int
    end: int
    units: Convoy
    place: str
    task: str = ""
    """Empty for a shunt."""


def jobs(trace: PlanTrace) -> Iterator[tuple[Operation, Task]]:
    """Each task that is done, of those that the instance knows."""
    for job in trace.operations(EventKind.BEGIN_TASK) if trace.instance.tasks else ():
        if task := trace.instance.tasks.get(job.begin.complement):
            yield job, task


def tasks_left(journey: Journey) -> list[str]:
    done = {job.begin.complement for job in journey.operations_of(EventKind.BEGIN_TASK)}
    due = (task for call in (journey.arrival, journey.departure) if call for task in call.tasks)
    return [task for task in dict.fromkeys(due) if task not in done]


def undone_tasks(trace: PlanTrace) -> Iterator[tuple[str, str]]:
    """Each with its unit. An arrival that is cancelled leaves all of its own undone."""
    for journey in trace.journeys.values():
        yield from ((journey.train, task) for task in tasks_left(journey))
    for arrival in trace.instance.arrivals.values():
        yield from ((arrival.train, task) for task in arrival.tasks if arrival.train not in trace.journeys)


def duties(trace: PlanTrace) -> dict[str, list[Duty]]:
    """By team, in order of time."""
    teams: dict[str, list[Duty]] = {name: [] for name in trace.instance.teams}
    for (visit, begin, end, _, _), task in jobs(trace):
        if task.team:
            duty = Duty(begin.time, end.time, (visit.train,), visit.resource.id, begin.complement)
            teams[task.team].append(duty)
    for name in (name for name, team in trace.instance.teams.items() if team.drives):
        teams[name] += [
            Duty(it.origin.exit, it.destination.enter, it.origin.convoy_out, it.origin.resource.id)
            for it in shunts(trace)
            if not it.is_empty_run
        ]
    return {name: sorted(its) for name, its in teams.items()}


def t1_task(trace: PlanTrace) -> Violations:
    instance = trace.instance
    for job in trace.operations(EventKind.BEGIN_TASK):
        name, unit = job.begin.complement, job.visit.train
        if name not in instance.tasks or job.end.complement != name:
            yield job.breaks("T1", f"has {quote(name)}, which must be one task of the site at both ends")
            continue
        category, tracks = trace.units[unit].category.id, instance.tasks[name].tracks
        if job.visit.resource.id not in tracks:
            yield job.breaks("T1", f"has its {name} here; that is done only on {', '.join(tracks)}")
        if (needed := instance.task_time(name, unit, category)) is None:
            yield job.breaks("T1", f"has {name}, for which {category} has no time")
        elif job.length < needed:
            yield job.breaks("T1", f"has {job.length} s of {name}; it takes {needed} s")


def t2_done_before_departure(trace: PlanTrace) -> Violations:
    tasks = trace.instance.tasks
    for journey in trace.journeys.values() if tasks else ():
        if journey.departure and (due := [it for it in tasks_left(journey) if tasks[it].undone_cost is None]):
            visit, event = journey.departure_events[0]
            yield visit.breaks("T2", f"departs without its {' and '.join(due)}", event.time)


def t3_teams(trace: PlanTrace) -> Violations:
    for name, its in duties(trace).items():
        changes: dict[int, list[tuple[Duty | None, int]]] = defaultdict(list)
        periods = [
            *((*it[:2], it, 1) for it in its),
            *((a, b, None, n) for a, b, n in absences(trace.instance, name)),
        ]
        for begin, end, duty, members in periods:
            changes[begin].append((duty, members))
            changes[end].append((duty, -members))
        busy: list[Duty] = []
        away = 0
        for time in sorted(changes):
            busy = [it for it in (*busy, *(it for it, n in changes[time] if it and n > 0)) if it.end > time]
            away += sum(members for duty, members in changes[time] if not duty)
            at_work = max(trace.instance.teams[name].size - away, 0)
            if len(busy) > at_work and any(members > 0 for _, members in changes[time]):
                yield _short_handed(name, time, busy, at_work)


def _short_handed(team: str, time: int, busy: list[Duty], at_work: int) -> Violation:
    work = ", ".join(f"{it.task or 'a shunt'} of {named(it.units)}" for it in busy)
    message = f"the team {quote(team)} has {at_work or 'nobody'} at work, and needs {len(busy)}: {work}"
    return Violation("T3", sum((it.units for it in busy), ()), busy[-1].place, time, message)


def t4_blocked_track(trace: PlanTrace) -> Violations:
    for job, task in jobs(trace):
        for visit in trace.visits[job.visit.resource.id] if task.blocks_track else ():
            for time, convoy in ((visit.enter, visit.convoy_in), (visit.exit, visit.convoy_out)):
                if job.begin.time < time < job.end.time:
                    message = (
                        f"{named(convoy)} moves here during the {job.begin.complement} of {job.visit.train}"
                    )
                    yield Violation("T4", (*convoy, job.visit.train), visit.resource.id, time, message)
