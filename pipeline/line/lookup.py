"""From what the user typed to an instance."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pipeline.finding import find_input, location_of
from pipeline.run import Source
from shunter.errors import InputError
from shunter.line import Instance, Timetable, read_line, read_plan
from shunter.line.instance import MAX_SECONDS, MAX_TRAINS
from shunter.line.plan import DIRECTIONS
from shunter.line.ranges import parse_periods, parse_seconds, parse_window
from shunter.numerals import parse_number
from shunter.tables import quote


def parse_option(flag: str, text: str | None, parse: Callable[[str], Any]) -> Any:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise InputError(f"--{flag} {quote(text or '')} {error}") from None


@dataclass(frozen=True)
class LineOptions:
    """The options as typed; None for those that were not."""

    line: str
    period: str | None
    trains: int | None
    reception: str
    expedition: str
    slack: str | None
    down_window: str | None = None
    up_window: str | None = None

    def open(self, timetable: Path | None = None) -> tuple[Instance, Source]:
        """A period or a number of trains that was not typed is taken from the timetable."""
        with warnings.catch_warnings(action="ignore"):  # They are given when it is read to be checked.
            shown = read_plan(timetable) if timetable else Timetable()
        most = max(len(shown.running(direction)) for direction in DIRECTIONS)
        path = find_input(self.line, f"{self.line}.csv") or Path(self.line)
        fields = {
            "line": read_line(path),
            "periods": parse_option("period", self.period, parse_periods)
            or [min(shown.period or MAX_SECONDS, MAX_SECONDS)],
            "trains": (min(most, MAX_TRAINS) or None) if self.trains is None else self.trains,
            "reception": parse_option("reception", self.reception, parse_seconds),
            "expedition": parse_option("expedition", self.expedition, parse_seconds),
            "slack": parse_option("slack", self.slack, lambda text: parse_number(text.strip(" %"))),
            "down_window": parse_option("down-window", self.down_window, parse_window),
            "up_window": parse_option("up-window", self.up_window, parse_window),
        }
        try:
            instance = Instance.model_validate({key: it for key, it in fields.items() if it is not None})
        except ValidationError as error:
            raise InputError(*map(_complaint, error.errors())) from None
        return instance, Source(location=location_of(path))


def _complaint(fault: Any) -> str:
    flag = fault["loc"][0].replace("_", "-")
    return f"--{flag} is {fault['input']}; {fault['msg'].replace('Input', 'it', 1)}"
