"""Everything that the stages know about numba.

Compiled code is written as plain functions over `Tables` of `Record`s, and never allocates.
"""

from stages.compiled.jit import compiled, entry_point, is_cached, load
from stages.compiled.records import Bits, Byte, Record, Short, Table, Vector, new, table
from stages.compiled.tables import Tables

__all__ = [
    "Bits",
    "Byte",
    "Record",
    "Short",
    "Table",
    "Tables",
    "Vector",
    "compiled",
    "entry_point",
    "is_cached",
    "load",
    "new",
    "table",
]
