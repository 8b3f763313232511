"""The number of each platform track, from whichever tags the map has."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import count

from shunter.importers.osm.platforms import Platform
from shunter.importers.platform_codes import in_order, platforms_named

_NUMBER = re.compile(
    r"(?:[^\W\d]+\.? )?0*(?:(?P<whole>\d{1,3}) ?(?:[a-zA-Z] ?- ?[a-zA-Z]|(?<= )[^\W\d]{2,})"
    r"|(?P<number>\d{1,3} ?[^\W\d]?|[A-Z]))"
)
"""Such as `7`, `007`, `7a`, `Gleis 7` or `C`, and the 7 of `7 A-C` or `7 Nord`; not a national code."""
AS_NEAR = 0.75
"""Platforms whose distances from a track differ by fewer metres are equally its own."""


def number_platforms(platforms: Sequence[Platform]) -> tuple[list[str], list[str]]:
    """The numbers, in the platforms' order, and those of them that are guesses."""
    numbers: dict[Platform, str] = {}
    sources: list[Callable[[Platform], list[str]]] = [
        lambda platform: _of_stops(platform, "local_ref"),
        lambda platform: _signed(platform, on_edges=True),
        lambda platform: _of_stops(platform, "ref"),
        _signed,
        lambda platform: _agreeing(_of_track(platform), _signed(platform)),
    ]
    for source in sources:
        found = {
            platform: _joined_halves(source(platform)) for platform in platforms if platform not in numbers
        }
        offers = {platform: its[0] for platform, its in found.items() if len(its) == 1}
        claims = Counter([*offers.values(), *numbers.values()])
        numbers.update((platform, number) for platform, number in offers.items() if claims[number] == 1)
    known = set(numbers.values())
    # An island platform names both its tracks, but not which is which: count the way that the others do.
    rising = platforms if _rises(platforms, numbers) else platforms[::-1]
    for platform in rising:
        free = [number for number in _shared_out(platform, platforms) if number not in numbers.values()]
        if platform not in numbers and free:
            numbers[platform] = free[0]
    for platform in rising:
        if platform not in numbers:
            numbers[platform] = next(str(n) for n in count(1) if str(n) not in numbers.values())
    return [numbers[platform] for platform in platforms], in_order(set(numbers.values()) - known)


def has_own_number(platform: Platform, platforms: Sequence[Platform]) -> bool:
    """Its edge is numbered, or its platform has a number for each track beside it."""
    enough = len(_signed(platform)) >= _sharing(platform, platforms)
    return enough or bool(_signed(platform, on_edges=True))


def _numbers_in(text: str) -> list[str]:
    text = re.sub(r"\s*[&|]\s*| (?:and|und|et|en|e|y) ", ";", text)
    text = re.sub(r"\b(\d+)( ?[a-zA-Z])[/+]([a-zA-Z])\b", r"\1\2;\1\3", text)
    text = re.sub(r"^[^\W\d]+\.? (?=\d+ ?- ?\d)", "", text)
    matches = filter(None, map(_NUMBER.fullmatch, platforms_named(text)))
    return in_order({match["whole"] or match["number"].replace(" ", "") for match in matches})


def _joined_halves(numbers: list[str]) -> list[str]:
    """5a and 5b make 5. Alone, 5a stays as it is."""
    wholes = [re.sub(r"(?<=\d)\D$", "", number) for number in numbers]
    return in_order({w if wholes.count(w) > 1 else n for n, w in zip(numbers, wholes, strict=True)})


def _of_stops(platform: Platform, key: str) -> list[str]:
    return _numbers_in(";".join(tags.get(key, "") for tags in platform.stops))


def _signed(platform: Platform, on_edges: bool = False) -> list[str]:
    """The numbers of the nearest platform or edge that runs beside most of the track, and of its halves."""
    gaps = defaultdict(list)
    for seen in platform.beside:
        if not on_edges or seen.tags.get("railway") == "platform_edge":
            gaps[seen.tags.get("local_ref", ""), seen.tags.get("ref", "")].append(seen.gap)
    signs = [(numbers, its) for (a, b), its in gaps.items() if (numbers := _numbers_in(a) or _numbers_in(b))]
    signs.sort(key=lambda sign: -len(sign[1]))
    long = [
        (sorted(its)[len(its) // 4], numbers) for numbers, its in signs if 4 * len(its) > len(signs[0][1])
    ]
    main = next((numbers for gap, numbers in long if gap < min(long)[0] + AS_NEAR), [])
    for _, numbers in long:
        if len(_joined_halves(both := in_order({*main, *numbers}))) <= len(_joined_halves(main)):
            main = both
    return main


def _sharing(platform: Platform, platforms: Sequence[Platform]) -> int:
    return sum(_signed(other) == _signed(platform) for other in platforms)


def _shared_out(platform: Platform, platforms: Sequence[Platform]) -> list[str]:
    """`1a;1b;2a;2b` between two tracks are halves, but `1a;1b` are the tracks themselves."""
    wholes = _joined_halves(_signed(platform))
    return wholes if len(wholes) >= _sharing(platform, platforms) else _signed(platform)


def _of_track(platform: Platform) -> list[str]:
    return _numbers_in(max(platform.berth.stretches, key=lambda s: s.length).tag("railway:track_ref"))


def _agreeing(numbers: list[str], signed: list[str]) -> list[str]:
    """The operator's number for a track need not be the one on the platform's signs."""
    return [number for number in numbers if number in signed + _joined_halves(signed) or not signed]


def _rises(platforms: Sequence[Platform], numbers: dict[Platform, str]) -> bool:
    hints = [hint for p in platforms for hint in ([numbers[p]] if p in numbers else _signed(p)[:1])]
    return not hints or in_order([hints[0], hints[-1]])[0] == hints[0]
