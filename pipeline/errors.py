"""What can go wrong in a run whose input is sound."""


class RunError(RuntimeError):
    """The run cannot go on: its folder is busy or cannot be written, or a stage failed."""


class RunWarning(UserWarning):
    """The run recovered from a fault."""
