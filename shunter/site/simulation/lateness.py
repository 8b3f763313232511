"""How late the arrivals are when they reach the station, by assumption or as observed."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Lateness(NamedTuple):
    """A `share` of the trains is late, by an exponential time with a `mean` of so many seconds."""

    share: float = 0.5
    mean: float = 180

    def seconds(self, luck: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each number in (0, 1], the delay that is exceeded with that chance."""
        return self.mean * np.log(np.maximum(self.share / luck, 1))

    def __str__(self) -> str:
        return f"{100 * self.share:.3g}% are late, by {self.mean:,.0f} s on average"


class Observed(NamedTuple):
    """Each of these delays is as likely as any other."""

    delays: NDArray[np.float64]
    """In rising order."""

    @classmethod
    def of(cls, delays: Iterable[int]) -> "Observed":
        return cls(np.sort(np.fromiter(delays, float)))

    def seconds(self, luck: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.delays[((1 - luck) * len(self.delays)).astype(int)]

    def __str__(self) -> str:
        late = self.delays[self.delays > 0]
        like = Lateness(len(late) / len(self.delays), late.sum() / max(len(late), 1))
        return f"as in {len(self.delays):,} observed, of which {like}"


@dataclass(frozen=True)
class Scenario:
    """A train is late as its own entry says, or else its group's, or else as `usual`."""

    usual: Lateness | Observed = field(default_factory=Lateness)
    groups: Mapping[str, Lateness | Observed] = field(default_factory=dict)
    trains: Mapping[str, Lateness | Observed] = field(default_factory=dict)

    def draw(self, train: str, group: str, days: range, seed: int) -> NDArray[np.int32]:
        """A train has the same luck on a day in every plan, so that plans differ by their own merits."""
        stream = np.random.PCG64([seed % 2**64, zlib.crc32(train.encode())])
        stream.advance(days.start)
        lateness = self.trains.get(train) or self.groups.get(group) or self.usual
        return np.rint(lateness.seconds(1 - np.random.Generator(stream).random(len(days)))).astype(np.int32)
