"""The stages that choose the paths: a quick first plan, then a search on a coarse grid and a fine one."""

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
from stages.junction.route.candidates import (
    FINER_GRIDS,
    Candidates,
    Choice,
    Occupancy,
    candidates_of,
    finest_grid,
    rows_of,
    worth_of,
)
from stages.junction.route.continuous import most_worth, upper_bound, worth_of_runs
from stages.junction.route.decomposition import Decomposition
from stages.junction.route.driving import drive
from stages.junction.route.flat_out import flat_out_runs
from stages.junction.route.growing import grow, prune
from stages.junction.route.ordering import reordered
from stages.junction.route.segmentation import GridError
from stages.junction.route.trees import GivenPath, count_paths, find_cheapest

COARSE_NODES = 5
"""For each train, on a grid that is not the last."""
SEARCH_SHARE, GROWING_SHARE, ORDER_SHARE = 0.8, 0.75, 0.7
FLAT_OUT_SHARE, BOUND_SHARE, COARSE_SHARE, WIDE_SHARE = 0.25, 0.15, 0.1, 0.5
"""Each is a share of the time that is left. The search leaves some for explaining."""
LEAST_SECONDS, FEWEST_RUNS = 0.4, 150
"""That a first plan may take and hold, however short the time."""
CLOSING_SECONDS = 0.005
"""For saving, checking and drawing one run."""
PLENTY_OF_SECONDS = 15
"""With so much time the bound is sought first, as it can end the search. With less, the plan comes first."""
ENTRY_POINTS = (drive, grow, prune, count_paths, find_cheapest)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)


def grid_of(routing: Routing, plan: Plan) -> float:
    """The finest on which the plan has been searched."""
    return next((grid for grid in FINER_GRIDS if plan.notes.get("grid") == grid), routing.grid)


def before_closing(budget: Budget, runs: Sequence[Run]) -> Budget:
    return replace(budget, deadline=budget.deadline - CLOSING_SECONDS * len(runs))


def first_plan(routing: Routing, budget: Budget) -> Plan:
    """Fit the trains in order of priority and then of time: flat out, and then with their trees."""
    junction = routing.junction
    most = max(FEWEST_RUNS, budget.seconds_left() / CLOSING_SECONDS)
    runs = flat_out_runs(junction, budget.part(FLAT_OUT_SHARE).at_least(LEAST_SECONDS), most)
    budget = before_closing(budget, runs)
    candidates = candidates_of(routing, routing.grid, budget.part(GROWING_SHARE).at_least(LEAST_SECONDS))
    plan = Plan(runs=tuple(runs), bound=most_worth(junction.trains), notes=_notes(candidates))
    choice = _on_first_routes(candidates, {}, budget.at_least(LEAST_SECONDS))
    if worth_of(choice) > worth_of_runs(junction, runs):
        plan = _with_choice(plan, choice)
    budget.on_best(-worth_of_runs(junction, plan.runs), lambda: plan)
    return plan


def best_plan(routing: Routing, plan: Plan, budget: Budget) -> Plan:
    """Search the coarse grid and then the fine one, until the plan meets a bound for any driving."""
    junction, budget = routing.junction, before_closing(budget, plan.runs).part(SEARCH_SHARE)
    if plan.proven_bound is None:
        plan = plan.replace(bound=most_worth(junction.trains), bound_over="")
    first, finest = grid_of(routing, plan), finest_grid(routing)
    bound_first = budget.seconds_left() > PLENTY_OF_SECONDS
    if bound_first:
        plan = _bounded(routing, plan, budget.part(BOUND_SHARE))
    for grid in dict.fromkeys((first, min(first, finest))):
        with suppress(GridError):
            if _is_optimal(routing, plan) or budget.spent():
                break
            candidates = candidates_of(routing, grid, budget.part(GROWING_SHARE))
            if candidates.is_whole or grid == first:
                own = _coarse(candidates, budget) if grid > finest else budget
                plan = _searched(routing, candidates, plan, own)
    if not bound_first and budget.seconds_left() > LEAST_SECONDS:
        plan = _bounded(routing, plan, budget)
    return plan.replace(left_out=())


def _is_optimal(routing: Routing, plan: Plan) -> bool:
    return worth_of_runs(routing.junction, plan.runs) >= (plan.bound or 0) - WHOLE


def _bounded(routing: Routing, plan: Plan, budget: Budget) -> Plan:
    if _is_optimal(routing, plan):
        return plan
    return plan.replace(bound=min(upper_bound(routing.junction, plan.runs, budget), plan.bound or 0))


def _coarse(candidates: Candidates, budget: Budget) -> Budget:
    """Wide windows make the fine grid slow, so the coarse one then gets more of the time."""
    nodes = COARSE_NODES * len(candidates.trees)
    share = WIDE_SHARE if candidates.has_wide_windows else COARSE_SHARE
    return replace(budget.part(share), iterations=min(nodes, budget.iterations or nodes))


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
