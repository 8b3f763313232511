"""The pairs of blockings that may meet, and the orders that decide between them."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from stages.dispatch.exact.network import LagNetwork, ResourceHold

Pair = tuple[ResourceHold, ResourceHold]


class HoldConflict(NamedTuple):
    order: int
    """The number of the decision whether `one` goes before `other`."""
    one: ResourceHold
    other: ResourceHold


def pairs_in(network: LagNetwork) -> Iterator[Pair]:
    """Blockings of one resource by two trains, unless their windows keep them apart."""
    windows = network.windows
    for blockings in dict.fromkeys(map(tuple, network.blockings.values())):
        ordered = sorted(blockings, key=lambda blocking: windows[blocking.start].earliest)
        starts = [windows[blocking.start].earliest for blocking in ordered]
        for place, one in enumerate(ordered, 1):
            for other in ordered[place : bisect_right(starts, windows[one.end].latest + one.release)]:
                if one.train != other.train:
                    yield (one, other) if one.train < other.train else (other, one)


def conflicts_among(pairs: Iterator[Pair], most: int) -> list[HoldConflict] | None:
    """None if there are more than `most`.

    Trains cannot pass each other between two resources that both take without a break. So pairs that have a
    moment and a choice of each train in common share one order.
    """
    listed = list(islice(pairs, most + 1))
    if len(listed) > most:
        return None
    orders: dict[tuple[int, ...], int] = {}
    conflicts: list[HoldConflict] = []
    for one, other in dict.fromkeys(listed):
        moments = product((one.start, one.end), (other.start, other.end))
        keys = [(one.choice, other.choice, *both) for both in moments]
        order = next((orders[key] for key in keys if key in orders), len(conflicts))
        orders |= dict.fromkeys(keys, order)
        conflicts.append(HoldConflict(order, one, other))
    return conflicts
