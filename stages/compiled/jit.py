"""The two decorators that compile a function, and all numba settings."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba
from numba import from_dtype, types
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from stages.compiled.cache import cache_folder
from stages.compiled.records import Record
from stages.compiled.tables import Tables

Function = TypeVar("Function", bound=Callable[..., Any])

SETTINGS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Without the runtime nothing is reference-counted, and code that would allocate does not compile.
    "_nrt": False,
}
SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, _Inner(function, targetoptions=dict(SETTINGS), pipeline_class=_PartCompiler))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls too. It is cached, with everything that it calls."""
    dispatcher = _EntryPoint(function, targetoptions=dict(SETTINGS))
    package, _, inside = function.__module__.partition(".")
    if folder := cache_folder(inside.partition(".")[0] if package == "stages" else ""):
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        dispatcher._cache = _ForgivingCache(function)
        numba.config.CACHE_DIR = users_folder
    return cast(Function, dispatcher)


def load(entry_points: Iterable[Any]) -> None:
    """Compile now, or read from the cache, rather than at the first call."""
    for function in entry_points:
        function.compile(function.signature)


def is_cached(entry_points: Iterable[Any]) -> bool:
    """Whether `load` will be quick."""
    return all(function.overloads or function.is_on_disk() for function in entry_points)


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into an entry point, and optimised there.

    numba would optimise each function, with all its callees, and turn it into machine code: once for every
    level of the call graph.
    """

    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True


class _PartCompiler(Compiler):  # type: ignore[misc]
    def __init__(
        self, typing: Any, target: Any, library: Any, args: Any, result: Any, flags: Any, *rest: Any
    ) -> None:
        flags.no_compile = flags.no_cpython_wrapper = True
        super().__init__(typing, target, _Part(target.codegen(), "part"), args, result, flags, *rest)


class _Annotated(CPUDispatcher):  # type: ignore[misc]
    """Compiles once, for the annotated types; numba would compile anew for each width and constant."""

    @cached_property
    def signature(self) -> Any:
        hints = {name: _numba_type(hint) for name, hint in get_type_hints(self.py_func).items()}
        return hints.pop("return")(*hints.values())

    def compile(self, signature: Any) -> Any:
        return super().compile(self.signature)


class _Inner(_Annotated):
    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=self.py_func)
        self.targetctx.insert_user_function(self.py_func, result.fndesc, [result.library])

    def _compile_for_args(self, *args: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} is not an entry point")


class _EntryPoint(_Annotated):
    def _compile_for_args(self, *args: Any) -> Any:
        return self.compile(self.signature)

    def is_on_disk(self) -> bool:
        return isinstance(self._cache, _ForgivingCache) and self._cache.holds(self.signature, self.targetctx)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged cache or a full disk costs a compilation, not the run."""

    def holds(self, signature: Any, context: Any) -> bool:
        with suppress(Exception):
            return self._index_key(signature, context.codegen()) in self._cache_file._load_index()
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


def _numba_type(hint: Any) -> Any:
    if hint in SCALARS:
        return SCALARS[hint]
    if items := get_args(hint):
        return types.Tuple([_numba_type(item) for item in items])
    if issubclass(hint, Tables):
        return hint._numba_type_
    assert issubclass(hint, Record)
    return from_dtype(hint.dtype)
