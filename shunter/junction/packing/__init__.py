"""Set packing: choose columns of the greatest total weight, with at most one in any row."""

from shunter.junction.packing.checker import check_packing
from shunter.junction.packing.files import read_packing, read_set_packing, write_packing
from shunter.junction.packing.model import Packing, SetPacking

__all__ = ["Packing", "SetPacking", "check_packing", "read_packing", "read_set_packing", "write_packing"]
