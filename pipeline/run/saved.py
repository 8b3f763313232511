"""Reads back what a run's folder holds."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipeline.errors import RunWarning
from pipeline.run.checkpoint import DamagedError, Header, blaming, digest, read_checkpoint, read_document
from pipeline.run.folder import Folder
from pipeline.run.problem import PARSE, PLAN, START, Problem, Stage
from pipeline.run.progress import Progress
from pipeline.run.settings import REPLAN
from shunter.errors import InputError
from shunter.tables import quote


class SavedRun:
    def __init__(self, folder: Folder, find_problem: Callable[[str], Problem]) -> None:
        self.folder = folder
        path = folder.finished(PARSE)
        first = read_checkpoint(path)
        with blaming(path):
            self.problem = find_problem(first.problem)
            if first.settings.method not in self.problem.methods:
                raise InputError(f"there is no method {quote(first.settings.method)}")
            self.instance = self.problem.decode_instance(first.data)
            label = first.instance
            self.edited = digest(first.data) != label.sha256
            """Whether the instance was changed since it was stored."""
            if self.edited:
                self.problem.validate(self.instance)
                kind = "own" if label.source.kind == "official" else label.source.kind
                source = label.source.model_copy(update={"kind": kind})
                label = label.model_copy(update={"sha256": digest(first.data), "source": source})
        self.data = first.data
        self.header = Header(problem=first.problem, instance=label, settings=first.settings)
        method = self.problem.methods[first.settings.method]()
        self.stages, self.kernel = method.stages, method.kernel
        self._values: dict[Path, Any] = {}

    def given(self) -> dict[str, Any]:
        """What the first stage starts from. Such a plan may be of any instance, and break any rule."""
        form, path = self.problem.starting_plan, self.folder.finished(START)
        if self.header.settings.method != REPLAN or form is None:
            return {}
        checkpoint = read_checkpoint(path)
        with blaming(path):
            return {PLAN: form.decode(self.instance, checkpoint.data)}

    def load(self, stage: Stage, path: Path) -> Any:
        """The validated value in a checkpoint."""
        if path not in self._values:
            checkpoint = read_checkpoint(path)
            ours, theirs = self.header.instance, checkpoint.instance
            if theirs.sha256 != ours.sha256:
                raise InputError(
                    f"{path} belongs to the instance {quote(theirs.name)} ({theirs.sha256[:8]}), but this "
                    f"run is of {quote(ours.name)} ({ours.sha256[:8]}); remove it from the folder"
                )
            with blaming(path):
                self._values[path] = stage.makes.decode(self.instance, checkpoint.data)
        return self._values[path]

    def salvage(self, stage: Stage, path: Path) -> Any:
        """Like `load`, but None for a checkpoint that is missing or damaged."""
        if not path.exists():
            return None
        try:
            return self.load(stage, path)
        except DamagedError as error:
            self._give_up(path, error, "the run goes on from an earlier checkpoint")
            return None

    def progress(self) -> Progress:
        path = self.folder.progress
        if path.exists():
            try:
                document = read_document(path)
                with blaming(path):
                    return Progress.model_validate(document)
            except DamagedError as error:
                self._give_up(path, error, "the run's clock starts again")
        return Progress(settings=self.header.settings)

    def _give_up(self, path: Path, error: DamagedError, outcome: str) -> None:
        shelf = self.folder.set_aside([path], "damaged")
        message = f"{error.problems[0]}. The file is moved to {shelf}, and {outcome}"
        warnings.warn(RunWarning(message), stacklevel=1)
