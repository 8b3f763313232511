"""The stage runner. It knows a problem only as a `Problem`: lists of stages, and how to store their results.

docs/runs.md describes run folders and checkpoints.
"""

from pipeline.run.checkpoint import Source, one_per_line
from pipeline.run.folder import latest_run, new_run_folder, source_of_run
from pipeline.run.problem import FROZEN_UNTIL, PLAN, Form, Problem, Stage, lazy
from pipeline.run.resuming import continue_run
from pipeline.run.runner import Run
from pipeline.run.settings import REPLAN, Settings, choose_settings
from pipeline.run.starting import start_run
from pipeline.run.watcher import Watcher

__all__ = [
    "FROZEN_UNTIL",
    "PLAN",
    "REPLAN",
    "Form",
    "Problem",
    "Run",
    "Settings",
    "Source",
    "Stage",
    "Watcher",
    "choose_settings",
    "continue_run",
    "latest_run",
    "lazy",
    "new_run_folder",
    "one_per_line",
    "source_of_run",
    "start_run",
]
