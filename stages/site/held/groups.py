"""Follows chains of things that belong together."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def linked_with(seeds: Iterable[Item], groups: Iterable[Collection[Item]]) -> set[Item]:
    """The seeds, those that share a group with them, those that share one with these, and so on."""
    groups_of = defaultdict(list)
    for group in groups:
        for member in group:
            groups_of[member].append(group)
    found = set(seeds)
    waiting = list(found)
    while waiting:
        new = {member for group in groups_of[waiting.pop()] for member in group} - found
        found |= new
        waiting += new
    return found
