"""Loads a library of machine code and calls into it, without numba. A call releases the GIL."""

import ctypes
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any, get_args

from llvmlite import binding

from stages.compiled.records import Record, address_of
from stages.compiled.routine import Routine

SCALARS = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
RETURNED = (0, -2)
"""numba's statuses for a value and for None. Any other says that the function raised."""


class _Raised(ctypes.Structure):
    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def bind(routine: Routine, library: bytes) -> Callable[..., Any]:
    """A numba function takes where to put its result and its exception, and then its arguments."""
    returned, *hints = routine.hints
    result_type, converters = _c_type(returned), [_converter(hint) for hint in hints]
    prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *map(_c_type, hints))
    function = prototype(_engine(library).get_function_address(routine.key_with_callees))
    fields = [f"item{number}" for number in range(len(get_args(returned)))]

    def call(*arguments: Any) -> Any:
        result, raised = result_type(), ctypes.c_void_p()
        values = [convert(argument) for convert, argument in zip(converters, arguments, strict=True)]
        if function(ctypes.byref(result), ctypes.byref(raised), *values) not in RETURNED:
            details = _Raised.from_address(raised.value or 0)
            kind, words, _ = pickle.loads(ctypes.string_at(details.pickled, details.size))
            raise kind(*words or ())
        return tuple([getattr(result, name) for name in fields]) if fields else result.value

    return call


@cache
def _engine(library: bytes) -> Any:
    code, needed = pickle.loads(library)
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target)
    if not all(map(binding.address_of_symbol, needed)):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()  # This offers numba's own C functions.
        if lacking := [name for name in needed if not binding.address_of_symbol(name)]:
            raise TypeError(f"compiled code cannot call {', '.join(lacking)}")
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


def _c_type(hint: Any) -> Any:
    if items := get_args(hint):
        fields = [(f"item{number}", SCALARS[item]) for number, item in enumerate(items)]
        return type("Tuple", (ctypes.Structure,), {"_fields_": fields})
    return SCALARS.get(hint, ctypes.c_void_p)


def _converter(hint: Any) -> Callable[[Any], Any]:
    if hint in SCALARS:
        return hint
    is_record = issubclass(hint, Record)

    def address(argument: Any) -> int:
        if not (argument.dtype == hint.dtype if is_record else isinstance(argument, hint)):
            raise TypeError(f"expected {hint.__name__}, not {type(argument).__name__}")
        return address_of(argument) if is_record else argument._address

    return address
