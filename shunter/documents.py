"""The one JSON reader: files as editors save them go in, and every complaint names its line."""

import json
import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import AllowInfNan, BaseModel, BeforeValidator, ValidationError
from pydantic_core import PydanticCustomError

from shunter.encoding import decode
from shunter.errors import InputError
from shunter.limits import MAX_JSON_BYTES, MAX_JSON_KEYS, MAX_JSON_VALUES
from shunter.numerals import plain_number
from shunter.tables import quote
from shunter.tables.files import read_bytes
from shunter.tables.input_log import CASES_PER_WARNING, summary

MOST_PROBLEMS = 20

Steps = Sequence[int | str]
"""The way to a value, like `("trains", 3, "length")`."""
Model = TypeVar("Model", bound=BaseModel)

_GAP = re.compile(r"[\s,:]*")


def _as_number(value: Any) -> Any:
    if type(value) is not int and isinstance(value := plain_number(value), bool):
        raise PydanticCustomError("number_type", "Input should be a number, not true or false")
    return value


NUMBER = BeforeValidator(_as_number)
"""For a model's numeric field: it takes numpy's numbers, and `300.0` for 300, but never `true` for 1."""
Whole = Annotated[int, NUMBER]
Real = Annotated[float, AllowInfNan(False), NUMBER]


class Document:
    """A JSON file. Raises `InputError` if it cannot be read or parsed, or is past a limit."""

    def __init__(self, path: Path) -> None:
        self.path = path
        content = read_bytes(path, MAX_JSON_BYTES)
        if sum(map(content.count, b",[{")) > MAX_JSON_VALUES:
            raise InputError(f"{path}: holds more than the limit of {MAX_JSON_VALUES:,} values")
        self._text = decode(str(path), content).replace("\r\n", "\n").replace("\r", "\n")
        self._children: dict[int, dict[int | str, int]] = {}
        try:
            self.data: Any = json.loads(self._text, object_pairs_hook=self._refusing_repeats)
        except json.JSONDecodeError as error:
            raise InputError(f"{path} line {error.lineno}: is not valid JSON ({_cause(error)})") from None
        except InputError:
            raise
        except (RecursionError, ValueError):
            raise InputError(f"{path}: is nested too deeply, or has a number that is too long") from None

    def parse(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            self.refuse(validation_faults(error))

    def refuse(self, faults: Iterable[tuple[Steps, str]]) -> NoReturn:
        listed = list(faults)
        problems = [self.describe(steps, cause) for steps, cause in listed[:MOST_PROBLEMS]]
        if len(listed) > MOST_PROBLEMS:
            problems.append(f"{self.path}: and {len(listed) - MOST_PROBLEMS:,} more problems")
        raise InputError(*problems)

    def warn(self, headline: str, cases: Sequence[tuple[Steps, str]]) -> None:
        """Give one warning for all cases of a kind, if there are any. It names the first few."""
        if cases:
            named = [self.describe(*case) for case in cases[:CASES_PER_WARNING]]
            warnings.warn(summary(headline, named, len(cases)), stacklevel=3)

    def describe(self, steps: Steps, cause: str) -> str:
        where = f"{self.path} line {self._line(self._position(steps))}"
        return f"{where}: {json_path(steps)}: {cause}" if steps else f"{where}: {cause}"

    def _line(self, position: int) -> int:
        return self._text.count("\n", 0, position) + 1

    def _position(self, steps: Steps) -> int:
        """Where the value begins; if it is missing, where its nearest parent does."""
        position = self._after_gap(0)
        with suppress(KeyError):
            for step in steps:
                position = self._members(position)[step]
        return position

    def _members(self, parent: int) -> dict[int | str, int]:
        """Where each value of the list or object at this position begins."""
        if parent not in self._children:
            members = self._children[parent] = {}
            scan, opening = json.JSONDecoder().raw_decode, self._text[parent]
            position = self._after_gap(parent + 1)
            while opening in "[{" and self._text[position] not in "]}":
                key = len(members)
                if opening == "{":
                    key, position = scan(self._text, position)
                    position = self._after_gap(position)
                members[key] = position
                position = self._after_gap(scan(self._text, position)[1])
        return self._children[parent]

    def _after_gap(self, position: int) -> int:
        return _GAP.match(self._text, position).end()  # type: ignore[union-attr]

    def _refusing_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """A plain parser would keep the later value and lose the earlier one without a word."""
        if len(pairs) > MAX_JSON_KEYS:
            raise InputError(f"{self.path}: has an object with more than the limit of {MAX_JSON_KEYS:,} keys")
        members = dict(pairs)
        if len(members) < len(pairs):
            raise InputError(self._first_repeat())
        return members

    def _first_repeat(self) -> str:
        seen: list[set[str]] = []
        for token in re.finditer(r'("(?:[^"\\]|\\.)*")(\s*:)?|[{}]', self._text):
            if token[0] == "{":
                seen.append(set())
            elif token[0] == "}":
                seen.pop()
            elif token[2]:
                if (key := json.loads(token[1])) in seen[-1]:
                    break
                seen[-1].add(key)
        return f"{self.path} line {self._line(token.start())}: {quote(key)} is given twice; remove one"


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not rest:
        return "it ends too soon" if before else "the file is empty"
    if rest.startswith(("//", "/*", "#", "```")):
        return "it has no comments or code fences; remove this one"
    if before.endswith(",") and rest.startswith(("]", "}")):
        return "remove the comma after the last item"
    return error.msg


def as_utf8(raw: bytes) -> bytes:
    """An editor may have saved the file with a byte-order mark, or as UTF-16."""
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return raw.decode("utf-16").encode()
    return raw.removeprefix(b"\xef\xbb\xbf")


def json_path(steps: Steps) -> str:
    """Like `pairings[3].train`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")


def validation_faults(error: ValidationError) -> list[tuple[Steps, str]]:
    return [(fault["loc"], fault["msg"]) for fault in error.errors(include_input=False, include_url=False)]
