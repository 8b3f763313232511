"""Rows with named fields, and sets of arrays, declared once for numpy, numba and mypy."""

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

DIRECTORY_ENTRY = 4
"""Words for each field of a `Tables`: the address, then up to three dimensions."""

Item = TypeVar("Item")
Row = TypeVar("Row", bound="Record")


class Array(Generic[Item]):
    """The static type of a numpy array. `Annotated[Array[Item], 2]` has two dimensions."""

    shape: tuple[int, ...]

    @overload
    def __getitem__(self, index: int | tuple[int, ...]) -> Item: ...
    @overload
    def __getitem__(self, index: tuple[int, slice]) -> "Array[Item]": ...
    def __getitem__(self, index: Any) -> Any: ...
    def __setitem__(self, index: int | tuple[int, ...], item: Item) -> None: ...
    def __iter__(self) -> Iterator[Item]: ...  # type: ignore[empty-body]
    def __len__(self) -> int: ...  # type: ignore[empty-body]


class Vector(Array[Item]):
    """A short array inside a record. `Annotated[Vector[Item], 8]` holds eight items."""


class Record:
    """Subclass it and annotate the fields. A plain `int` is stored in 32 bits."""

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [(name, dtype_of(hint)) for name, hint in fields_of(cls).items()]
        cls.dtype = np.dtype(fields, align=True)


class Tables:
    """Many arrays, passed between compiled functions as one pointer.

    Subclass it and annotate each field as a `Array` or a `Record`. Fields cannot be rebound.

    numba passes a tuple of arrays by value, at seven words an array, which costs more than the work of a
    short function. Here the addresses and shapes are in one directory, and code looks up those that it uses.
    """

    _fields: ClassVar[dict[str, tuple[np.dtype[Any], int]]]
    """The type of each field's items, and its dimensions. A record has none."""
    _address: ClassVar[int]

    def __init_subclass__(cls) -> None:
        cls._fields = {name: _form_of(hint) for name, hint in fields_of(cls).items()}

    def __init__(self, **fields: Any) -> None:
        directory = np.zeros((len(self._fields), DIRECTORY_ENTRY), np.int64)
        for entry, (name, form) in zip(directory, self._fields.items(), strict=True):
            array = fields[name]
            if (array.dtype, array.ndim) != form or not array.flags.c_contiguous:
                raise TypeError(f"{name} must be a contiguous array of {form[0]} with {form[1]} dimensions")
            entry[0] = address_of(array)
            entry[1 : 1 + array.ndim] = array.shape
        vars(self).update(fields, _directory=directory, _address=directory.ctypes.data)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"compiled code holds the address of {name}: change it in place")


def _form_of(hint: Any) -> tuple[np.dtype[Any], int]:
    hint, dimensions = get_args(hint) if get_origin(hint) is Annotated else (hint, 1)
    return (dtype_of(get_args(hint)[0]), dimensions) if get_origin(hint) is Array else (hint.dtype, 0)


def address_of(array: Any) -> int:
    return np.frombuffer(array.data, np.uint8).ctypes.data if array.size else 0


def trailing_zeros(mask: int) -> int:
    """In compiled code this is one instruction."""
    return (mask & -mask).bit_length() - 1 if mask else 64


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
