"""The paper's two steps, for either solver: the timetable's routes first, and then all routes."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from shunter.dispatch import Instance, Solution
from shunter.errors import InputWarning
from stages.budget import Budget
from stages.dispatch.answer import INFEASIBLE, BestKnown
from stages.dispatch.exact.blocking import add_blockings
from stages.dispatch.exact.courses import Route, UsableCourse, all_of, courses_of
from stages.dispatch.exact.network import LagNetwork
from stages.dispatch.exact.running import add_running
from stages.dispatch.exact.solutions import Hint, replay

Item = TypeVar("Item")


class TooLargeError(Exception):
    """The model would not fit the solver. The message says what there is too much of."""


class SpentError(Exception):
    """The budget ran out while the model was being built."""


@dataclass(frozen=True)
class Task:
    """What a solver is given."""

    network: LagNetwork
    hint: Hint | None
    budget: Budget
    found: Callable[[Iterable[tuple[int, int]]], None]
    """To be told each solution, as its trains and operations in the order of their events."""


Solver = Callable[[Task], float]
"""Returns a bound on the network's cost: infinite if it has no solution."""


def polling(items: Iterable[Item], budget: Budget) -> Iterator[Item]:
    """The items, for as long as the budget lasts."""
    for item in items:
        if budget.spent():
            raise SpentError
        yield item


def keep_routes(solver: Solver, instance: Instance, answer: BestKnown, budget: Budget) -> BestKnown:
    """Step one. A model that is too large is left for step two to complain of."""
    try:
        return solve(solver, instance, answer, budget, reroute=False)
    except TooLargeError:
        return answer


def free_routes(solver: Solver, instance: Instance, answer: BestKnown, budget: Budget) -> BestKnown:
    """Step two. If its model is too large, the time goes to step one."""
    try:
        return solve(solver, instance, answer, budget, reroute=True)
    except TooLargeError as error:
        message = f"the model with all routes has {error}, so no train is rerouted; use the method best"
        warnings.warn(InputWarning(message), stacklevel=1)
    return keep_routes(solver, instance, answer, budget)


def solve(
    solver: Solver, instance: Instance, answer: BestKnown, budget: Budget, *, reroute: bool
) -> BestKnown:
    """An answer that is at least as good. Without rerouting, the solver's bound is not the problem's."""
    if answer.settled or budget.spent():
        return answer
    courses = courses_of(instance)
    if courses is None:
        return INFEASIBLE
    start = answer.solution and replay(instance, (event[1:] for event in answer.solution.events))
    best = answer

    def keep(solution: Solution | None) -> None:
        nonlocal best
        if BestKnown(solution, best.bound).cost < best.cost:
            best = better = BestKnown(solution, best.bound)
            budget.on_best(better.cost, lambda: better)

    keep(start)
    best = best.merged(BestKnown(None, sum(course.least_cost for course in courses)))
    if not reroute:
        courses = all_of(map(UsableCourse.along, courses, _routes(courses, start)))
    if courses is None or best.settled:
        return best
    try:
        network = _network(_no_dearer_than(start, courses, budget) if start else courses, budget)
        hint = Hint(network, start) if start else None
        bound = solver(Task(network, hint, budget, lambda sequence: keep(replay(instance, sequence))))
    except SpentError:
        return best
    if not reroute or bound > best.cost:  # A bound above a known cost is a solver's rounding gone wrong.
        return best
    return best.merged(BestKnown(None, bound))


def _routes(courses: Sequence[UsableCourse], solution: Solution | None) -> list[Route]:
    if solution is None:
        return [course.timetable_route() for course in courses]
    routes: list[list[int]] = [[] for _ in courses]
    for event in solution.events:
        routes[event.train].append(event.operation)
    return list(routes)


def _no_dearer_than(
    solution: Solution, courses: Sequence[UsableCourse], budget: Budget
) -> list[UsableCourse]:
    """No train can pay more than is left when all the others pay their least."""
    slack = (solution.objective_value or 0) - sum(course.least_cost for course in courses)
    return [course.within(course.least_cost + slack) or course for course in polling(courses, budget)]


def _network(courses: Sequence[UsableCourse], budget: Budget) -> LagNetwork:
    network = LagNetwork(never=1 + max((max(course.latest.values()) for course in courses), default=0))
    for train, course in enumerate(polling(courses, budget)):
        add_blockings(network, train, course, add_running(network, train, course))
    network.lags = list(dict.fromkeys(network.lags))
    return network
