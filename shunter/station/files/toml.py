"""A TOML file that knows the line of each key and keeps its comments, which no TOML parser tells."""

import re
import tomllib
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from shunter.documents import Steps
from shunter.encoding import decode
from shunter.errors import InputError
from shunter.limits import MAX_STATION_BYTES
from shunter.tables.files import read_bytes

_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?\'{3,5}'''  # Texts of several lines.
    r"""|"(?:[^"\\]|\\.)*"|'[^']*'"""  # Other texts.
    r"""|#[^\n]*|[^\s"'#=,.\[\]{}]+|[^ \t]""",  # Comments, bare words and marks.
    re.DOTALL,
)
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
_HINTS = {
    "Expected '=' after a key": 'write name = value, and put a name with a space or an accent in "quotes"',
    "Invalid value": 'put a text in straight "quotes"',
    "Invalid statement": 'put a name with an accent in straight "quotes", and begin a comment with #',
    "Expected newline or end": 'put a text, a time or a duration in "quotes", like "90s"',
    "Cannot overwrite": "this name is given twice",
    "Cannot declare": "this section is given twice",
    "Unclosed": "look for a missing comma, bracket or quotation mark, here or on the line above",
}


class Statement(NamedTuple):
    """A table's heading, or a key with its value."""

    steps: tuple[int | str, ...]
    tokens: list[re.Match[str]]


class Comment(NamedTuple):
    text: str
    """What follows the `#`."""
    line: int
    steps: tuple[int | str, ...]
    """Of the statement that it stands in or above."""


class TomlFile:
    """Raises `InputError` if the file cannot be read or parsed."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        text = decode(self.name, read_bytes(path, MAX_STATION_BYTES))
        self._text = re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")  # As pasted from a web page.
        self._line_ends = [match.end() for match in re.finditer("\n", self._text)]
        try:
            self.data: dict[str, Any] = tomllib.loads(self._text)
        except tomllib.TOMLDecodeError as error:
            position = _POSITION.search(str(error))
            line = position[1] if position and position[1] else self._text.rstrip().count("\n") + 1
            cause = _POSITION.sub("", str(error))
            hint = next((f"; {hint}" for start, hint in _HINTS.items() if cause.startswith(start)), "")
            raise InputError(f"{self.name} line {line}: is not valid TOML ({cause}){hint}") from None
        except (RecursionError, ValueError):
            raise InputError(f"{self.name}: is nested too deeply, or has a number that is too long") from None

    def place(self, steps: Steps) -> str:
        """The file and line of a value. Steps past its key are names to look for within the value."""
        for length in range(len(steps), 0, -1):
            rest = {str(step) for step in steps[length:]}
            if statements := self._under.get(tuple(steps[:length])):
                found = [_first_of(statement.tokens, rest) for statement in statements]
                most = max(count for count, _ in found)
                # A throat's restrictions come after the lists that hold the same names.
                token = [token for count, token in found if count == most][-1 if most else 0]
                return f"{self.name} line {self._line(token)}"
        return self.name

    def comments(self) -> Iterator[Comment]:
        for statement in self._statements:
            for token in statement.tokens:
                if token[0].startswith("#"):
                    yield Comment(token[0][1:], self._line(token), statement.steps)

    def _line(self, token: re.Match[str]) -> int:
        return bisect_right(self._line_ends, token.start()) + 1

    @cached_property
    def _under(self) -> dict[tuple[int | str, ...], list[Statement]]:
        """The statements at or below each key."""
        under: dict[tuple[int | str, ...], list[Statement]] = {}
        for statement in self._statements:
            for length in range(1, len(statement.steps) + 1):
                under.setdefault(statement.steps[:length], []).append(statement)
        return under

    @cached_property
    def _statements(self) -> list[Statement]:
        statements = []
        table: tuple[int | str, ...] = ()
        entries: Counter[tuple[int | str, ...]] = Counter()
        for tokens in self._split():
            words = [token[0] for token in tokens if not token[0].startswith("#")]
            if not words:
                statements.append(Statement((), tokens))
            elif words[0] == "[":
                table = tuple(_unquoted(word) for word in words if word not in "[.]")
                if words[1] == "[":
                    entries[table] += 1
                    table = (*table, entries[table] - 1)
                statements.append(Statement(table, tokens))
            else:
                keys = (_unquoted(word) for word in words[: words.index("=")] if word != ".")
                statements.append(Statement((*table, *keys), tokens))
        return statements

    def _split(self) -> Iterator[list[re.Match[str]]]:
        """The tokens of each statement, with the comments directly above it. A blank line parts them."""
        tokens: list[re.Match[str]] = []
        depth, begun, previous = 0, False, ""
        for token in _TOKEN.finditer(self._text):
            if token[0] != "\n":
                tokens.append(token)
                depth += (token[0] in "[{") - (token[0] in "]}")
                begun |= not token[0].startswith("#")
            elif depth == 0 and (begun or previous == "\n"):
                yield tokens
                tokens, begun = [], False
            previous = token[0]
        yield tokens


def _unquoted(word: str) -> str:
    if word[0] == '"' and "\\" in word:
        return str(tomllib.loads(f"text = {word}")["text"])
    return word[1:-1] if word[0] in "\"'" else word


def _first_of(tokens: list[re.Match[str]], names: set[str]) -> tuple[int, re.Match[str]]:
    """How many of the names a statement holds, and where the last of them first occurs."""
    words = [token for token in tokens if not token[0].startswith("#")]
    found: dict[str, re.Match[str]] = {}
    for token in words if names else ():
        if (word := _unquoted(token[0])) in names:
            found.setdefault(word, token)
    return len(found), [words[0], *found.values()][-1]
