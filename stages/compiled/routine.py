"""A function to compile, and a key that covers all that its machine code depends on."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from enum import EnumMeta
from functools import cache, cached_property, update_wrapper
from types import CodeType, ModuleType
from typing import Any, get_args, get_type_hints

import numpy as np

from stages.compiled.records import DIRECTORY_ENTRY, Record, Tables


class Routine:
    """Its keys hold no path, line number, comment or docstring."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.name = function, function.__name__
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        raise TypeError(f"{self.name} is not an entry point")

    @cached_property
    def hints(self) -> list[Any]:
        """The type of the result, then those of the arguments."""
        hints = get_type_hints(self.function)
        return [hints.pop("return"), *hints.values()]

    @cached_property
    def callees(self) -> list["Routine"]:
        return list(dict.fromkeys(value for value in self._outside if isinstance(value, Routine)))

    @cached_property
    def key(self) -> str:
        """Of this function alone: its code, its types, the constants that it reads, and how it calls."""
        function = self.function
        constants = [None if it is function.__doc__ else it for it in function.__code__.co_consts]
        parts = function.__code__, constants, self.hints, self._outside
        return digest(self._describe(parts))

    @cached_property
    def key_with_callees(self) -> str:
        place = {routine: number for number, routine in enumerate(reached_from([self]))}
        return digest([(routine.key, [place[callee] for callee in routine.callees]) for routine in place])

    @cached_property
    def _outside(self) -> list[Any]:
        """What the function's names stand for. numba freezes these into the code."""
        names = list(dict.fromkeys(_names(self.function.__code__)))
        values = [cell.cell_contents for cell in self.function.__closure__ or ()]
        values += [self.function.__globals__[name] for name in names if name in self.function.__globals__]
        for module in values:
            if isinstance(module, ModuleType) and sum(module is value for value in values) == 1:
                values.extend(vars(module)[name] for name in names if name in vars(module))
        return values

    def _describe(self, value: Any) -> object:
        if isinstance(value, Routine):
            arguments = value.function.__code__.co_varnames[: len(value.hints) - 1]
            return self.callees.index(value), arguments, self._describe(value.hints)
        if isinstance(value, CodeType):
            nested = () if value is self.function.__code__ else self._describe(value.co_consts)
            return value.co_code, value.co_names, nested
        if isinstance(value, list | tuple):
            return getattr(value, "_fields", ()), [self._describe(item) for item in value]
        if isinstance(value, np.ndarray | np.generic):
            return str(value.dtype), value.shape, value.tobytes()
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        if isinstance(value, type) or get_args(value):
            return layout_of(value)
        # A library's function or module goes by its name. Any other value that numba accepts is a constant.
        return getattr(value, "__name__", None) or repr(value)


@cache
def layout_of(hint: Any) -> str:
    if items := get_args(hint):
        return repr([layout_of(item) for item in items])
    if isinstance(hint, EnumMeta):
        return repr(hint.__members__)
    if issubclass(hint, Tables):
        return digest(
            (DIRECTORY_ENTRY, [(name, it.descr, ndim) for name, (it, ndim) in hint._fields.items()])
        )
    return digest(hint.dtype.descr) if issubclass(hint, Record) else hint.__name__


def reached_from(routines: Iterable[Routine]) -> list[Routine]:
    """These, and then all that they call, in an order that depends only on the code."""
    found = list(dict.fromkeys(routines))
    seen = set(found)
    for routine in found:
        found.extend(callee for callee in routine.callees if callee not in seen)
        seen.update(routine.callees)
    return found


def digest(description: object) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:32]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
