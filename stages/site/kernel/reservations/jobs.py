"""A unit's jobs, and the members of teams that jobs and shunts take."""

from stages.compiled import compiled
from stages.compiled.bits import lowest
from stages.site.kernel.tables.records import NONE, Itinerary, Step
from stages.site.kernel.tables.state import State


@compiled
def tasks_due(state: State, unit: int, departure: int) -> int:
    return state.calls[unit].tasks | (0 if departure == NONE else state.calls[departure].tasks)


@compiled
def tasks_done(itinerary: Itinerary) -> int:
    tasks = 0
    for job in range(itinerary.jobs):
        tasks |= 1 << itinerary.job_task[job]
    return tasks


@compiled
def price_of_tasks(state: State, tasks: int) -> float:
    price = 0.0
    while tasks:
        price += state.tasks[lowest(tasks)].price
        tasks &= tasks - 1
    return price


@compiled
def last_busy(state: State, team: int, begin: int, end: int) -> int:
    """The last second of a period at which no member of the team is free; `NONE` if there is none."""
    for second in range(min(end, state.rules.horizon) - 1 if team != NONE else -1, max(begin, 0) - 1, -1):
        if state.team_free[team, second] <= 0:
            return second
    return NONE


@compiled
def first_busy(state: State, team: int, begin: int, end: int) -> int:
    for second in range(max(begin, 0), min(end, state.rules.horizon) if team != NONE else 0):
        if state.team_free[team, second] <= 0:
            return second
    return NONE


@compiled
def is_free(state: State, team: int, begin: int, end: int) -> bool:
    """The loop has no branch, so that it takes many seconds at once."""
    if team == NONE:
        return True
    free, is_short = state.team_free[team, max(begin, 0) : min(max(end, 0), state.rules.horizon)], False
    for second in range(len(free)):
        is_short |= free[second] <= 0
    return not is_short


@compiled
def employ(state: State, team: int, begin: int, end: int, members: int) -> None:
    if team != NONE:
        free = state.team_free[team, max(begin, 0) : min(max(end, 0), state.rules.horizon)]
        for second in range(len(free)):
            free[second] -= members


@compiled
def team_of(state: State, itinerary: Itinerary, job: int) -> int:
    return state.tasks[itinerary.job_task[job]].team


@compiled
def drivers_of(state: State, leg: Step) -> int:
    """The team that drives the leg, if it is a shunt."""
    if state.rules.drivers == NONE or leg.origin == NONE or leg.place == NONE:
        return NONE
    return (
        NONE if state.places[leg.origin].is_depot or state.places[leg.place].is_depot else state.rules.drivers
    )


@compiled
def _is_on_its_track(state: State, unit: int, job: int) -> bool:
    itinerary = state.itineraries[unit]
    for step in range(itinerary.steps - (itinerary.departure != NONE)):
        stay = state.steps[unit, step]
        if stay.enter <= itinerary.job_start[job] and itinerary.job_end[job] <= stay.exit:
            return bool(state.areas[state.places[stay.place].area].tasks >> itinerary.job_task[job] & 1)
    return False


@compiled
def jobs_are_sound(state: State, unit: int) -> bool:
    """Whether each job has its track, its time and its team, and a unit that departs has all that it must."""
    itinerary = state.itineraries[unit]
    for job in range(itinerary.jobs):
        start, end = itinerary.job_start[job], itinerary.job_end[job]
        if end - start < state.task_time[unit, itinerary.job_task[job]] or not _is_on_its_track(
            state, unit, job
        ):
            return False
        if not is_free(state, team_of(state, itinerary, job), start, end):
            return False
    left = tasks_due(state, unit, itinerary.departure) & ~tasks_done(itinerary)
    return itinerary.departure == NONE or not left & ~state.rules.optional_tasks


@compiled
def jobs_fit(itinerary: Itinerary, stay: Step, work_start: int, work_time: int, now: int) -> bool:
    """Whether the stay's jobs lie between its disjunctions and junctions, and clear of any maintenance.

    A convoy can still be cut after a job that began before `now`.
    """
    for job in range(itinerary.jobs):
        start, end = itinerary.job_start[job], itinerary.job_end[job]
        meets_work = work_time > 0 and start < work_start + work_time and work_start < end
        if stay.enter <= start < stay.exit and (now <= start < stay.ready or end > stay.due or meets_work):
            return False
    return True


@compiled
def holds_up(state: State, unit: int, stay: Step, other: Step) -> bool:
    """Whether a job of this stay blocks the track while the other stay on it begins or ends."""
    itinerary = state.itineraries[unit]
    for job in range(itinerary.jobs):
        start, end = itinerary.job_start[job], itinerary.job_end[job]
        blocks = state.rules.blocking_tasks >> itinerary.job_task[job] & 1
        if (
            blocks
            and stay.enter <= start < stay.exit
            and (start < other.enter < end or start < other.exit < end)
        ):
            return True
    return False
