"""From the bitcode of many functions to one library of machine code."""

from collections.abc import Mapping, Sequence

from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from stages.compiled.routine import Routine


def link(entry_points: Sequence[Routine], bitcode: Mapping[Routine, bytes]) -> tuple[bytes, list[str]]:
    """Returns the object file, and the symbols that it needs from outside.

    It exports each entry point under its `key_with_callees`. What they share is optimised only once.
    """
    symbols = {routine: f"{routine.name}.{number}" for number, routine in enumerate(bitcode)}
    exported = {routine.key_with_callees: routine for routine in entry_points}
    symbols.update({routine: key for key, routine in exported.items()})
    with global_compiler_lock:
        codegen = cpu_target.target_context.codegen()
        whole = binding.parse_assembly(str(codegen._create_empty_module("kernel")))
        for routine, code in bitcode.items():
            names = {f"callee.{number}": symbols[callee] for number, callee in enumerate(routine.callees)}
            names["self"] = symbols[routine]
            part = binding.parse_bitcode(code)
            for function in part.functions:
                function.name = names.get(function.name, function.name)
            whole.link_in(part)
        for function in whole.functions:
            if not function.is_declaration and function.name not in exported:
                function.linkage = binding.Linkage.internal
        passes, builder = codegen._module_pass_manager()
        passes.run(whole, builder)
        needed = [it.name for it in [*whole.functions, *whole.global_variables] if it.is_declaration]
        return codegen._tm.emit_object(whole), [name for name in needed if not name.startswith("llvm.")]
