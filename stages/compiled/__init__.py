"""Everything that the stages know about numba.

Compiled code is written as plain functions over `Tables` of `Record`s, and never allocates. It goes through
three steps. `translation` has numba turn each function into LLVM bitcode, on its own. `linking` joins what
some entry points call into one optimised library. `machine` loads that and calls it. The first two are
cached, so a run that finds its library never imports numba.
"""

from stages.compiled.jit import compiled, entry_point, is_cached, load
from stages.compiled.records import Array, Bits, Byte, Record, Short, Tables, Vector, new, table

__all__ = [
    "Array",
    "Bits",
    "Byte",
    "Record",
    "Short",
    "Tables",
    "Vector",
    "compiled",
    "entry_point",
    "is_cached",
    "load",
    "new",
    "table",
]
