"""Runs HiGHS on the formulation within the budget."""

import math
from typing import Any

import highspy
import numpy as np
import pulp

from stages.dispatch.exact.conflicts import conflicts_among, pairs_in
from stages.dispatch.exact.steps import SpentError, Task, TooLargeError
from stages.dispatch.milp.formulation import Formulation

MOST_CONFLICTS = 30_000
"""With more, HiGHS does not get past its first relaxation, during which it cannot be interrupted."""
WIDEST_WINDOW = 10**7
"""In seconds. It bounds M, which times HiGHS's tolerance for whole numbers must stay well below a second."""
INTEGRALITY_TOLERANCE = 1e-8
ABSOLUTE_GAP = 0.9
"""Costs are whole numbers."""

_CALLBACK = highspy.cb.HighsCallbackType
_STATUS = highspy.HighsModelStatus


def run(task: Task) -> float:
    conflicts = conflicts_among(pairs_in(task.network), MOST_CONFLICTS)
    if conflicts is None:
        raise TooLargeError(f"over {MOST_CONFLICTS:,} conflicts")
    if any(latest - earliest > WIDEST_WINDOW for earliest, latest in task.network.windows):
        raise TooLargeError(f"time windows of over {WIDEST_WINDOW:,} s")
    formulation = Formulation(task, conflicts)
    highs = _solve(task, formulation)
    if (solution := highs.getSolution()).value_valid:
        task.found(formulation.sequence(solution.col_value))
    status, bound = highs.getModelStatus(), highs.getInfo().mip_dual_bound
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return math.inf
    if status in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt) and math.isfinite(bound):
        return max(0, math.ceil(bound - 0.05 - 1e-9 * bound))
    return 0


def _solve(task: Task, formulation: Formulation) -> Any:
    """The steps of PuLP's `solve`, taken one by one, as it has no way to give HiGHS a start."""
    budget, model = task.budget, formulation.program.model

    def listen(kind: int, _message: str, report: Any, control: Any, _data: None) -> None:
        if kind == _CALLBACK.kCallbackMipImprovingSolution:
            task.found(formulation.sequence(report.mip_solution))
        else:
            enough = budget.iterations is not None and report.mip_node_count >= budget.iterations
            control.user_interrupt = enough or budget.spent()

    solver = pulp.HiGHS(
        msg=False,
        gapRel=0,
        gapAbs=ABSOLUTE_GAP,
        threads=budget.workers,
        callbackTuple=(listen, None),
        callbacksToActivate=[_CALLBACK.kCallbackMipInterrupt, _CALLBACK.kCallbackMipImprovingSolution],
        random_seed=budget.seed % 2**31,
        mip_feasibility_tolerance=INTEGRALITY_TOLERANCE,
    )
    solver.createAndConfigureSolver(model)
    solver.buildSolverModel(model)
    highs = model.solverModel
    if start := [(x.index, value) for x, value in formulation.program.start if hasattr(x, "index")]:
        columns, values = zip(*start, strict=True)
        highs.setSolution(len(start), np.array(columns, np.int32), np.array(values, np.float64))
    if budget.spent():
        raise SpentError
    highs.setOptionValue("time_limit", max(0.001, budget.seconds_left()))
    highspy.Highs.resetGlobalScheduler(True)  # Or an earlier run's number of threads would stand.
    highs.run()
    return highs
