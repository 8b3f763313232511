"""Many arrays, passed between compiled functions as one pointer.

numba passes a tuple of arrays by value, at seven words an array, and counts references to each of them.
With dozens of arrays and short functions, that costs more than the work. A `Tables` object instead keeps
the address and shape of its arrays in one directory, and compiled code looks up only those that it uses.
"""

from functools import cache
from typing import Annotated, Any, ClassVar, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import make_array, populate_array

from stages.compiled.records import Table, dtype_of, fields_of

ENTRY = 4
"""Words in a directory entry: the address, then up to three dimensions."""
WORD = ir.IntType(64)


class TablesType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        super().__init__(name)
        self.fields = fields


class Tables:
    """Subclass it and annotate each field as a `Table` or a `Record`. Fields cannot be rebound."""

    _numba_type_: ClassVar[TablesType]

    def __init_subclass__(cls) -> None:
        fields = {name: _field_type(hint) for name, hint in fields_of(cls).items()}
        # numba takes types of one name for the same type.
        cls._numba_type_ = TablesType(f"{cls.__module__}.{cls.__qualname__}", fields)

    def __init__(self, **fields: Any) -> None:
        directory = np.zeros((len(self._numba_type_.fields), ENTRY), np.int64)
        for entry, (name, expected) in zip(directory, self._numba_type_.fields.items(), strict=True):
            array = fields[name]
            _require(name, array, expected)
            entry[0] = np.frombuffer(array.data, np.uint8).ctypes.data if array.size else 0
            entry[1 : 1 + array.ndim] = array.shape
        vars(self).update(fields, _directory=directory, _address=directory.ctypes.data)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"compiled code holds the address of {name}: change it in place")


def _field_type(hint: Any) -> Any:
    hint, dimensions = get_args(hint) if get_origin(hint) is Annotated else (hint, 1)
    if get_origin(hint) is Table:
        return types.Array(from_dtype(dtype_of(get_args(hint)[0])), dimensions, "C")
    return from_dtype(hint.dtype)


_item_type = cache(from_dtype)
"""A search makes small `Tables` in every round, and a record's type takes a millisecond to work out."""


def _require(name: str, array: Any, expected: Any) -> None:
    item = _item_type(array.dtype)
    found = types.Array(item, array.ndim, "C" if array.flags.c_contiguous else "A") if array.ndim else item
    if found != expected:
        raise TypeError(f"{name} is {found}, but is declared as {expected}")


@register_model(TablesType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, tables: TablesType) -> None:
        super().__init__(manager, tables, WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = TablesType

    def generic_resolve(self, tables: TablesType, name: str) -> Any:
        return tables.fields.get(name)


@unbox(TablesType)  # type: ignore[untyped-decorator]
def _unbox(tables: TablesType, instance: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(instance, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@lower_getattr_generic(TablesType)  # type: ignore[untyped-decorator]
def _look_up(context: Any, builder: Any, tables: TablesType, directory: Any, name: str) -> Any:
    def word(offset: int) -> Any:
        value = builder.load(builder.gep(directory, [WORD(list(tables.fields).index(name) * ENTRY + offset)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    field = tables.fields[name]
    if isinstance(field, types.Record):
        return builder.inttoptr(word(0), context.get_value_type(field))
    item = context.get_data_type(field.dtype)
    shape = [word(1 + axis) for axis in range(field.ndim)]
    strides = [WORD(context.get_abi_sizeof(item))]
    for size in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], size))
    array = make_array(field)(context, builder)
    data = builder.inttoptr(word(0), item.as_pointer())
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
