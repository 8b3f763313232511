"""The stages that choose the paths: a quick first plan, then a search on ever finer grids."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pydantic import JsonValue

from shunter.junction import Plan, Routing
from shunter.junction.blocking import blocking_times_of
from shunter.junction.plan import Run
from stages import compiled
from stages.budget import Budget
from stages.junction.route.branching import WHOLE
from stages.junction.route.candidates import Candidates, Choice, Occupancy, candidates_of, rows_of, worth_of
from stages.junction.route.continuous import most_worth, upper_bound, worth_of_runs
from stages.junction.route.decomposition import Decomposition
from stages.junction.route.driving import drive
from stages.junction.route.flat_out import flat_out_runs
from stages.junction.route.growing import grow, prune
from stages.junction.route.ordering import reordered
from stages.junction.route.segmentation import MOST_LOST_PERIODS, GridError
from stages.junction.route.trees import GivenPath, count_paths, find_cheapest

FINER_GRIDS = (5.0, 1.0)
MOST_CELLS = 8_000_000
"""Of the sections of all routes, times the periods in which their trains may run, for a finer grid."""
COARSE_NODES = 5
"""For each train, on a grid that is not the last."""
SEARCH_SHARE, COARSE_SHARE, BOUND_SHARE, GROWING_SHARE, ORDER_SHARE = 0.8, 0.25, 0.2, 0.6, 0.7
"""Each is a share of the time that is left. The search leaves some for explaining."""
LEAST_SECONDS, FEWEST_RUNS = 0.4, 150
"""That a first plan may take and hold, however short the time."""
CLOSING_SECONDS = 0.005
"""For saving, checking and drawing one run."""
BOUND_SECONDS = 2
"""With less time, loading CP-SAT would take too much of it."""
MIDDLE_GRID_SECONDS = 10
"""With less time, the search goes straight to the finest grid."""
ENTRY_POINTS = (drive, grow, prune, count_paths, find_cheapest)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)


def grids_of(routing: Routing) -> list[float]:
    """The routing's own, then the finer ones that are not too large."""

    def cells(grid: float) -> float:
        junction = routing.junction
        return sum(
            len(junction.sections_of(route))
            * min((train.latest_exit - train.entry) / grid, MOST_LOST_PERIODS)
            for train in junction.trains
            for route in train.routes
        )

    finer = [grid for grid in FINER_GRIDS if routing.refine and grid < routing.grid]
    return [routing.grid, *(grid for grid in finer if cells(grid) <= MOST_CELLS)]


def grid_of(routing: Routing, plan: Plan) -> float:
    """The finest on which the plan has been searched."""
    return next((grid for grid in FINER_GRIDS if plan.notes.get("grid") == grid), routing.grid)


def before_closing(budget: Budget, runs: Sequence[Run]) -> Budget:
    return replace(budget, deadline=budget.deadline - CLOSING_SECONDS * len(runs))


def first_plan(routing: Routing, budget: Budget) -> Plan:
    """Fit the trains in order of priority and then of time: flat out, and then with their trees."""
    junction = routing.junction
    most = max(FEWEST_RUNS, budget.seconds_left() / CLOSING_SECONDS)
    runs = flat_out_runs(junction, budget.part(COARSE_SHARE).at_least(LEAST_SECONDS), most)
    budget = before_closing(budget, runs)
    candidates = candidates_of(routing, routing.grid, budget.part(GROWING_SHARE).at_least(LEAST_SECONDS))
    plan = Plan(runs=tuple(runs), bound=most_worth(junction.trains), notes=_notes(candidates))
    choice = _on_first_routes(candidates, {}, budget.at_least(LEAST_SECONDS))
    if worth_of(choice) > worth_of_runs(junction, runs):
        plan = _with_choice(plan, choice)
    budget.on_best(-worth_of_runs(junction, plan.runs), lambda: plan)
    return plan


def best_plan(routing: Routing, plan: Plan, budget: Budget) -> Plan:
    """Search each grid in turn, until the plan meets a bound that holds for every way of driving."""
    junction, budget = routing.junction, before_closing(budget, plan.runs).part(SEARCH_SHARE)
    if plan.proven_bound is None:
        plan = plan.replace(bound=most_worth(junction.trains), bound_over="")
    first, *finer = (grid for grid in grids_of(routing) if grid <= grid_of(routing, plan))
    for grid in (first, *finer):
        if worth_of_runs(junction, plan.runs) >= (plan.bound or 0) - WHOLE or budget.spent():
            break
        own = budget
        if finer and grid != finer[-1]:
            if grid != first and budget.seconds_left() < MIDDLE_GRID_SECONDS:
                continue
            nodes = COARSE_NODES * len(junction.trains)
            own = replace(budget.part(COARSE_SHARE), iterations=min(nodes, budget.iterations or nodes))
        with suppress(GridError):
            candidates = candidates_of(routing, grid, budget.part(GROWING_SHARE))
            if grid == first and budget.seconds_left() > BOUND_SECONDS:
                bound = upper_bound(junction, plan.runs, budget.part(BOUND_SHARE))
                plan = plan.replace(bound=min(bound, plan.bound or 0))
            if candidates.is_whole or grid == first:
                plan = _searched(routing, candidates, plan, own)
    return plan.replace(left_out=())


def _searched(routing: Routing, candidates: Candidates, plan: Plan, budget: Budget) -> Plan:
    def announce(choice: Choice) -> None:
        if worth_of(choice) > worth + WHOLE:
            budget.on_best(-worth_of(choice), lambda: _with_choice(start, choice))

    if plan.best_among and plan.notes.get("grid") == candidates.grid:
        return plan
    worth = worth_of_runs(routing.junction, plan.runs)
    plan = start = plan.replace(notes=plan.notes | _notes(candidates))
    choice = _on_first_routes(candidates, _choice_of(routing, candidates, plan), budget)
    for better in reordered(routing.junction, candidates, choice, budget.part(ORDER_SHARE)):
        announce(choice := better)
    search = Decomposition(candidates, budget, choice, worth, announce)
    if plan.bound is not None:
        search.bound = min(search.bound, plan.bound)
    search.run()
    if worth_of(search.choice) > worth + WHOLE:
        plan = _with_choice(plan, _on_first_routes(candidates, search.choice, budget.at_least(LEAST_SECONDS)))
    if candidates.is_whole and search.bound <= worth_of_runs(routing.junction, plan.runs) + WHOLE:
        count = f"{candidates.paths:,}" if candidates.paths < 10**12 else f"{candidates.paths:.1e}"
        plan = plan.replace(best_among=f"the plans made of {count} paths in periods of {candidates.grid:g} s")
    return plan.replace(notes=plan.notes | search.counts)


def _choice_of(routing: Routing, candidates: Candidates, plan: Plan) -> Choice:
    """The plan's runs, as far as their routes have trees."""
    times = blocking_times_of(routing.junction, plan.runs)
    paths = {
        run.train: GivenPath(tree, run, times[run.train])
        for run in plan.runs
        for tree in candidates.trees.get(run.train, ())
        if tree.course.route == run.route
    }
    return {train: paths[train] for it in candidates.workings if paths.keys() >= set(it) for train in it}


def _on_first_routes(candidates: Candidates, choice: Choice, budget: Budget) -> Choice:
    """Give each train in turn its first route and fastest path that the others leave free."""
    choice, occupancy = dict(choice), Occupancy(candidates.sections)
    for working in candidates.workings:
        occupancy.add(rows_of(choice[train] for train in working if train in choice))
    for working in candidates.workings:
        if budget.spent():
            break
        paths = {train: choice[train] for train in working if train in choice}
        occupancy.remove(rows_of(paths.values()))
        fitted = candidates.fit(working, occupancy)
        if fitted and worth_of(fitted) >= worth_of(paths):
            paths = fitted
        choice.update(paths)
        occupancy.add(rows_of(paths.values()))
    return choice


def _with_choice(plan: Plan, choice: Choice) -> Plan:
    runs = sorted((path.run for path in choice.values()), key=lambda run: run.entry)
    return plan.replace(runs=runs, best_among="", left_out=())


def _notes(candidates: Candidates) -> dict[str, JsonValue]:
    # Choices multiply from stop to stop, beyond the integers that JSON holds exactly.
    paths = candidates.paths if candidates.paths < 2**53 else float(candidates.paths)
    return {"grid": candidates.grid, "paths": paths, "coarsened_trains": candidates.coarsened}
