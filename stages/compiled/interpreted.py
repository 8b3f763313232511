"""The kernels in plain Python, for `NUMBA_DISABLE_JIT=1`.

Compiled code reads a narrow integer and computes in 64 bits. numpy would compute in the narrow type, and
overflow. So an entry point is given views of its arrays, which hand out Python's own integers.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from types import SimpleNamespace
from typing import Any

import numpy as np

from stages.compiled.records import Tables


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_view, arguments), **{name: _view(value) for name, value in named.items()})

    return call


def _view(value: Any) -> Any:
    if isinstance(value, np.void):
        return _Row(value)
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, np.ndarray):
        return _Array(value.view(np.ndarray))
    if isinstance(value, Tables):
        return SimpleNamespace(**{name: _view(getattr(value, name)) for name in value._fields})
    return value


def _store(target: Any, where: Any, value: Any) -> None:
    try:
        target[where] = value._viewed if isinstance(value, _Row | _Array) else value
    except OverflowError:
        # Compiled code keeps the low bits.
        target[where] = np.uint64(value % 2**64).astype(target[where].dtype)


class _Array:
    def __init__(self, array: Any) -> None:
        self._viewed, self.shape, self.size = array, array.shape, array.size

    def __getitem__(self, index: Any) -> Any:
        return _view(self._viewed[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        _store(self._viewed, index, value)

    def __iter__(self) -> Iterator[Any]:
        return map(_view, self._viewed)

    def __len__(self) -> int:
        return len(self._viewed)

    def __repr__(self) -> str:
        return repr(self._viewed)


class _Row:
    def __init__(self, row: Any) -> None:
        vars(self)["_viewed"] = row

    def __getattr__(self, name: str) -> Any:
        return _view(self._viewed[name])

    def __setattr__(self, name: str, value: Any) -> None:
        _store(self._viewed, name, value)

    def __repr__(self) -> str:
        return repr({name: getattr(self, name) for name in self._viewed.dtype.names})
