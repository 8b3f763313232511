"""A feed's platform codes: numbers, ranges such as `1-3`, or parts of a platform such as `5a`."""

import re
from collections.abc import Collection, Iterable

LONGEST_RANGE = 50
_RANGE = re.compile(r"(\d{1,4})\s*[-\u2013]\s*(\d{1,4})", re.ASCII)
_NUMBER = re.compile(r"\d{1,9}", re.ASCII)


def platforms_named(code: str) -> list[str]:
    names = []
    for part in re.split(r"[/,;+]", code):
        bounds = _RANGE.fullmatch(part.strip())
        if bounds and 0 < int(bounds[2]) - int(bounds[1]) < LONGEST_RANGE:
            names += [str(number) for number in range(int(bounds[1]), int(bounds[2]) + 1)]
        elif any(map(str.isalnum, part)):
            names.append(" ".join(part.split()))
    return names


def preferred(code: str, platforms: Collection[str]) -> tuple[str, ...]:
    """The platforms that a code names, or failing that those with its number: `Gleis 5a` finds `5`."""
    found: list[str] = []
    for name in platforms_named(code):
        same = [platform for platform in platforms if platform.casefold() == name.casefold()]
        found += same or [p for p in platforms if _numbers(name) and _numbers(name)[0] in _numbers(p)]
    return tuple(dict.fromkeys(found))


def in_order(platforms: Iterable[str]) -> list[str]:
    return sorted(platforms, key=lambda name: (not _numbers(name), _numbers(name), name))


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in _NUMBER.findall(name)]
