"""HiGHS on a program given as arrays.

HiGHS can overrun its time limit by many seconds, deaf to interrupts. So this file is also a script, for a
process that can be killed. It imports nothing of ours, and so starts quickly.
"""

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypedDict

import highspy
import numpy as np

POLL_SECONDS = 0.05

_CALLBACK = highspy.cb.HighsCallbackType
_STATUS = highspy.HighsModelStatus

News = float | list[float]
"""A bound on the cost, or the columns of a solution."""


class Job(TypedDict):
    """Every column is at least 0, and the matrix is given row by row."""

    costs: list[int]
    uppers: list[int]
    binaries: list[int]
    row_lowers: list[float]
    row_uppers: list[float]
    row_starts: list[int]
    columns: list[int]
    factors: list[int]
    start: dict[int, int]
    options: dict[str, float]
    most_nodes: float


def solve_here(job: Job, tell: Callable[[News], None], should_stop: Callable[[], bool]) -> None:
    bound = 0.0

    def listen(kind: int, _message: str, report: Any, control: Any, _data: None) -> None:
        nonlocal bound
        if kind == _CALLBACK.kCallbackMipImprovingSolution:
            tell(list(map(float, report.mip_solution)))
            return
        if bound < report.mip_dual_bound < math.inf:
            tell(bound := report.mip_dual_bound)
        control.user_interrupt = report.mip_node_count >= job["most_nodes"] or should_stop()

    highs = _loaded(job)
    highs.setCallback(listen, None)
    highs.startCallback(_CALLBACK.kCallbackMipInterrupt)
    highs.startCallback(_CALLBACK.kCallbackMipImprovingSolution)
    highs.run()
    if (solution := highs.getSolution()).value_valid:
        tell(list(solution.col_value))
    if highs.getModelStatus() in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        tell(math.inf)
    elif highs.getModelStatus() == _STATUS.kOptimal:
        tell(highs.getInfo().mip_dual_bound)


def solve_apart(job: Job, tell: Callable[[News], None], should_stop: Callable[[], bool]) -> None:
    inbox: SimpleQueue[News | None] = SimpleQueue()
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


def _loaded(job: Job) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **job["options"]}.items():
        highs.setOptionValue(name, value)
    count, binaries, start = len(job["costs"]), job["binaries"], job["start"]
    highs.addCols(count, job["costs"], np.zeros(count), job["uppers"], 0, [], [], [])
    highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8))
    matrix = len(job["factors"]), job["row_starts"], job["columns"], job["factors"]
    highs.addRows(len(job["row_starts"]), job["row_lowers"], job["row_uppers"], *matrix)
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values()), float))
    return highs


def _serve() -> None:
    def tell(news: News) -> None:
        pickle.dump(news, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
        job = pickle.load(sys.stdin.buffer)
        Thread(target=end_with_parent, daemon=True).start()
        solve_here(job, tell, lambda: False)


if __name__ == "__main__":
    _serve()
