"""The track of the generated junction. It is our invention, and no real place.

                south    A    lower    B    upper    C    north
    0  belt  <-----------+<------------+
    1  city  >-----------+-------------+----[===]----+----------->  main line
    2  city  >-----------+-------------+----[===]----+----------->  high-speed line
    3  city  <-----------+-------------+----[===]----+-----------<  high-speed line
    4  city  <-----------+-------------+----[===]----+-----------<  main line
    5  belt  >-----------+------------>+

A, B and C are ladders of switches. A train that changes track there holds every track that it crosses.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from shunter.junction.model import Block, Platform, Section

STRETCHES = ("south", "lower", "upper", "north")
LADDERS = "ABC"
STATION = "Midway"
NORTHBOUND = (1, 2, 5)
MAIN_TRACKS, BELT_TRACKS = (1, 2, 3, 4), (0, 5)

SECTIONS_PER_STRETCH = 4
SECTION_LENGTH, SWITCH_LENGTH = 550, 100
MAIN_SPEED, BELT_SPEED, CROSSOVER_SPEED, LADDER_SPEED = 45.0, 25.0, 33.0, 17.0
"""A crossover leads to the next track, and a ladder over several."""


def sections() -> Iterator[Section]:
    for track in MAIN_TRACKS + BELT_TRACKS:
        speed = MAIN_SPEED if track in MAIN_TRACKS else BELT_SPEED
        reach = len(STRETCHES) if track in MAIN_TRACKS else 2
        for place, stretch in enumerate(STRETCHES[:reach]):
            for name in _plain_sections(stretch, track):
                yield Section(id=name, length=SECTION_LENGTH, speed_limit=speed)
            if place < len(LADDERS):
                yield Section(id=f"{LADDERS[place]}{track}", length=SWITCH_LENGTH, speed_limit=speed)


def platforms() -> Iterator[Platform]:
    """Each ends at the signal in the middle of its stretch."""
    for track in MAIN_TRACKS:
        section = _plain_sections("upper", track)[1]
        yield Platform(id=f"{STATION} {track}", station=STATION, sections=(section,))


def blocks_along(tracks: Sequence[int]) -> Iterator[Block]:
    """In running order, for a train that takes these tracks, which are listed from south to north."""
    way = list(zip(STRETCHES, tracks, strict=True))
    if tracks[0] not in NORTHBOUND:
        way.reverse()
    for (before, origin), (stretch, track) in pairwise([way[0], *way]):
        plain = _plain_sections(stretch, track)
        first, second = plain[: len(plain) // 2], plain[len(plain) // 2 :]
        if before == stretch:
            yield Block(id=f"{stretch}{track}a", sections=first)
        else:
            ladder = LADDERS[min(STRETCHES.index(before), STRETCHES.index(stretch))]
            yield _over_ladder(ladder, origin, track, first)
        yield Block(id=f"{stretch}{track}b", sections=second)


def _over_ladder(ladder: str, origin: int, track: int, beyond: tuple[str, ...]) -> Block:
    step = 1 if track >= origin else -1
    switches = tuple(f"{ladder}{crossed}" for crossed in range(origin, track + step, step))
    speed = CROSSOVER_SPEED if len(switches) == 2 else LADDER_SPEED
    limits = dict.fromkeys(switches, speed) if origin != track else {}
    return Block(id=f"{ladder}{origin}-{track}", sections=switches + beyond, speed_limits=limits)


def _plain_sections(stretch: str, track: int) -> tuple[str, ...]:
    """In running order."""
    return tuple(f"{stretch}{track}.{number + 1}" for number in range(SECTIONS_PER_STRETCH))
