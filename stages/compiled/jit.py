"""The two decorators that compile a function."""

import inspect
import os
from collections.abc import Callable, Iterable
from threading import Lock
from typing import Any, TypeVar, cast

from stages.compiled import cache
from stages.compiled.interpreted import interpreted
from stages.compiled.machine import bind
from stages.compiled.routine import Routine

Function = TypeVar("Function", bound=Callable[..., Any])

IS_INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
_loading = Lock()


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, function if IS_INTERPRETED else Routine(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls too. It takes numbers, `Record`s and `Tables`."""
    return cast(Function, interpreted(function) if IS_INTERPRETED else _EntryPoint(function))


def load(entry_points: Iterable[Any], tell: Callable[[float], None] = lambda share: None) -> None:
    """Compile now, or read from the cache, rather than at the first call.

    Entry points that are loaded together share the work. `tell` hears what share of a compilation is done.
    """
    with _loading:
        if missing := _not_in_cache(entry_points):
            from stages.compiled.building import build

            library = build(missing, tell)
            for routine in missing:
                routine.call = bind(routine, library)
            tell(1.0)


def is_cached(entry_points: Iterable[Any]) -> bool:
    """Whether `load` will be quick."""
    with _loading:
        return not _not_in_cache(entry_points)


class _EntryPoint(Routine):
    call: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not self.call:
            load([self])
        assert self.call
        return self.call(
            *inspect.signature(self.function).bind(*arguments, **named).args if named else arguments
        )


def _not_in_cache(entry_points: Iterable[Any]) -> list[_EntryPoint]:
    """The others are made ready to call."""
    routines = [] if IS_INTERPRETED else list(entry_points)
    for routine in routines:
        if not routine.call and (library := cache.read(cache.library_name(routine))):
            routine.call = bind(routine, library)
    return [routine for routine in routines if not routine.call]
