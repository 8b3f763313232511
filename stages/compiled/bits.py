"""Small sets as bit masks."""

from stages.compiled.jit import compiled
from stages.compiled.random_stream import RandomStream, below
from stages.compiled.records import trailing_zeros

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
def any_of(rng: RandomStream, mask: int) -> int:
    for _ in range(below(rng, size(mask))):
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
