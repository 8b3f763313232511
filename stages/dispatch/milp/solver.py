"""Hands the formulation to HiGHS, within the budget."""

import math

from stages.dispatch.exact.conflicts import conflicts_among, pairs_in
from stages.dispatch.exact.steps import Task, TooLargeError
from stages.dispatch.milp.formulation import Formulation
from stages.solvers import highs

MOST_CONFLICTS = 40_000
"""HiGHS takes some 30 kB for each."""
WIDEST_WINDOW = 10**7
"""In seconds. It bounds M, which times HiGHS's tolerance for whole numbers must stay well below a second."""
MOST_ROWS_HERE = 500
"""So few keep HiGHS quick to answer, and are not worth a process."""


def run(task: Task) -> float:
    conflicts = conflicts_among(pairs_in(task.network), MOST_CONFLICTS)
    if conflicts is None:
        raise TooLargeError(f"over {MOST_CONFLICTS:,} conflicts")
    if any(latest - earliest > WIDEST_WINDOW for earliest, latest in task.network.windows):
        raise TooLargeError(f"time windows of over {WIDEST_WINDOW:,} s")
    formulation = Formulation(task, conflicts)
    answer = highs.solve(
        formulation.program.model,
        task.budget,
        start=formulation.program.start,
        nodes=task.budget.iterations,
        most_rows_here=MOST_ROWS_HERE,
        on_solution=lambda values: task.found(formulation.sequence(values)),
        mip_feasibility_tolerance=1e-8,
        mip_abs_gap=0.9,  # Costs are whole numbers, so a gap below 1 is none.
    )
    bound = max(answer.bound, 0)
    return bound if math.isinf(bound) else math.ceil(bound - 0.05 - 1e-9 * bound)
