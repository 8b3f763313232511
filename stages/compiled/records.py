"""Rows with named fields, declared once for numpy, numba and mypy."""

from collections.abc import Iterator
from typing import (
    Annotated,
    Any,
    ClassVar,
    Generic,
    TypeVar,
    cast,
    get_args,
    get_origin,
    get_type_hints,
    overload,
)

import numpy as np

Byte = Annotated[int, np.int8]
Short = Annotated[int, np.int16]
Bits = Annotated[int, np.int64]
"""A set of up to 62 things."""

Item = TypeVar("Item")
Row = TypeVar("Row", bound="Record")


class Table(Generic[Item]):
    """The static type of a numpy array. `Annotated[Table[Item], 2]` has two dimensions."""

    shape: tuple[int, ...]

    @overload
    def __getitem__(self, index: int | tuple[int, ...]) -> Item: ...
    @overload
    def __getitem__(self, index: tuple[int, slice]) -> "Table[Item]": ...
    def __getitem__(self, index: Any) -> Any: ...
    def __setitem__(self, index: int | tuple[int, ...], item: Item) -> None: ...
    def __iter__(self) -> Iterator[Item]: ...  # type: ignore[empty-body]
    def __len__(self) -> int: ...  # type: ignore[empty-body]


class Vector(Table[Item]):
    """A short array inside a record. `Annotated[Vector[Item], 8]` holds eight items."""


class Record:
    """Subclass it and annotate the fields. A plain `int` is stored in 32 bits."""

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [(name, dtype_of(hint)) for name, hint in fields_of(cls).items()]
        cls.dtype = np.dtype(fields, align=True)


def fields_of(cls: type) -> dict[str, Any]:
    hints = get_type_hints(cls, include_extras=True)
    return {name: hint for name, hint in hints.items() if get_origin(hint) is not ClassVar}


def dtype_of(hint: Any) -> np.dtype[Any]:
    if get_origin(hint) is Annotated:
        base, detail = get_args(hint)
        if get_origin(base) is Vector:
            return np.dtype((dtype_of(get_args(base)[0]), (detail,)))
        return np.dtype(detail)
    if issubclass(hint, Record):
        return hint.dtype
    return np.dtype(np.int32 if hint is int else hint)


def table(item: Any, *shape: int, fill: float = 0) -> Any:
    """A new array of `item`s. Python reads the fields of records as attributes, as compiled code does."""
    array = np.zeros(shape, dtype_of(item))
    if fill:
        array[...] = fill
    return array.view(np.recarray) if array.dtype.names else array


def new(record: type[Row], **values: object) -> Row:
    """A record on its own. A field that is not given has the value that its class declares, or else 0."""
    row = table(record, 1)[0]
    declared = {name: getattr(record, name) for name in record.dtype.names or () if hasattr(record, name)}
    for name, value in (declared | values).items():
        row[name] = value
    return cast(Row, row)
