"""The stage runner. It knows a problem only as a `Problem`: lists of stages, and how to store their results.

docs/runs.md describes run folders and checkpoints.
"""

from pipeline.run.checkpoint import Source, one_per_line
from pipeline.run.folder import latest_run, new_run_folder, source_of_run
from pipeline.run.problem import BOUND, FROZEN_UNTIL, PLAN, CheckedPlan, Codec, Method, Problem, Stage
from pipeline.run.progress import Watcher
from pipeline.run.resuming import continue_run
from pipeline.run.runner import Run
from pipeline.run.settings import REPLAN, Settings
from pipeline.run.starting import choose_settings, start_run

__all__ = [
    "BOUND",
    "FROZEN_UNTIL",
    "PLAN",
    "REPLAN",
    "CheckedPlan",
    "Codec",
    "Method",
    "Problem",
    "Run",
    "Settings",
    "Source",
    "Stage",
    "Watcher",
    "choose_settings",
    "continue_run",
    "latest_run",
    "new_run_folder",
    "one_per_line",
    "source_of_run",
    "start_run",
]
