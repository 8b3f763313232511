"""The number of each platform track, from whichever tags the map has."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count

from shunter.importers.osm.platforms import Platform
from shunter.importers.platform_codes import in_order, platforms_named

_NUMBER = re.compile(r"(?:[^\W\d]+\.? )?0*(\d{1,3} ?[^\W\d]?|[A-Z])")
"""Such as `7`, `007`, `7a`, `Gleis 7` or `C`, but not a stop's national code."""


def number_platforms(platforms: Sequence[Platform]) -> tuple[list[str], list[str]]:
    """The numbers, in the platforms' order, and those of them that are guesses."""
    numbers: dict[Platform, str] = {}
    sources: list[Callable[[Platform], list[str]]] = [
        lambda platform: _of_stops(platform, "local_ref"),
        lambda platform: _of_stops(platform, "ref"),
        _of_outline,
        lambda platform: _agreeing(_of_track(platform), _of_outline(platform)),
    ]
    for source in sources:
        offers = {p: found[0] for p in platforms if p not in numbers and len(found := source(p)) == 1}
        claims = Counter([*offers.values(), *numbers.values()])
        numbers.update((platform, number) for platform, number in offers.items() if claims[number] == 1)
    known = set(numbers.values())
    # An island platform names both its tracks, but not which is which: count the way that the others do.
    rising = platforms if _rises(platforms, numbers) else platforms[::-1]
    for platform in rising:
        free = [number for number in _of_outline(platform) if number not in numbers.values()]
        if platform not in numbers and free:
            numbers[platform] = free[0]
    for platform in rising:
        if platform not in numbers:
            numbers[platform] = next(str(n) for n in count(1) if str(n) not in numbers.values())
    return [numbers[platform] for platform in platforms], in_order(set(numbers.values()) - known)


def _numbers_in(text: str) -> list[str]:
    return in_order({match[1] for part in platforms_named(text) if (match := _NUMBER.fullmatch(part))})


def _of_stops(platform: Platform, key: str) -> list[str]:
    return _numbers_in(";".join(tags.get(key, "") for tags in platform.stops))


def _of_outline(platform: Platform) -> list[str]:
    refs = Counter(ref for tags in platform.outlines if (ref := tags.get("local_ref", tags.get("ref"))))
    return _numbers_in(refs.most_common(1)[0][0]) if refs else []


def _of_track(platform: Platform) -> list[str]:
    return _numbers_in(max(platform.berth.stretches, key=lambda s: s.length).tag("railway:track_ref"))


def _agreeing(numbers: list[str], signed: list[str]) -> list[str]:
    """The operator's number for a track need not be the one on the platform's signs."""
    return [number for number in numbers if number in signed or not signed]


def _rises(platforms: Sequence[Platform], numbers: dict[Platform, str]) -> bool:
    hints = [hint for p in platforms for hint in ([numbers[p]] if p in numbers else _of_outline(p)[:1])]
    return not hints or in_order([hints[0], hints[-1]])[0] == hints[0]
