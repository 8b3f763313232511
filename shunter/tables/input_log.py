"""Gather everything that is wrong with an input, so that the user hears it all at once."""

import unicodedata
import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from string import digits

from shunter.errors import InputError, InputWarning

MAX_LISTED = 2_000
CASES_PER_WARNING = 3


def quote(text: str) -> str:
    """Show a user's text in a message: short, on one line and harmless to a terminal."""
    shown = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in shown) + '"'


def nearest(name: str, names: Collection[str]) -> str | None:
    """The one of `names` that `name` may be a misspelling of."""
    from rapidfuzz import distance, process

    match = process.extractOne(
        name, list(names), scorer=distance.OSA.normalized_similarity, processor=str.casefold, score_cutoff=0.7
    )
    return match[0] if match else None


def suggestion(name: str, names: Collection[str]) -> str:
    """The end of a message about an unknown name; empty if no valid name is close."""
    close = nearest(name, names) if name else None
    return f" (did you mean {quote(close)}?)" if close else ""


def lookalikes(names: Iterable[str]) -> list[tuple[str, str]]:
    """Each name that differs from an earlier one only in spaces, case or how it is encoded, and that one."""
    first: dict[str, str] = {}
    pairs = []
    for name in dict.fromkeys(names):
        plain = unicodedata.normalize("NFKC", name).casefold()
        earlier = first.setdefault("".join(c for c in plain if c.isprintable() and c != " "), name)
        if earlier != name:
            pairs.append((name, earlier))
    return pairs


def summary(headline: str, cases: Sequence[str], count: int) -> InputWarning:
    rest = f"; and {count - len(cases):,} more" if count > len(cases) else ""
    return InputWarning(f"{headline}. {'; '.join(cases)}{rest}")


class InputLog:
    """Refusals and slips. A slip's `kind` is the headline of the one warning that all such slips share.

    Where a method takes a `name` and the `valid` names, the message ends with the nearest of them.
    A `strict` collector is for input that cannot be changed: it refuses what it would otherwise mend.
    """

    def __init__(self, *, strict: bool = False) -> None:
        self._strict = strict
        self._refusals: list[str] = []
        self._unlisted = 0
        self._cases: dict[str, list[str]] = defaultdict(list)
        self._counts: Counter[str] = Counter()

    def refuse(self, place: str, text: str, name: str = "", valid: Collection[str] = ()) -> None:
        """Record something that cannot be made sense of."""
        if len(self._refusals) < MAX_LISTED:
            self._refusals.append(f"{place}: {text}{suggestion(name, valid)}")
        else:
            self._unlisted += 1

    def adopt(self, error: InputError) -> None:
        """Record the refusal of one file, so that the others can still be examined."""
        self._refusals += error.problems

    def mend(self, kind: str, place: str, text: str, name: str = "", valid: Collection[str] = ()) -> None:
        """Record a slip that the caller repairs."""
        if self._strict:
            self.refuse(place, text, name, valid)
        else:
            self.note(kind, place, text, name, valid)

    def note(self, kind: str, place: str, text: str, name: str = "", valid: Collection[str] = ()) -> None:
        """Record something odd that is taken as it stands."""
        self._counts[kind] += 1
        if self._counts[kind] <= CASES_PER_WARNING:
            # A name that differs from the others only in its number was deleted rather than misspelt.
            numbered = name.rstrip(digits) in {other.rstrip(digits) for other in valid}
            self._cases[kind].append(f"{place}: {text}{'' if numbered else suggestion(name, valid)}")

    def raise_refusals(self) -> None:
        """The slips found so far may be the cause, so they go with the error as its notes."""
        if self._refusals:
            rest = [f"and {self._unlisted:,} more problems"] if self._unlisted else []
            error = InputError(*self._refusals, *rest)
            for kind, cases in self._cases.items():
                error.add_note(str(summary(kind, cases, self._counts[kind])))
            raise error

    def warn(self) -> None:
        """Give one warning for each kind of slip, in the name of whoever called the reader."""
        for kind, cases in self._cases.items():
            warnings.warn(summary(kind, cases, self._counts[kind]), stacklevel=3)
