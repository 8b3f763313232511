"""A packing under search, and the one move that changes it: put a column in, and its rivals out.

Two columns are rivals if they share a row.
"""

from typing import Annotated

import numpy as np

from stages.compiled import Array, Record, Tables, compiled, entry_point, new, table
from stages.compiled.random_stream import RandomStream
from stages.junction.pack.matrix import Numbers, PackingMatrix

Long = Annotated[int, np.int64]
Index = Annotated[int, np.uint32]
"""Unsigned, which spares the compiled code a test for negative indices."""

NONE = -1
TAKEN = 2**61
"""Added to the loss of a chosen column, so that no move picks it."""
MOST_RIVALS = 2**25
"""Entries kept in the lists of rivals. When they are full, the lists are dropped and made again on demand."""


class Counters(Record):
    value: Long
    best_value: Long
    listed: Long
    """Entries in use in `Packer.rivals`."""
    work: Long
    """Entries read or written so far: a clock that is the same on every machine."""
    step: Long


class Packer(Tables):
    weight: Array[Long]
    row_starts: Array[Index]
    row_columns: Array[Index]
    column_starts: Array[Index]
    column_rows: Array[Index]

    rivals: Array[Index]
    rivals_from: Array[int]
    """By column, where its rivals are listed; `NONE` if they are not."""
    rivals_to: Array[int]
    marked: Array[bool]
    """All false between calls."""
    scratch: Array[int]

    holder: Array[int]
    """By row, the chosen column in it."""
    loss: Array[Long]
    """By column, the weight of its chosen rivals less its own: what putting it in would cost."""
    barred_until: Array[Long]
    best: Array[bool]
    counters: Counters
    rng: RandomStream


def new_packer(matrix: PackingMatrix, rng: RandomStream) -> Packer:
    columns, sizes = len(matrix.weights), np.diff(matrix.row_starts)
    rows = np.repeat(np.arange(len(sizes), dtype=np.uint32), sizes)
    column_sizes = np.bincount(matrix.row_columns, minlength=columns)
    room = min(int(sizes @ sizes), columns**2, MOST_RIVALS) + columns
    return Packer(
        weight=matrix.weights,
        row_starts=matrix.row_starts.astype(np.uint32),
        row_columns=matrix.row_columns.astype(np.uint32),
        column_starts=np.append(0, np.cumsum(column_sizes)).astype(np.uint32),
        column_rows=rows[np.argsort(matrix.row_columns.astype(np.min_scalar_type(columns)), kind="stable")],
        rivals=table(Index, room),
        rivals_from=table(int, columns, fill=NONE),
        rivals_to=table(int, columns),
        marked=table(bool, columns),
        scratch=table(int, columns),
        holder=table(int, len(sizes), fill=NONE),
        loss=-matrix.weights,
        barred_until=table(Long, columns),
        best=table(bool, columns),
        counters=new(Counters),
        rng=rng,
    )


def best_columns(packer: Packer) -> Numbers:
    return np.flatnonzero(np.asarray(packer.best))


@compiled
def is_chosen(packer: Packer, column: int) -> bool:
    return packer.loss[column] > TAKEN // 2


@compiled
def list_rivals(packer: Packer, column: int) -> None:
    if packer.rivals_from[column] != NONE:
        return
    if packer.counters.listed + len(packer.weight) > len(packer.rivals):
        packer.counters.listed = 0
        for other in range(len(packer.weight)):
            packer.rivals_from[other] = NONE
    first = last = packer.counters.listed
    packer.marked[column] = True
    for at in range(packer.column_starts[column], packer.column_starts[column + 1]):
        row = packer.column_rows[at]
        packer.counters.work += packer.row_starts[row + 1] - packer.row_starts[row]
        for entry in range(packer.row_starts[row], packer.row_starts[row + 1]):
            rival = packer.row_columns[entry]
            packer.rivals[last] = rival
            last += not packer.marked[rival]
            packer.marked[rival] = True
    packer.marked[column] = False
    for at in range(first, last):
        packer.marked[packer.rivals[at]] = False
    packer.rivals_from[column], packer.rivals_to[column], packer.counters.listed = first, last, last


@compiled
def _book(packer: Packer, column: int, sign: int) -> None:
    list_rivals(packer, column)
    change, holder = sign * packer.weight[column], column if sign > 0 else NONE
    first, last = np.uint32(packer.rivals_from[column]), np.uint32(packer.rivals_to[column])
    for at in range(first, last):
        packer.loss[packer.rivals[at]] += change
    for at in range(packer.column_starts[column], packer.column_starts[column + 1]):
        packer.holder[packer.column_rows[at]] = holder
    packer.loss[column] += sign * TAKEN
    packer.counters.value += change
    packer.counters.work += packer.rivals_to[column] - packer.rivals_from[column] + 50


@compiled
def keep_if_best(packer: Packer) -> None:
    if packer.counters.value > packer.counters.best_value:
        packer.counters.best_value = packer.counters.value
        for column in range(len(packer.weight)):
            packer.best[column] = is_chosen(packer, column)


@compiled
def push(packer: Packer, column: int, tenure: int) -> None:
    """Choose a column that is not chosen. Those that give way are barred for `tenure` steps."""
    if packer.loss[column] > 0:
        keep_if_best(packer)
    for at in range(packer.column_starts[column], packer.column_starts[column + 1]):
        rival = packer.holder[packer.column_rows[at]]
        if rival != NONE:
            _book(packer, rival, -1)
            packer.barred_until[rival] = packer.counters.step + tenure
    _book(packer, column, 1)


@entry_point
def return_to_best(packer: Packer) -> None:
    """Make the packing the one marked in `best`, and reckon its value anew."""
    for column in range(len(packer.weight)):
        if is_chosen(packer, column):
            _book(packer, column, -1)
    for column in range(len(packer.weight)):
        if packer.best[column]:
            _book(packer, column, 1)
    packer.counters.best_value = packer.counters.value


def start_from(packer: Packer, columns: Numbers) -> None:
    """Forget the packing and the best one, and choose these columns, which must not be rivals."""
    best = np.asarray(packer.best)
    best[:] = False
    best[columns] = True
    return_to_best(packer)
