"""The errors that a user is meant to read."""


class InputError(ValueError):
    """Unusable input. Each of its `problems` says where, what, and how to mend it."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """A slip in the input that was mended, or something in it that the user may not expect."""
