"""When the members of a team are at work."""

from collections.abc import Iterator

from shunter.clock import DAY
from shunter.site.instance import Instance


def absences(instance: Instance, name: str) -> Iterator[tuple[int, int, int]]:
    """Each period in which members are away, as its beginning, its end and their number."""
    team = instance.teams[name]
    for closure in instance.closures:
        if closure.resource == name and closure.begin < closure.end:
            yield closure.begin, closure.end, closure.places
    if team.hours and (rest := (team.hours[0] - team.hours[1]) % DAY):
        for day in range(-1, instance.parameters.days):
            ends = day * DAY + team.hours[1] % DAY
            yield ends, ends + rest, team.size
