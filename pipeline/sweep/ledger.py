"""A sweep's folder: a record and a plan for each run that has ended."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.errors import RunWarning
from pipeline.outputs import as_archive
from pipeline.run.checkpoint import DamagedError, blaming, read_document, write_document
from pipeline.run.folder import SWEEP_MARK, Folder
from pipeline.site.problem import SITE
from pipeline.sweep.jobs import JobOutcome, SweepJob
from shunter.errors import InputError
from shunter.tables.writing import write_bytes


class Ledger:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.outcomes: dict[str, JobOutcome] = {}
        """By the key of the job, and without the plans."""

    def recall(self, job: SweepJob) -> None:
        """Take up the job's outcome if it succeeded in an earlier sweep."""
        path = self._record_file(job)
        if not path.exists():
            return
        try:
            document = read_document(path)
            with blaming(path):
                outcome = JobOutcome.model_validate(document)
        except DamagedError as error:
            warnings.warn(RunWarning(f"{error.problems[0]}. That run is repeated"), stacklevel=1)
            return
        if outcome.cost is not None and self.plan_file(job).exists():
            self.outcomes[job.key] = outcome

    def record(self, job: SweepJob, outcome: JobOutcome) -> None:
        """The plan goes first, since it is the record that marks the run as done."""
        if outcome.plan:
            write_bytes(self.plan_file(job), as_archive(SITE.plan_file, outcome.plan.encode()))
        case = job.case
        header = {
            "instance": {"name": case.name, "sha256": case.sha256, "source": case.source.model_dump()},
            "settings": job.settings.model_dump(),
        }
        write_document(self._record_file(job), header | outcome.model_dump(exclude={"plan"}))
        self.outcomes[job.key] = outcome.model_copy(update={"plan": ""})

    def plan_file(self, job: SweepJob) -> Path:
        return self.path / "runs" / f"{job.key}.zip"

    def _record_file(self, job: SweepJob) -> Path:
        return self.path / "runs" / f"{job.key}.json"


@contextmanager
def opening(path: Path) -> Iterator[Ledger]:
    """Make the folder if need be, and hold it against other sweeps."""
    if (path / SWEEP_MARK).exists():
        read_document(path / SWEEP_MARK)  # Refuses a folder from a later release.
    elif path.exists() and (not path.is_dir() or any(path.glob("[!.]*"))):
        raise InputError(f"{path} exists, and is neither an empty folder nor a sweep's; choose another")
    folder = Folder(path)
    with folder.claiming():
        write_document(path / SWEEP_MARK, {"kind": "sweep"})
        (path / "runs").mkdir(exist_ok=True)
    try:
        yield Ledger(path)
    finally:
        folder.release()
