"""From one function to LLVM bitcode. This holds numba's settings, and all that depends on its internals.

Left to itself, numba would optimise each function with all its callees, once for every level of the call
graph. Here a function only declares its callees, so that each is translated alone, in any order.
"""

import inspect
from functools import cache, reduce
from typing import Any, get_args

from llvmlite import binding, ir
from numba import from_dtype, types
from numba.core import cgutils, compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, ConcreteTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    typeof_impl,
)

from stages.compiled.records import DIRECTORY_ENTRY, Tables, trailing_zeros
from stages.compiled.routine import Routine, layout_of

SETTINGS = {
    "nopython": True,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    # Without the runtime nothing is reference-counted, and code that would allocate does not compile.
    "_nrt": False,
}
NEEDLESS_PASSES = {
    "WithLifting",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "InlineOverloads",
    "NopythonRewrites",
    "DumpParforDiagnostics",
}
"""They serve features of numba that code without allocation has no use for, and each takes time."""
SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
WORD = ir.IntType(64)


def translate(routine: Routine) -> bytes:
    """The bitcode defines `self`, and declares the callees as `callee.0`, `callee.1` and so on."""
    flags, (result, *arguments) = compiler.Flags(), map(_numba_type, routine.hints)
    cpu_target.options.parse_as_flags(flags, SETTINGS)
    flags.no_compile = True
    with global_compiler_lock:
        typing, target = cpu_target.typing_context, cpu_target.target_context
        part = _Part(target.codegen(), routine.name)
        try:
            done = _Compiler(typing, target, part, arguments, result, flags, {}).compile_extra(
                routine.function
            )
        except NumbaError as error:
            error.add_note(f"in {routine.name}")
            raise
        part.finalize()
    names = {_symbol(callee): f"callee.{number}" for number, callee in enumerate(routine.callees)}
    names[done.fndesc.mangled_name] = "self"
    module = part._final_module
    for value in [*module.functions, *module.global_variables]:
        if value.name in names:
            value.name = names[value.name]
        elif value.name.startswith("numba.dynamic.globals"):
            raise TypeError(f"{routine.name} reads a large global array: pass it in a `Tables`")
        elif not value.is_declaration:
            value.linkage = binding.Linkage.internal
    return module.as_bitcode()


class _Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [it for it in pipeline.passes if it[0].__name__ not in NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class _Part(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True


@cache
def _numba_type(hint: Any) -> Any:
    if hint in SCALARS:
        return SCALARS[hint]
    if items := get_args(hint):
        return types.Tuple([_numba_type(item) for item in items])
    return _TablesType(hint) if issubclass(hint, Tables) else from_dtype(hint.dtype)


def _symbol(routine: Routine) -> str:
    return f"routine.{id(routine)}"


@typeof_impl.register(Routine)  # type: ignore[untyped-decorator]
def _type_of(routine: Routine, _context: Any) -> Any:
    return _callable_type(routine)


@cache
def _callable_type(routine: Routine) -> Any:
    """Arguments are cast to the annotated types; numba would compile anew for each width and constant."""
    result, *arguments = map(_numba_type, routine.hints)
    parameters = inspect.signature(routine.function)

    class Template(ConcreteTemplate):  # type: ignore[misc]
        key = routine

        def apply(self, given: Any, named: Any) -> Any:
            signature = self._select([result(*arguments)], parameters.bind(*given, **named).args, {})
            return signature and signature.replace(pysig=parameters)

    @lower_builtin(routine, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(result, arguments)
        callee = cgutils.get_or_insert_function(builder.module, kind, _symbol(routine))
        status, value = convention.call_function(builder, callee, result, arguments, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    cpu_target.target_context.refresh()
    return types.Function(Template)


@type_callable(trailing_zeros)  # type: ignore[untyped-decorator]
def _type_trailing_zeros(_context: Any) -> Any:
    return lambda mask: mask


@lower_builtin(trailing_zeros, types.Integer)  # type: ignore[untyped-decorator]
def _count_trailing_zeros(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.false_bit)


class _TablesType(types.Type):  # type: ignore[misc]
    def __init__(self, tables: Any) -> None:
        # numba takes types of one name for the same type.
        super().__init__(f"{tables.__name__}.{layout_of(tables)[:8]}")
        self.fields = {
            name: types.Array(from_dtype(item), dimensions, "C") if dimensions else from_dtype(item)
            for name, (item, dimensions) in tables._fields.items()
        }


@register_model(_TablesType)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, tables: _TablesType) -> None:
        super().__init__(manager, tables, WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _TablesType

    def generic_resolve(self, tables: _TablesType, name: str) -> Any:
        return tables.fields.get(name)


@lower_getattr_generic(_TablesType)  # type: ignore[untyped-decorator]
def _look_up(context: Any, builder: Any, tables: _TablesType, directory: Any, name: str) -> Any:
    def word(offset: int) -> Any:
        at = WORD(list(tables.fields).index(name) * DIRECTORY_ENTRY + offset)
        value = builder.load(builder.gep(directory, [at]))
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
    parts = {
        "nitems": reduce(builder.mul, shape),
        "itemsize": strides[-1],
        "data": builder.inttoptr(word(0), item.as_pointer()),
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }
    model, array = context.data_model_manager[field], context.get_constant_null(field)
    for part, value in parts.items():
        array = model.set(builder, array, value, part)
    return array
