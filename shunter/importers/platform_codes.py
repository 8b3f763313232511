"""A feed's platform codes: numbers, ranges such as `1-3`, or parts of a platform such as `5a`."""

import re
import unicodedata
from collections.abc import Collection, Iterable

LONGEST_RANGE, LONGEST_NAME = 50, 40
_WORDS = (
    "platforms?|plattform|platforma|plataforma|plat|plt|pf|pl|p(?=\\.)|tracks?|trk|gleise?|gl|bahnsteig|bstg"
    "|voies?|quai|binario|binari|bin|spoor|spår|spor|raide|laituri|v[ií]a|and[eé]n|linha|linia|tor|kolej"
    "|vágány|perr?on|путь|платформа|no|nr"
)
_WORD = re.compile(rf"\b(?:{_WORDS})(?![^\W\d])[.:]?|#|番線|番のりば|站台", re.IGNORECASE)
"""What operators write beside the number. Other words, as in `North 1`, tell platforms apart."""
_RANGE = re.compile(r"(\d{1,4})\s*[-\u2013]\s*(\d{1,4})", re.ASCII)
_SPELLING = re.compile(r"0*(\d{1,9})(?:\.0*| ?([a-z])| ?[a-z] ?[-\u2013] ?[a-z])?", re.ASCII | re.IGNORECASE)
"""A number, as a spreadsheet may write it, or with a letter, or with the sectors at which a train stops."""
_NUMBER = re.compile(r"\d{1,9}", re.ASCII)
_NO_PLATFORM = ("tba", "tbd", "tbc", "n/a", "na", "nan", "null", "none", "unknown")


def platforms_named(code: str) -> list[str]:
    """Each in its plain spelling: `01`, `1.0`, `Gleis 1` and `1 A-C` are all `1`."""
    code = _WORD.sub(" ", unicodedata.normalize("NFKC", code)) if code.casefold() not in _NO_PLATFORM else ""
    names = []
    for part in (" ".join(it.split()) for it in re.split(r"[/,;+&]| (?:and|or|und) ", code)):
        if (bounds := _RANGE.fullmatch(part)) and 0 < int(bounds[2]) - int(bounds[1]) < LONGEST_RANGE:
            names += [str(number) for number in range(int(bounds[1]), int(bounds[2]) + 1)]
        elif spelling := _SPELLING.fullmatch(part):
            names.append(spelling[1] + (spelling[2] or ""))
        elif any(map(str.isalnum, part)):
            names.append(part.strip("'")[:LONGEST_NAME].strip())
    return names


def distinct_platforms(codes: Iterable[str]) -> list[str]:
    """The platforms that these codes name, each as it is first spelt."""
    names: dict[str, str] = {}
    for code in dict.fromkeys(codes):
        for name in platforms_named(code):
            names.setdefault(_key(name), name)
    return list(names.values())


def preferred(code: str, platforms: Collection[str]) -> tuple[str, ...]:
    """The platforms that a code names, or failing that those with its number: `Gleis 5a` finds `5`."""
    found: list[str] = []
    for name in platforms_named(code):
        same = [p for p in platforms if [_key(name)] == [_key(it) for it in platforms_named(p)]]
        found += same or [p for p in platforms if _numbers(name) and _numbers(name)[0] in _numbers(p)]
    return tuple(dict.fromkeys(found))


def in_order(platforms: Iterable[str]) -> list[str]:
    return sorted(platforms, key=lambda name: (not _numbers(name), _numbers(name), name))


def _key(name: str) -> str:
    return name.casefold().replace(" ", "")


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in _NUMBER.findall(name)]
