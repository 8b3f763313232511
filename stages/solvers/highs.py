"""The one way to HiGHS. A model is written with PuLP, or given as a `Matrix` if it is one already.

HiGHS can overrun its time limit by many seconds, deaf to interrupts. So this file is also a script, for a
process that can be killed. It imports nothing of ours, and so starts quickly.
"""

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from stages.budget import Budget

POLL_SECONDS = 0.05

_CALLBACK = highspy.cb.HighsCallbackType
_STATUS = highspy.HighsModelStatus
_Tell = Callable[[dict[str, Any]], None]
"""Hears new values for fields of the `Answer`."""

if hasattr(os, "register_at_fork"):
    # A forked process has none of HiGHS's threads, and would wait for them for ever.
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


@dataclass
class Matrix:
    """A program whose constraints are given row by row."""

    costs: ArrayLike
    lowers: ArrayLike
    uppers: ArrayLike
    integers: ArrayLike
    """The numbers of the columns that must be whole."""
    row_lowers: ArrayLike
    row_uppers: ArrayLike
    row_starts: ArrayLike
    """Where each row begins in `columns` and `factors`."""
    columns: ArrayLike
    factors: ArrayLike
    maximise: bool = False


@dataclass
class Answer:
    bound: float
    """No solution is better. For a minimum, `-inf` if nothing is proven and `inf` if there is none."""
    values: list[float] | None = None
    """Of the best solution found, by column. A PuLP variable's column is its `index`."""
    is_optimal: bool = False


def solve(
    program: Any,
    budget: "Budget",
    *,
    start: Mapping[Any, float] | None = None,
    nodes: float | None = None,
    most_rows_here: float = math.inf,
    on_solution: Callable[[list[float]], None] = lambda values: None,
    **options: float | str,
) -> Answer:
    """Solve a PuLP problem or a `Matrix`, until the budget is spent or so many nodes are searched.

    `start` gives values for some variables or columns. A program of over `most_rows_here` rows gets a process
    of its own, which stops on time. The options are those of HiGHS; unless they say so, no gap is tolerated.
    """
    sign = -1 if (program.maximise if isinstance(program, Matrix) else program.sense < 0) else 1
    if budget.spent():
        return Answer(-sign * math.inf)
    matrix = program if isinstance(program, Matrix) else _matrix_of(program)
    offset = 0 if matrix is program or program.objective is None else program.objective.constant
    answer = Answer(-math.inf)

    def hear(news: dict[str, Any]) -> None:
        vars(answer).update(news)
        if "values" in news:
            on_solution(news["values"])

    options = {"mip_rel_gap": 0.0, "random_seed": budget.seed % 2**31} | options
    job: dict[str, Any] = vars(matrix) | {
        "costs": sign * np.asarray(matrix.costs, float),
        "start": {getattr(it, "index", it): value for it, value in (start or {}).items()},
        "nodes": math.inf if nodes is None else nodes,
        "options": options | {"time_limit": max(budget.seconds_left(), 0.001)},
    }
    if np.size(matrix.row_starts) <= most_rows_here:
        _solve_here(job, hear, budget.spent)
    else:
        job["options"]["threads"] = budget.workers
        _solve_apart(job, hear, budget.spent)
    answer.bound = sign * answer.bound + offset
    return answer


def new_highs(maximise: bool = False, **options: float | str) -> Any:
    """A silent `highspy.Highs`, for a linear program that changes between solves. See `reoptimise`."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    if maximise:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


def reoptimise(highs: Any) -> Any:
    """The optimal solution, with its duals: from the last basis, or failing that from scratch."""
    for _ in range(2):
        highs.run()
        if highs.getModelStatus() == _STATUS.kOptimal:
            return highs.getSolution()
        highs.clearSolver()
    raise ArithmeticError("HiGHS could not solve a linear program")


def _matrix_of(problem: Any) -> Matrix:
    """PuLP's own bridge to HiGHS cannot pass on a start, and may claim a solution that does not exist."""
    variables, rows, objective = problem.variables(), problem.constraints(), problem.objective or {}
    for index, variable in enumerate(variables):
        variable.index = index
    return Matrix(
        costs=[objective.get(variable, 0) for variable in variables],
        lowers=[-math.inf if it.lowBound is None else it.lowBound for it in variables],
        uppers=[math.inf if it.upBound is None else it.upBound for it in variables],
        integers=[variable.index for variable in variables if variable.cat == "Integer"],
        row_lowers=[-math.inf if row.sense < 0 else -row.constant for row in rows],
        row_uppers=[math.inf if row.sense > 0 else -row.constant for row in rows],
        row_starts=[0, *accumulate(map(len, rows))][:-1],
        columns=[variable.index for row in rows for variable in row.expr],
        factors=[factor for row in rows for factor in row.values()],
    )


def _solve_here(job: dict[str, Any], tell: _Tell, should_stop: Callable[[], bool]) -> None:
    bound = -math.inf

    def listen(kind: int, _message: str, report: Any, control: Any, _data: None) -> None:
        nonlocal bound
        if kind == _CALLBACK.kCallbackMipImprovingSolution:
            tell({"values": list(map(float, report.mip_solution))})
            return
        if bound < report.mip_dual_bound < math.inf:
            tell({"bound": (bound := report.mip_dual_bound)})
        control.user_interrupt = report.mip_node_count >= job["nodes"] or should_stop()

    highs = _loaded(job)
    highs.setCallback(listen, None)
    highs.startCallback(_CALLBACK.kCallbackMipInterrupt)
    highs.startCallback(_CALLBACK.kCallbackMipImprovingSolution)
    highs.run()
    status, info, is_integer = highs.getModelStatus(), highs.getInfo(), len(job["integers"]) > 0
    if (solution := highs.getSolution()).value_valid and (is_integer or status == _STATUS.kOptimal):
        tell({"values": list(solution.col_value)})
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        tell({"bound": math.inf})
    elif status == _STATUS.kOptimal:
        tell(
            {
                "bound": info.mip_dual_bound if is_integer else info.objective_function_value,
                "is_optimal": True,
            }
        )
    elif status == _STATUS.kModelEmpty:
        tell({"values": [], "bound": 0.0, "is_optimal": True})


def _solve_apart(job: dict[str, Any], tell: _Tell, should_stop: Callable[[], bool]) -> None:
    inbox: SimpleQueue[dict[str, Any] | None] = SimpleQueue()
    command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
    # In a session of its own, it does not hear Ctrl-C.
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)

    def converse() -> None:
        assert child.stdin and child.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError), child.stdin, child.stdout:
            pickle.dump(job, child.stdin)
            child.stdin.flush()
            while True:
                inbox.put(pickle.load(child.stdout))
        inbox.put(None)

    Thread(target=converse, name="hear HiGHS", daemon=True).start()
    try:
        while not should_stop():
            with suppress(Empty):
                if (news := inbox.get(timeout=POLL_SECONDS)) is None:
                    if child.wait():
                        raise ChildProcessError(f"HiGHS ended with code {child.returncode}")
                    return
                tell(news)
    finally:
        child.kill()
        child.wait()


def _loaded(job: dict[str, Any]) -> Any:
    highs, start = new_highs(**job["options"]), job["start"]
    integers, starts, columns = (
        np.asarray(job[it], np.int32) for it in ("integers", "row_starts", "columns")
    )
    highs.addCols(len(job["costs"]), job["costs"], job["lowers"], job["uppers"], 0, [], [], [])
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    highs.addRows(
        len(starts), job["row_lowers"], job["row_uppers"], len(columns), starts, columns, job["factors"]
    )
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values()), float))
    return highs


def _serve() -> None:
    def tell(news: dict[str, Any]) -> None:
        pickle.dump(news, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        job = pickle.load(sys.stdin.buffer)
        Thread(target=end_with_parent, daemon=True).start()
        _solve_here(job, tell, lambda: False)


if __name__ == "__main__":
    _serve()
