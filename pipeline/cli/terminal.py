"""Results go to standard output; progress, warnings and errors to standard error; tracebacks nowhere."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

import orjson
import typer

from pipeline.cli.streams import STOPPED, UNUSABLE
from pipeline.errors import RunError, RunWarning
from shunter.errors import InputError, InputWarning

INFEASIBLE = 1


def harmless(text: str) -> str:
    """Spell out control characters, so that a name in a file cannot steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(text: str) -> None:
    print(harmless(text), flush=True)


def tell(text: str) -> None:
    print(harmless(text), file=sys.stderr, flush=True)


def say_rows(rows: Iterable[tuple[str, str]]) -> None:
    table = list(rows)
    width = max(len(name) for name, _ in table)
    for name, value in table:
        say(f"{name:<{width}}  {value}")


def say_json(facts: Mapping[str, object]) -> None:
    sys.stdout.buffer.write(orjson.dumps(facts, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE))
    sys.stdout.buffer.flush()


def printable(path: object) -> str | None:
    """A path for JSON, which cannot hold every file name."""
    return None if path is None else str(path).encode(errors="replace").decode()


@contextmanager
def guarded(as_json: bool) -> Iterator[None]:
    """The frame of every command: one line for each warning or problem, and the exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.simplefilter("always", RunWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            yield
        except typer.Exit:
            raise
        except KeyboardInterrupt:
            _report(["stopped; a run can be resumed from its checkpoints"], as_json)
            raise typer.Exit(STOPPED) from None
        except Exception as error:
            for slip in getattr(error, "__notes__", ()):
                tell(f"warning: {slip}")
            _report(_problems(error), as_json)
            raise typer.Exit(UNUSABLE) from None


def _problems(error: Exception) -> list[str]:
    match error:
        case InputError():
            return list(error.problems)
        case RunError():
            return [str(error)]
        case OSError() if error.filename:
            return [f"{error.filename}: {error.strerror}"]
        case OSError():
            return [error.strerror or str(error)]
        case MemoryError():
            return ["out of memory"]
    return [f"a fault in shunter, which is worth reporting: {type(error).__name__}: {error}"]


def _report(problems: list[str], as_json: bool) -> None:
    for problem in problems:
        tell(f"error: {problem}")
    if as_json:
        say_json({"errors": [printable(problem) for problem in problems]})
