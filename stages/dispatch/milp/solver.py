"""Hands the formulation to HiGHS, within the budget."""

import math
from itertools import accumulate

from stages.budget import Budget
from stages.dispatch.exact.conflicts import conflicts_among, pairs_in
from stages.dispatch.exact.steps import Task, TooLargeError, polling
from stages.dispatch.milp.formulation import Formulation
from stages.dispatch.milp.program import Program
from stages.solvers.highs import Job, News, solve_apart, solve_here

MOST_CONFLICTS = 40_000
"""HiGHS takes some 30 kB for each."""
WIDEST_WINDOW = 10**7
"""In seconds. It bounds M, which times HiGHS's tolerance for whole numbers must stay well below a second."""
MOST_ROWS_IN_PROCESS = 500
"""So few keep HiGHS quick to answer, and are not worth a process."""
OPTIONS = {"mip_feasibility_tolerance": 1e-8, "mip_rel_gap": 0.0, "mip_abs_gap": 0.9}
"""Costs are whole numbers, so a gap below 1 is none."""


def run(task: Task) -> float:
    conflicts = conflicts_among(pairs_in(task.network), MOST_CONFLICTS)
    if conflicts is None:
        raise TooLargeError(f"over {MOST_CONFLICTS:,} conflicts")
    if any(latest - earliest > WIDEST_WINDOW for earliest, latest in task.network.windows):
        raise TooLargeError(f"time windows of over {WIDEST_WINDOW:,} s")
    formulation = Formulation(task, conflicts)
    job, bounds = _job(formulation.program, task.budget), [0.0]

    def hear(news: News) -> None:
        if isinstance(news, list):
            task.found(formulation.sequence(news))
        else:
            bounds.append(news)

    if len(job["row_starts"]) <= MOST_ROWS_IN_PROCESS:
        solve_here(job, hear, task.budget.spent)
    else:
        job["options"]["threads"] = task.budget.workers
        solve_apart(job, hear, task.budget.spent)
    bound = max(bounds)
    return bound if math.isinf(bound) else math.ceil(bound - 0.05 - 1e-9 * bound)


def _job(program: Program, budget: Budget) -> Job:
    """PuLP's own bridge to HiGHS cannot pass on a start, nor be interrupted."""
    rows, variables, objective = program.model.constraints(), program.variables, program.model.objective
    return Job(
        costs=[objective.get(variable, 0) for variable in polling(variables, budget)],
        uppers=[variable.upBound for variable in variables],
        binaries=[variable.index for variable in variables if variable.isBinary()],
        row_lowers=[-row.constant for row in rows],
        row_uppers=[math.inf if row.getUb() is None else row.getUb() for row in polling(rows, budget)],
        row_starts=[0, *accumulate(map(len, rows[:-1]))],
        columns=[variable.index for row in polling(rows, budget) for variable in row.expr],
        factors=[factor for row in polling(rows, budget) for factor in row.values()],
        start=program.start,
        options={**OPTIONS, "random_seed": budget.seed % 2**31},
        most_nodes=math.inf if budget.iterations is None else budget.iterations,
    )
