"""Leads a draft past places where its tasks can be done, and chooses the stay for each."""

from math import inf

from stages.compiled import compiled
from stages.compiled.bits import lowest
from stages.compiled.random_stream import below, happens, uniform
from stages.site.kernel.planning.extending import (
    go_to,
    is_fit_for_waiting,
    nearness,
    stop_somewhere,
)
from stages.site.kernel.planning.job_times import fit_jobs, tasks_left, time_of_tasks
from stages.site.kernel.tables.records import NONE, Stop
from stages.site.kernel.tables.state import State


@compiled
def fit_copied_jobs(state: State, row: int, first: int, end: int) -> None:
    for index in range(first, end):
        stay = state.steps[row, index]
        if stay.place != NONE:
            fit_jobs(state, stay, stay.ready, stay.due)
            state.request.mates_tasks &= ~state.areas[state.places[stay.place].area].tasks


@compiled
def _stop_for(state: State, task: int) -> bool:
    """Extend the draft to a place where a task can be done."""
    chosen, total = NONE, 0.0
    for area in range(len(state.areas)):
        if state.areas[area].tasks >> task & 1:
            weight = nearness(state, area) * state.areas[area].places
            total += weight
            if happens(state.rng, weight / total):
                chosen = area
    return chosen != NONE and go_to(state, chosen)


@compiled
def _rarest(state: State, tasks: int) -> int:
    """The task with fewest places. The way to it may well pass those of the others."""
    rarest, fewest = NONE, inf
    while tasks:
        task, tasks, places = lowest(tasks), tasks & tasks - 1, 0
        for area in range(len(state.areas)):
            places += (state.areas[area].tasks >> task & 1) * state.areas[area].places
        rank = places * uniform(state.rng) ** 0.5
        if rank < fewest:
            rarest, fewest = task, rank
    return rarest


@compiled
def visit_for_tasks(state: State, first: int, destination: int) -> bool:
    """Extend the draft until its stays from the `first` on, and its destination, offer every task."""
    itinerary = state.itineraries[state.request.unit]
    missing = tasks_left(state) | state.request.mates_tasks
    missing &= -1 if destination == NONE else ~state.areas[destination].tasks
    while True:
        for index in range(first, itinerary.steps):
            missing &= ~state.areas[state.stops[index].area].tasks
        if not missing:
            return True
        if happens(state.rng, state.tuning.detour / 2) and not stop_somewhere(state, NONE):
            return False
        if not _stop_for(state, _rarest(state, missing)):
            return False


@compiled
def _any_stop(state: State, first: int, tasks: int) -> int:
    """One of the stays from the `first` on that offers these tasks; without any, one fit for waiting."""
    chosen, count = NONE, 0
    for index in range(first, state.itineraries[state.request.unit].steps):
        area = state.stops[index].area
        if state.areas[area].tasks & tasks if tasks else is_fit_for_waiting(state, area):
            count += 1
            chosen = index if below(state.rng, count) == 0 else chosen
    return chosen


@compiled
def pin_tasks(state: State, first: int) -> None:
    """Choose the pivot, and the stay for each task, among the stays from the `first` on."""
    request, tasks = state.request, tasks_left(state) | state.request.mates_tasks
    pivot = _any_stop(state, first, 0)
    if request.departure != NONE and pivot != NONE:
        request.pivot = pivot
    while tasks:
        task, tasks = tasks & -tasks, tasks & tasks - 1
        at_pivot = state.areas[state.stops[request.pivot].area].tasks & task != 0 and happens(state.rng, 0.8)
        state.stops[request.pivot if at_pivot else _any_stop(state, first, task)].tasks |= task


@compiled
def time_for_tasks(state: State, stop: Stop) -> int:
    """What a stay needs for the unit's tasks and its companions', and perhaps to part from them or join."""
    request, rules, rng = state.request, state.rules, state.rng
    stop.uncoupling = rules.disjunction_time if state.calls[request.unit].mates > 1 else 0
    is_joined = request.departure != NONE and state.calls[request.departure].mates > 1
    stop.coupling = rules.junction_time if is_joined else 0
    seconds, mate = time_of_tasks(state, request.unit, stop.tasks & tasks_left(state)), request.unit
    in_turn = happens(rng, 0.3)
    for _ in range(state.calls[mate].mates - 1 if request.mates_tasks else 0):
        mate = state.calls[mate].next_mate
        theirs = time_of_tasks(state, mate, stop.tasks & state.calls[mate].tasks)
        seconds = min(seconds + theirs, rules.horizon) if in_turn else max(seconds, theirs)
    return seconds + (stop.uncoupling + stop.coupling) * happens(rng, 0.6 if stop.tasks else 0.2)
