"""How a run tells someone how it is getting on."""

from collections.abc import Callable


class Watcher:
    """Hears everything and shows nothing. `improved` may be called from any thread."""

    word_cost: Callable[[float], str] = str
    """Set by the run, to its problem's way of saying a cost."""

    def note(self, text: str) -> None:
        """Something that the user should know now."""

    def stage_started(self, stage: str, deadline: float) -> None:
        """The deadline is on the clock of `time.monotonic`, and may be infinite."""

    def improved(self, cost: float) -> None:
        """The current stage has a new best."""

    def stage_finished(self, stage: str, seconds: float, cost: float | None) -> None:
        """The cost is None if the stage reported none."""
