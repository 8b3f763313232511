"""The part of a site that is drawn. A depot lies outside the station, so running lines end short of it."""

from shunter.site.instance import Instance, Kind

GateName = tuple[str, str]
"""A resource and the label of one of its gates."""


class Wiring:
    def __init__(self, instance: Instance) -> None:
        self.wording, self._lines = instance.wording, instance.lines
        self.resources = {
            name: resource
            for name, resource in instance.resources.items()
            if not resource.outside and not resource.is_depot
        }
        pairs = [(it.gate, it.neighbour) for it in instance.connections]
        pairs += [(far, near) for near, far in pairs if far]
        self.meets: dict[GateName, GateName | None] = {
            (near.resource, near.label): (far.resource, far.label)
            if far and far.resource in self.resources
            else None
            for near, far in sorted(pairs, key=lambda pair: pair[0].number)
            if near.resource in self.resources
        }
        """The gate that each gate meets, or None at a running line, in the order of the gates' numbers."""

    def word(self, gate: GateName) -> str:
        return self.wording.gate(*gate)

    def direction(self, gate: GateName) -> str:
        """Of the running line at a gate."""
        line = self._lines.get(self.word(gate))
        return line.direction if line else "both"

    def is_group(self, resource: str) -> bool:
        return self.resources[resource].kind == Kind.TRACK_GROUP
