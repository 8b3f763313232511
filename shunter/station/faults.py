"""Gather what is wrong with a station, and say where it stands in the user's files."""

from collections.abc import Collection, Iterable

from shunter.documents import Steps
from shunter.station.model import Station
from shunter.tables import InputLog, quote


class Faults:
    """A fault is placed by the steps to its part, like `("throats", "West", "inner")` or `("trains", 3)`."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._log = InputLog()
        self._said: set[tuple[object, ...]] = set()

    def refuse(self, steps: Steps, text: str, name: str = "", valid: Collection[str] = ()) -> None:
        """The message ends with whichever of the `valid` names is nearest to `name`."""
        if self._is_new(steps, text):
            self._log.refuse(self.place(steps), text, name, valid)

    def require(self, names: Iterable[str], known: Collection[str], noun: str, steps: Steps) -> None:
        for name in names:
            if name not in known:
                self.refuse(
                    (*steps, name), f"{quote(name)} is not a {noun} of this station", name, list(known)
                )

    def note(self, headline: str, steps: Steps, text: str) -> None:
        if self._is_new(steps, headline):
            self._log.note(headline, self.place(steps), text)

    def raise_refusals(self) -> None:
        self._log.raise_refusals()

    def warn(self) -> None:
        self._log.warn()

    def place(self, steps: Steps) -> str:
        if self._station.locate:
            return self._station.locate(steps)
        match steps:
            case ("trains", int(row), *_):
                return f"train {quote(self._station.trains[row].name)}"
            case (section, *_):
                return str(section)
        return f"station {quote(str(self._station.name))}"

    def _is_new(self, steps: Steps, text: str) -> bool:
        """A row that runs on many days has the same fault on each."""
        known = len(self._said)
        self._said.add((*steps, text))
        return len(self._said) > known
