"""Where a category can go on an empty site, and roughly how long it takes to get there."""

import heapq
from collections import defaultdict

from shunter.site.access import Access
from shunter.site.instance import Arrival, Category, Departure, Instance, Kind, MaintenanceType, Resource
from stages.site.kernel.tables.network import Chain, Network, area_faced


class Reach:
    """For one category. Other traffic is ignored."""

    def __init__(
        self, instance: Instance, category: Category, network: Network, corridors: list[Chain]
    ) -> None:
        self._instance, self._access, self._category = instance, Access(instance), category
        self._platforms: dict[object, dict[str, int]] = {}
        self._by_call: dict[tuple[type, str], dict[str, int]] = {}
        self.to_parking: int | None = None
        """Seconds from a platform to the nearest place to wait."""
        self.move_price = instance.parameters.shunt_cost
        """Of one move to or from that place."""
        self.to_facility: dict[MaintenanceType, int] = {}
        for seconds, place in self._by_distance_from_platforms(network, corridors):
            if self.to_parking is None and place.kind is not Kind.PLATFORM:
                self.to_parking = seconds
                self.move_price = place.empty_run_cost if place.is_depot else self.move_price
            if place.maintenance:
                self.to_facility.setdefault(place.maintenance, seconds)

    def platforms(self, call: Arrival | Departure) -> dict[str, int]:
        """Those at which it can serve the call, with their lengths."""
        if (name := (type(call), call.id)) not in self._by_call:
            key = type(call), call.sequences, call.lines, self._instance.platforms_for(call)
            if key not in self._platforms:
                self._platforms[key] = self._find_platforms(call)
            self._by_call[name] = self._platforms[key]
        return self._by_call[name]

    def _find_platforms(self, call: Arrival | Departure) -> dict[str, int]:
        resources, sequences = self._instance.resources, self._instance.sequences
        return {
            platform.id: platform.length or 0
            for sequence in call.sequences
            if all(self._may_use(resources[group]) for group in sequences[sequence])
            for platform in self._access.platforms(call, sequence)
            if self._may_use(platform) and self._instance.may_use(call, platform.id)
        }

    def _may_use(self, resource: Resource) -> bool:
        fits = resource.length is None or resource.length >= self._category.length
        return fits and self._category.id in resource.categories

    def _by_distance_from_platforms(
        self, network: Network, corridors: list[Chain]
    ) -> list[tuple[int, Resource]]:
        """One place of each area that can be reached along the kernel's corridors."""
        onward = defaultdict(list)
        for chain in corridors:
            groups = [network.groups[entry.group] for entry, _ in chain]
            if all(map(self._may_use, groups)):
                seconds = sum(group.crossing_time for group in groups)
                onward[area_faced(chain[0][0])].append((seconds, area_faced(chain[-1][1])))
        queue = [(0, area) for area, places in enumerate(network.areas) if places[0].kind is Kind.PLATFORM]
        reached: dict[int, tuple[int, Resource]] = {}
        while queue:
            seconds, area = heapq.heappop(queue)
            if area not in reached and (place := next(filter(self._may_use, network.areas[area]), None)):
                reached[area] = seconds, place
                halt = 0 if place.kind is Kind.PLATFORM else self._instance.parameters.min_resource_time
                for crossing, beyond in onward[area]:
                    heapq.heappush(queue, (seconds + halt + crossing, beyond))
        return list(reached.values())
