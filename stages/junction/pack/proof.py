"""HiGHS on a set packing problem: for small ones, it proves that the search's packing is the best."""

import math

import highspy
import numpy as np

from stages.junction.pack.matrix import Matrix, Numbers


def as_program(matrix: Matrix, seconds: float) -> highspy.Highs:
    """The integer program, with no tolerance on the gap."""
    highs, width, height = highspy.Highs(), len(matrix.weights), len(matrix.row_starts) - 1
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(seconds)}.items():
        highs.setOptionValue(option, value)
    columns = np.arange(width, dtype=np.int32)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, columns, matrix.weights.astype(float))
    highs.changeColsIntegrality(width, columns, np.ones(width, np.uint8))
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    entries = len(matrix.row_columns)
    starts, indices = matrix.row_starts[:-1].astype(np.int32), matrix.row_columns.astype(np.int32)
    highs.addRows(
        height, np.full(height, -np.inf), np.ones(height), entries, starts, indices, np.ones(entries)
    )
    return highs


def upper_bound(matrix: Matrix, columns: Numbers, seconds: float) -> int:
    """What HiGHS can prove in that time, given the packing of these columns."""
    highs, width = as_program(matrix, seconds), len(matrix.weights)
    highs.setSolution(width, np.arange(width, dtype=np.int32), np.isin(np.arange(width), columns) * 1.0)
    highs.run()
    bound, total = highs.getInfo().mip_dual_bound, int(matrix.weights.sum())
    return max(math.floor(bound + 1e-3), matrix.value(columns)) if abs(bound) < total else total
