"""Which group each train of a station is in, and what it takes from there."""

from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase

from shunter.site.instance import Group
from shunter.station.faults import Faults
from shunter.station.model import ServiceGroup, Station, TimetableRow
from shunter.tables import quote

UNMATCHED = "These patterns of groups match no train"
SHADOWED = "These groups have no train, as each train is in the first group that matches it"
_PATTERNS = ("routes", "names", "places")


def group_of(station: Station, train: TimetableRow) -> str:
    """Its name; empty if no group matches."""
    for name, group in station.groups.items():
        patterns = _patterns(group)
        if not patterns or any(_matches(train, key, pattern) for key, pattern in patterns):
            return name
    return ""


def _patterns(group: ServiceGroup) -> list[tuple[str, str]]:
    return [(key, pattern) for key in _PATTERNS for pattern in getattr(group, key)]


def _matches(train: TimetableRow, key: str, pattern: str) -> bool:
    texts = {"routes": (train.route,), "names": (train.name,), "places": (train.origin, train.destination)}
    return any(text == pattern or fnmatchcase(text, pattern) for text in texts[key])


def with_group(station: Station, train: TimetableRow) -> TimetableRow:
    """The train with its group's stock and preferred platforms, where it has none of its own."""
    if not (group := station.groups.get(group_of(station, train))):
        return train
    cells = {"stock": train.stock or group.stock, "platforms": train.platforms or group.prefers}
    return train.model_copy(update=cells)


def with_group_defaults(station: Station) -> Station:
    return replace(station, trains=[with_group(station, train) for train in station.trains])


def note_unused_groups(station: Station, faults: Faults) -> None:
    used = {group_of(station, train) for train in station.trains}
    for name, group in station.groups.items():
        patterns = _patterns(group)
        unmatched = [it for it in patterns if not any(_matches(train, *it) for train in station.trains)]
        for key, pattern in unmatched:
            faults.note(UNMATCHED, ("groups", name, key, pattern), f"{quote(pattern)} in {quote(name)}")
        if name not in used and not (patterns and unmatched == patterns):
            faults.note(SHADOWED, ("groups", name), quote(name))


def standing_rules(station: Station, track_id: Callable[[str], str]) -> dict[str, Group]:
    return {
        name: Group(
            platforms=tuple(map(track_id, it.platforms)),
            lines=it.lines,
            forms=it.forms,
            turn_round=it.turn_round,
        )
        for name, it in station.groups.items()
    }
