"""Who does which task and which shunt. A plan only counts a team's members; here they get their numbers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from shunter.site.checker.journeys import Convoy, Visit
from shunter.site.checker.movements import Shunt, shunts
from shunter.site.checker.tasks import jobs
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Instance
from shunter.site.shifts import absences


@dataclass(eq=False)
class RosterJob:
    begin: int
    end: int
    what: str
    units: Convoy
    visit: Visit
    """In which a task is done, or from which a shunt sets out."""
    shunt: Shunt | None = None


@dataclass
class TeamMember:
    jobs: list[RosterJob] = field(default_factory=list)
    away: list[tuple[int, int]] = field(default_factory=list)
    free_from: int = 0


@dataclass
class Roster:
    name: str
    jobs: list[RosterJob]
    members: list[TeamMember]
    """Empty for work that needs no team."""


def all_jobs(trace: PlanTrace) -> Iterator[RosterJob]:
    """Of a site with tasks or teams. Plans with the same events give them in the same order."""
    for (visit, begin, end, _, _), _ in jobs(trace):
        yield RosterJob(begin.time, end.time, begin.complement, (visit.train,), visit)
    for it in shunts(trace) if trace.instance.tasks or trace.instance.teams else ():
        what = "empty run" if it.is_empty_run else "shunt"
        yield RosterJob(it.origin.exit, it.destination.enter, what, it.origin.convoy_out, it.origin, it)


def rosters(instance: Instance, work: list[RosterJob]) -> Iterator[Roster]:
    """One for each team, one for each task without a team, and one for the moves that no team drives."""
    drivers = [name for name, team in instance.teams.items() if team.drives]
    of_team: dict[str, list[RosterJob]] = {name: [] for name in instance.teams}
    others: dict[str, list[RosterJob]] = defaultdict(list)
    for job in sorted(work, key=lambda it: it.begin):
        if job.shunt:
            teams, other = drivers * (not job.shunt.is_empty_run), "Empty runs" if drivers else "Drivers"
        else:
            teams, other = [it for it in [instance.tasks[job.what].team] if it], job.what
        for listed in [of_team[it] for it in teams] or [others[other]]:
            listed.append(job)
    yield from (Roster(name, its, _shared_out(instance, name, its)) for name, its in of_team.items())
    for name in sorted(others, key=lambda it: (bool(others[it][0].shunt), it)):
        yield Roster(name, others[name], [])


def _shared_out(instance: Instance, team: str, work: list[RosterJob]) -> list[TeamMember]:
    """A job goes to whoever is free and last had one of its units, or else has been free for longest."""
    size, periods = instance.teams[team].size, sorted(absences(instance, team))
    closed = [(begin, end) for begin, end, count in periods if count >= size]
    off = [(begin, end, None) for begin, end, count in periods if count < size for _ in range(count)]
    members = [TeamMember(away=list(closed)) for _ in range(max(min(size, len(work) + len(off)), 1))]
    for begin, end, job in sorted([*off, *((it.begin, it.end, it) for it in work)], key=lambda it: it[0]):
        free = [it for it in members if it.free_from <= begin] or [min(members, key=lambda it: it.free_from)]
        if job:
            at_hand = [it for it in free if it.jobs and set(it.jobs[-1].units) & set(job.units)]
            member = min(at_hand or free, key=lambda it: it.free_from)
            member.jobs.append(job)
        else:
            member = free[-1]
            member.away.append((begin, end))
        member.free_from = max(member.free_from, end)
    return members
