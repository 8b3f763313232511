"""Random numbers whose state belongs to the search, so that each worker is repeatable on its own."""

from typing import Annotated

import numpy as np

from stages.compiled.jit import compiled
from stages.compiled.records import Record, new

MULTIPLIER = np.uint64(6364136223846793005)
INCREMENT = np.uint64(1442695040888963407)
LOW_BITS = np.uint64(32)


class RandomStream(Record):
    """Knuth's 64-bit linear congruential generator. Only its high bits are used."""

    state: Annotated[int, np.uint64]


def seeded(seed: int, stream: int = 0) -> RandomStream:
    return new(
        RandomStream, state=np.random.SeedSequence([abs(seed), stream]).generate_state(1, np.uint64)[0]
    )


@compiled
def _draw(rng: RandomStream) -> int:
    rng.state = rng.state * MULTIPLIER + INCREMENT  # type: ignore[assignment]
    return int(rng.state >> LOW_BITS)


@compiled
def below(rng: RandomStream, bound: int) -> int:
    return (_draw(rng) * bound) >> 32


@compiled
def uniform(rng: RandomStream) -> float:
    """Strictly between 0 and 1."""
    return (_draw(rng) + 0.5) * 2.0**-32


@compiled
def happens(rng: RandomStream, probability: float) -> bool:
    return uniform(rng) < probability
