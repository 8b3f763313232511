"""Where a category can go on an empty site, and roughly how long it takes to get there."""

import heapq
from collections import defaultdict

from shunter.site.instance import Category, Instance, Kind, MaintenanceType, Resource


class Access:
    """An optimistic view of the site for one category: sides, gates and other traffic are ignored."""

    def __init__(self, instance: Instance, category: Category) -> None:
        self._instance = instance
        self._usable = {
            resource.id: resource
            for resource in instance.resources.values()
            if category.id in resource.categories
            and (resource.length is None or resource.length >= category.length)
        }
        self._neighbours: dict[str, set[str]] = defaultdict(set)
        for connection in instance.connections:
            if connection.neighbour:
                self._neighbours[connection.gate.resource].add(connection.neighbour.resource)
                self._neighbours[connection.neighbour.resource].add(connection.gate.resource)

        self.platforms = {name: self._platforms_at(groups) for name, groups in instance.sequences.items()}
        """By sequence, the lengths of the platforms that it serves."""
        self.to_parking: int | None = None
        """Seconds from a platform to the nearest place to wait."""
        self.to_facility: dict[MaintenanceType, int] = {}
        for seconds, resource in self._by_distance_from_platforms():
            if self.to_parking is None and resource.kind in (Kind.YARD, Kind.FACILITY, Kind.SINGLE_TRACK):
                self.to_parking = seconds
            if resource.maintenance:
                self.to_facility.setdefault(resource.maintenance, seconds)

    def _platforms_at(self, groups: tuple[str, ...]) -> dict[str, int]:
        if not groups or any(group not in self._usable for group in groups):
            return {}
        # An arrival's sequence ends at the platforms, and a departure's begins there.
        near = self._neighbours[groups[0]] | self._neighbours[groups[-1]]
        return {
            name: resource.length or 0
            for name, resource in self._usable.items()
            if resource.kind is Kind.PLATFORM and name in near
        }

    def _by_distance_from_platforms(self) -> list[tuple[int, Resource]]:
        queue = sorted((0, name) for name, place in self._usable.items() if place.kind is Kind.PLATFORM)
        reached: dict[str, tuple[int, Resource]] = {}
        while queue:
            seconds, name = heapq.heappop(queue)
            if name in reached or name not in self._usable:
                continue
            resource = self._usable[name]
            reached[name] = (seconds, resource)
            for neighbour in self._neighbours[name]:
                heapq.heappush(queue, (seconds + self._passage(resource), neighbour))
        return list(reached.values())

    def _passage(self, resource: Resource) -> int:
        if resource.kind is Kind.TRACK_GROUP:
            return resource.crossing_time
        return 0 if resource.kind is Kind.PLATFORM else self._instance.parameters.min_resource_time
