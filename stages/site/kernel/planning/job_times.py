"""Gives a draft's tasks their times, when their teams are free."""

from stages.compiled import compiled
from stages.compiled.bits import lowest
from stages.compiled.random_stream import below
from stages.site.kernel.reservations.jobs import first_busy, is_free, last_busy, tasks_done
from stages.site.kernel.reservations.past import reference
from stages.site.kernel.tables.records import MAX_JOBS, NONE, Step
from stages.site.kernel.tables.state import STAY_SHIFT, State


@compiled
def _add_job(state: State, task: int, start: int, end: int) -> None:
    itinerary = state.itineraries[state.request.unit]
    job = itinerary.jobs
    itinerary.job_task[job], itinerary.job_start[job], itinerary.job_end[job] = task, start, end
    itinerary.jobs += 1


@compiled
def keep_jobs_begun(state: State) -> None:
    """Start the draft's jobs with those of a frozen past."""
    unit = state.request.unit
    old, state.itineraries[unit].jobs = state.itineraries[reference(state, unit)], 0
    for job in range(old.jobs if state.frozen[unit] else 0):
        if old.job_start[job] < state.free_from[unit]:
            _add_job(state, old.job_task[job], old.job_start[job], old.job_end[job])


@compiled
def tasks_left(state: State) -> int:
    return state.request.tasks & ~tasks_done(state.itineraries[state.request.unit])


@compiled
def _last_move(state: State, place: int, start: int, end: int) -> int:
    """The last instant within a period at which a train enters or leaves a track; else `start`."""
    last = start
    for bucket in range(start >> STAY_SHIFT, (end >> STAY_SHIFT) + 1):
        index = state.first_stay[place, bucket]
        while index != NONE:
            entry = state.stays[index]
            index = entry.next
            for time in (entry.enter, entry.exit):
                last = max(last, time if time < end else start)
    return last


@compiled
def _postponed(state: State, task: int, stay: Step, start: int, end: int) -> int:
    """The start to try next, which is `start` itself if nothing stands in the job's way."""
    itinerary, team = state.itineraries[state.request.unit], state.tasks[task].team
    for job in range(itinerary.jobs):
        if itinerary.job_start[job] < end and start < itinerary.job_end[job]:
            return itinerary.job_end[job]
    if not is_free(state, team, start, end):
        return last_busy(state, team, start, end) + 1
    return _last_move(state, stay.place, start, end) if state.rules.blocking_tasks >> task & 1 else start


@compiled
def fit_jobs(state: State, stay: Step, begin: int, end: int) -> None:
    """Do those of the tasks left that fit between two instants of a stay, each at its earliest."""
    unit = state.request.unit
    tasks = tasks_left(state) & state.areas[state.places[stay.place].area].tasks
    while tasks and state.itineraries[unit].jobs < MAX_JOBS:
        task, tasks = lowest(tasks), tasks & tasks - 1
        start, duration = max(begin, state.free_from[unit]), state.task_time[unit, task]
        while start + duration <= end:
            start, tried = _postponed(state, task, stay, start, start + duration), start
            if start == tried:
                _add_job(state, task, start, start + duration)
                break


@compiled
def time_of_tasks(state: State, unit: int, tasks: int) -> int:
    seconds = 0
    while tasks:
        seconds += state.task_time[unit, lowest(tasks)]
        tasks &= tasks - 1
    return min(seconds, state.rules.horizon)


@compiled
def wait_for_teams(state: State, tasks: int, time: int, forward: bool) -> int:
    """The seconds lost to busy teams, if these tasks are done from an instant on, or else up to it."""
    wait = 0
    while tasks:
        task, tasks = lowest(tasks), tasks & tasks - 1
        team, duration = state.tasks[task].team, state.task_time[state.request.unit, task]
        start = first = time if forward else time - duration
        while not is_free(state, team, start, start + duration):
            if forward:
                start = last_busy(state, team, start, start + duration) + 1
            else:
                start = first_busy(state, team, start, start + duration) - duration
        wait, time = wait + abs(start - first), start + duration * forward
    return wait


@compiled
def settle_jobs(state: State) -> bool:
    """Fit the tasks that are left into the draft's stays, and say whether the unit may then depart.

    Jobs mostly keep clear of the ends of a stay where they can, in case a companion parts or joins there.
    """
    request = state.request
    for allowance in range(below(state.rng, 3), -2, -1):
        for index in range(state.itineraries[request.unit].steps - (request.departure != NONE)):
            stay, stop = state.steps[request.unit, index], state.stops[index]
            begin = stay.enter + max(allowance, 0) * stop.uncoupling
            end = stay.exit - (max(allowance, 1) if allowance >= 0 else 0) * stop.coupling
            fit_jobs(state, stay, begin, end)
    return request.departure == NONE or not tasks_left(state) & ~state.rules.optional_tasks
