"""By which gates a call's train can run between the boundary and a platform, whatever the traffic."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from shunter.site.instance import Arrival, Departure, Instance, Kind, Resource
from shunter.tables import quote

GateName = tuple[str, str]
"""A resource and the label of one of its gates."""

IsClear = Callable[[int, str, str], bool]
"""Whether a train may cross the track group of this rank in its sequence, from one gate to another."""


class Access:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._usable: dict[object, set[str]] = {}
        self._gates: dict[str, dict[str, GateName | None]] = defaultdict(dict)
        for connection in instance.connections:
            near, far = connection.gate, connection.neighbour
            self._gates[near.resource][near.label] = (far.resource, far.label) if far else None
            if far:
                self._gates[far.resource][far.label] = near.resource, near.label

    def categories(self, call: Arrival | Departure) -> tuple[str, ...]:
        """Those that the call's train may have. A linked arrival may be any unit that took the departure."""
        if isinstance(call, Departure):
            return call.categories
        linked = self._instance.departures.get(call.linked_departure or "")
        return call.category, *(linked.categories if linked else ())

    def platforms(
        self, call: Arrival | Departure, sequence: str, is_clear: IsClear | None = None
    ) -> list[Resource]:
        """Those that the sequence connects with the call's lines, by moves that exist and are clear."""
        resources, arrives = self._instance.resources, isinstance(call, Arrival)
        inward = list(enumerate(self._instance.sequences[sequence]))[:: 1 if arrives else -1]
        outermost = inward[0][1]
        reached = {(line.resource, line.label) for line in call.lines} or {
            (outermost, label) for label, beyond in self._gates[outermost].items() if beyond is None
        }
        for rank, group in inward:
            missing, outer = set(resources[group].missing_routes), [it for at, it in reached if at == group]
            reached = set()
            for inner, beyond in self._gates[group].items():
                moves = ((it, inner) if arrives else (inner, it) for it in outer if it[0] != inner[0])
                if beyond and any(
                    it not in missing and (not is_clear or is_clear(rank, *it)) for it in moves
                ):
                    reached.add(beyond)
        names = sorted({name for name, _ in reached})
        return [resources[name] for name in names if resources[name].kind == Kind.PLATFORM]

    def fitting(
        self, call: Arrival | Departure, sequence: str, platforms: list[Resource]
    ) -> Iterator[Resource]:
        """Those of the platforms that the call may use, with a category that the whole sequence allows.

        Where a visit may take no time, length rules nothing out.
        """
        groups = [self._instance.resources[group] for group in self._instance.sequences[sequence]]
        categories = set(self.categories(call)).intersection(*(group.categories for group in groups))
        for platform in platforms:
            lengths = [self._instance.categories[it].length for it in categories if it in platform.categories]
            if (
                self._instance.may_use(call, platform.id)
                and lengths
                and (
                    min(lengths) <= (platform.length or 0) or not self._instance.parameters.min_resource_time
                )
            ):
                yield platform

    def usable(self, call: Arrival | Departure) -> set[str]:
        """The platforms at which the call could be served on an empty site."""
        key = type(call), call.sequences, call.lines, call.pinned_platform, call.group, self.categories(call)
        if key not in self._usable:
            ways = (self.fitting(call, it, self.platforms(call, it)) for it in call.sequences)
            self._usable[key] = {platform.id for platforms in ways for platform in platforms}
        return self._usable[key]

    def obstacle(self, call: Arrival | Departure) -> str | None:
        """Why no sequence of the call leads to a platform for it, worded to follow the call's name."""
        if self.usable(call):
            return None
        if call.group and self.usable(call.model_copy(update={"group": ""})):
            rule = f"that the group {quote(call.group)} uses"
            if call.pinned_platform:
                return f"is pinned to {quote(call.pinned_platform)}, which is not a platform {rule}"
            return f"can reach no platform {rule}, and that takes its stock"
        if (pin := call.pinned_platform) and self.usable(call.model_copy(update={"pinned_platform": None})):
            if any(it.id == pin for sequence in call.sequences for it in self.platforms(call, sequence)):
                return f"is pinned to {quote(pin)}, which does not allow its category and length"
            return f"is pinned to {quote(pin)}, which no route connects with its line"
        return self._obstacle(call, call.sequence)

    def _obstacle(self, call: Arrival | Departure, sequence: str) -> str:
        platforms, categories = self.platforms(call, sequence), set(self.categories(call))
        uses = f"uses {quote(sequence)}"
        if not platforms:
            start = "its line" if call.lines else "the site's boundary"
            return f"{uses}, which does not connect {start} with a platform"
        for name in self._instance.sequences[sequence]:
            if categories.isdisjoint(allowed := self._instance.resources[name].categories):
                rows = "does not list its category for" if allowed else "has no row for"
                return f"{uses}, where no way is open to it: compCatRes {rows} the track group {quote(name)}"
        if not any(platform.categories for platform in platforms):
            return f"{uses}, where no way is open to it: compCatRes has no row for any of its platforms"
        return f"{uses}, where no way to a platform allows its category and length"
