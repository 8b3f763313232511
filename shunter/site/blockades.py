"""Closes a station's running line or throat, by imposed moves that leave no gap for a train."""

from collections.abc import Mapping
from typing import Literal

from shunter.limits import MAX_IMPOSED
from shunter.site.instance import ImposedMove, Resource
from shunter.site.wording import Blockade, Wording
from shunter.tables import quote


def blocking_moves(
    blockade: Blockade, resources: Mapping[str, Resource], wording: Wording, so_far: int
) -> list[ImposedMove]:
    """No move can then enter the throat, or pass the line's end, from `begin` until `end`.

    Each imposed move bars a headway on either side of it, so a shorter closure lasts that long all the same.
    Raises `ValueError` if they cannot be added to the `so_far` imposed moves that the instance has.
    """
    group, gate_a, gate_b = _way_across(blockade.name, wording)
    reach = resources[group].headway + resources[group].crossing_time - 1
    if reach < 0:
        raise ValueError(f"{quote(blockade.name)} cannot be closed, as its throat has no headway")
    first = blockade.begin + reach
    last = max(first, blockade.end - 1 - reach)
    times = range(first, last, 2 * reach + 1)
    sides: tuple[Literal["A", "B"], ...] = ("A", "B") if resources[group].crossing_time else ("A",)
    if so_far + len(sides) * (len(times) + 1) > MAX_IMPOSED:
        raise ValueError("lines and throats are closed for longer than can be planned; plan fewer days")
    return [
        ImposedMove(resource=group, time=time, entry_side=side, gate_a=gate_a, gate_b=gate_b)
        for time in (*times, last)
        for side in sides
    ]


def _way_across(name: str, wording: Wording) -> tuple[str, int, int]:
    """From corner to corner of a throat, or along a line in the first approach that it runs through."""
    is_line = name in wording.directions
    group = next(it for it in wording.approaches if name in wording.gates[it].values()) if is_line else name
    labels = [label for label, track in wording.gates[group].items() if track == name or not is_line]
    side_a, side_b = ([int(label[1:]) for label in labels if label[0] == side] for side in "AB")
    return group, min(side_a), max(side_b)
