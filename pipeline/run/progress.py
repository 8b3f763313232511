"""How a run has spent its time and what that bought, and how it tells someone as it goes."""

from collections.abc import Callable

from pydantic import BaseModel, ConfigDict

from pipeline.result import Sample
from pipeline.run.checkpoint import one_per_line
from pipeline.run.settings import Settings


class Progress(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    settings: Settings
    """Those in force. Resuming may have raised the time limit."""
    seconds: float = 0.0
    plan_cost: float | None = None
    """Of the plan file in the run folder."""
    stage_seconds: dict[str, float] = {}
    history: list[Sample] = []

    def note(self, sample: Sample) -> None:
        """Keep a stage's first and latest samples, and between them one to each 1% of the time."""
        if len(self.history) >= 2:
            before, last = self.history[-2:]
            crowded = last.seconds - before.seconds < max(0.05, 0.01 * before.seconds)
            if crowded and before.stage == last.stage == sample.stage:
                self.history[-1] = sample
                return
        self.history.append(sample)

    def forget(self, stages: list[str]) -> None:
        """As if these stages had never run."""
        self.stage_seconds = {name: spent for name, spent in self.stage_seconds.items() if name not in stages}
        self.history = [sample for sample in self.history if sample.stage not in stages]
        self.seconds = sum(self.stage_seconds.values())
        self.plan_cost = None

    def as_document(self) -> dict[str, object]:
        history = one_per_line([tuple(sample) for sample in list(self.history)], depth=0)
        return {**self.model_dump(exclude={"history"}), "history": history}


class Watcher:
    """Hears everything and shows nothing. `improved` may be called from any thread."""

    word_cost: Callable[[float], str] = str
    """Set by the run, to its problem's way of saying a cost."""

    def note(self, text: str) -> None:
        """Something that the user should know now."""

    def stage_started(self, stage: str, deadline: float) -> None:
        """The deadline is on the clock of `time.monotonic`, and may be infinite."""

    def advanced(self, share: float) -> None:
        """So much is done of a stage that has no deadline."""

    def improved(self, cost: float) -> None:
        """The current stage has a new best."""

    def stage_finished(self, stage: str, seconds: float, cost: float | None) -> None:
        """The cost is None if the stage reported none."""
