"""The stages that choose the paths: a quick first plan, then the search."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from shunter.junction import Plan, Routing, check
from stages import compiled
from stages.budget import Budget
from stages.junction.route.branching import WHOLE
from stages.junction.route.candidates import Candidates, Choice, Occupancy, candidates_of, rows_of, worth_of
from stages.junction.route.decomposition import Decomposition
from stages.junction.route.driving import drive
from stages.junction.route.growing import grow, prune
from stages.junction.route.trees import GridError, count_paths, find_cheapest

FINE_GRID = 1.0
FEW_ARCS = 30_000
"""The most arcs with which the fine grid is tried."""
FINE_NODES = 30
"""For finding a better plan on the fine grid."""
ENTRY_POINTS = (drive, grow, prune, count_paths, find_cheapest)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)


def first_plan(routing: Routing, budget: Budget) -> Plan:
    """Grow the trees, and fit the trains in order of priority and then of time."""
    candidates = candidates_of(routing, routing.grid)
    choice = _on_first_routes(routing, candidates, {})
    budget.on_best(-worth_of(choice), lambda: _plan_of(candidates, choice))
    return _with_bound(_plan_of(candidates, choice), candidates, candidates.most_worth)


def best_plan(routing: Routing, plan: Plan, budget: Budget) -> Plan:
    """Search until the plan is proven best on its grid; then see if the fine grid allows better."""
    candidates = candidates_of(routing, grid_of(routing, plan))
    plan = _searched(routing, candidates, plan, budget)
    is_small = routing.refine and candidates.grid > FINE_GRID and candidates.arcs <= FEW_ARCS
    if is_small and _worth(routing, plan) < sum(it.priority for it in routing.junction.trains) - WHOLE:
        with suppress(GridError):
            return _refined(routing, plan, budget)
    return plan


def grid_of(routing: Routing, plan: Plan) -> float:
    return FINE_GRID if plan.notes.get("grid") == FINE_GRID else routing.grid


def _refined(routing: Routing, coarse: Plan, budget: Budget) -> Plan:
    if budget.spent():
        return coarse
    candidates = candidates_of(routing, FINE_GRID)
    nodes = FINE_NODES if budget.iterations is None else min(FINE_NODES, budget.iterations)
    fine = _searched(routing, candidates, coarse, replace(budget, iterations=nodes))
    if _worth(routing, fine) <= _worth(routing, coarse) + WHOLE:
        return coarse
    fine = _searched(routing, candidates, fine, budget)
    before = {"grid": routing.grid, "value": _worth(routing, coarse), "bound": coarse.bound}
    return fine.replace(notes={**fine.notes, "coarse": before})


def _searched(routing: Routing, candidates: Candidates, plan: Plan, budget: Budget) -> Plan:
    def announce(choice: Choice) -> None:
        if worth_of(choice) > worth + WHOLE:
            budget.on_best(-worth_of(choice), lambda: _plan_of(candidates, choice))

    worth = _worth(routing, plan)
    search = Decomposition(candidates, budget, _on_first_routes(routing, candidates, {}), worth, announce)
    if plan.bound is not None and plan.notes.get("grid") == candidates.grid:
        search.bound = max(worth, plan.bound)
    search.run()
    if worth_of(search.choice) > worth + WHOLE:
        plan = plan.replace(
            runs=_plan_of(candidates, _on_first_routes(routing, candidates, search.choice)).runs
        )
    counts = search.counts if search.counts["nodes"] else {}
    return _with_bound(plan.replace(notes=plan.notes | counts), candidates, search.bound)


def _on_first_routes(routing: Routing, candidates: Candidates, choice: Choice) -> Choice:
    """Give each train in turn its first route and fastest path that the others leave free."""
    trains, choice = routing.junction.train, dict(choice)
    occupancy = Occupancy(candidates.sections, rows_of(choice.values()))
    for working in sorted(candidates.workings, key=lambda it: (-trains[it[0]].priority, trains[it[0]].entry)):
        paths = {train: choice[train] for train in working if train in choice}
        occupancy.remove(rows_of(paths.values()))
        fitted = candidates.fit(working, occupancy)
        if fitted and worth_of(fitted) >= worth_of(paths):
            paths = fitted
        choice.update(paths)
        occupancy.add(rows_of(paths.values()))
    return choice


def _worth(routing: Routing, plan: Plan) -> float:
    return 0.0 - check(routing.junction, plan).cost


def _plan_of(candidates: Candidates, choice: Choice) -> Plan:
    runs = sorted((path.tree.run_along(path) for path in choice.values()), key=lambda run: run.entry)
    return Plan(runs=tuple(runs), notes={"grid": candidates.grid})


def _with_bound(plan: Plan, candidates: Candidates, bound: float) -> Plan:
    # Choices multiply from stop to stop, beyond the integers that JSON holds exactly.
    paths = candidates.paths if candidates.paths < 2**53 else float(candidates.paths)
    count = f"{paths:,}" if paths < 10**12 else f"{paths:.1e}"
    return plan.replace(
        bound=bound,
        bound_over=f"{count} paths in periods of {candidates.grid:g} s",
        left_out=(),
        notes={**plan.notes, "grid": candidates.grid, "paths": paths},
    )
