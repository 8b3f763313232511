"""Lays resources and joins their gates."""

from collections import Counter
from typing import Any

from shunter.site.instance import Connection, Gate, Kind, Resource, Side

OPPOSITE: dict[Side, Side] = {"A": "B", "B": "A"}

End = tuple[str, Side]
"""One side of a resource."""


class TrackBuilder:
    """Gates are numbered as they are joined, so join each side's from left to right."""

    def __init__(self, categories: tuple[str, ...]) -> None:
        self.categories = categories
        self.resources: dict[str, Resource] = {}
        self.connections: list[Connection] = []
        self._gates: Counter[End] = Counter()
        self._names: Counter[str] = Counter()

    def add(self, stem: str, kind: Kind, **fields: Any) -> str:
        """Add a resource, open to every category unless the fields say otherwise, and return its name."""
        self._names[stem] += 1
        name = f"{stem}{self._names[stem]}"
        fields.setdefault("categories", self.categories)
        self.resources[name] = Resource(id=name, kind=kind, **fields)
        return name

    def join(self, end: End, other: End | None, tracks: int = 1) -> list[Connection]:
        """Lay parallel tracks between two ends, or from one end to the site's boundary."""
        laid = [
            Connection(gate=self._next_gate(end), neighbour=self._next_gate(other) if other else None)
            for _ in range(tracks)
        ]
        self.connections += laid
        return laid

    def _next_gate(self, end: End) -> Gate:
        self._gates[end] += 1
        return Gate(resource=end[0], side=end[1], number=self._gates[end])


def far_end(end: End) -> End:
    return end[0], OPPOSITE[end[1]]
