"""CP-SAT within a budget. Ctrl-C stays ours, and stops it through the budget."""

from threading import Event, Thread
from typing import Any

from stages.budget import Budget

WORK_PER_ITERATION = 0.001
"""In CP-SAT's deterministic seconds."""
POLL_SECONDS = 0.05


def solve_within(budget: Budget, solver: Any, model: Any, listener: Any = None) -> Any:
    """Returns the status. The caller may have set the solver's other parameters."""
    settings = solver.parameters
    settings.num_workers = budget.workers
    settings.random_seed = budget.seed % 2**31
    settings.catch_sigint_signal = False
    settings.max_time_in_seconds = max(0, budget.seconds_left())
    if budget.iterations is not None:
        settings.max_deterministic_time = budget.iterations * WORK_PER_ITERATION
    done = Event()

    def watch() -> None:
        while not done.wait(POLL_SECONDS):
            if budget.spent():
                solver.stop_search()

    Thread(target=watch, name="stop CP-SAT", daemon=True).start()
    try:
        return solver.solve(model, listener)
    finally:
        done.set()
