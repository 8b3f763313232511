"""Small sets as bit masks."""

from numba.cpython.unsafe.numbers import trailing_zeros

from stages.compiled.chance import Dice, below
from stages.compiled.jit import compiled

MASK_WIDTH = 62


@compiled
def lowest(mask: int) -> int:
    return trailing_zeros(mask)


@compiled
def size(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@compiled
def any_of(dice: Dice, mask: int) -> int:
    for _ in range(below(dice, size(mask))):
        mask &= mask - 1
    return lowest(mask)


@compiled
def nearest(mask: int, target: float) -> int:
    best = lowest(mask)
    while mask:
        if abs(lowest(mask) - target) < abs(best - target):
            best = lowest(mask)
        mask &= mask - 1
    return best
