"""The station's platform tracks, with their usable lengths, from left to right."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import shapely
from rapidfuzz import fuzz

from shunter.importers.names import folded
from shunter.importers.osm.berths import Berth
from shunter.importers.osm.faces import SHORTEST_PLATFORM, STEP, Face, Sighting
from shunter.importers.osm.geometry import direction_at, point_at
from shunter.importers.osm.network import Stretch, TrackGraph
from shunter.importers.osm.tags import Height, Tags

LONGEST_UNMAPPED_PLATFORM = 400
WORTH_CROSSING_A_SWITCH = 80
"""A platform track goes on past a switch if this many metres of platform lie beyond it."""
IN_LINE_METRES = 150
WIDEST_GAP = 60
"""Between neighbouring platform tracks of one station."""
FURTHEST = 500
"""From where the station is said to be, to its nearest platform track."""
WRONG_NAME_METRES = 300


@dataclass(frozen=True, eq=False)
class Platform:
    berth: Berth
    stops: tuple[Tags, ...]
    beside: tuple[Sighting, ...]
    """Without any, its length is a guess."""


def find_platforms(network: TrackGraph, faces: Mapping[Stretch, Face], name: str) -> list[Platform]:
    """They all point the same way, and are in order from left to right for someone who looks that way."""
    faces = {**faces, **{stretch.back: _from_the_far_end(face, stretch) for stretch, face in faces.items()}}
    platforms: list[Platform] = []
    taken: set[Stretch] = set()
    for stretch in sorted(faces, key=lambda stretch: (-faces[stretch].metres, -stretch.length)):
        if not faces[stretch].is_stop or stretch in taken:
            continue
        behind, ahead = (_beyond_switches(network, faces, each, taken) for each in (stretch.back, stretch))
        platform = _platform_along(network, faces, [*(each.back for each in behind[::-1]), stretch, *ahead])
        if platform.berth.length >= SHORTEST_PLATFORM and not _is_in_the_way(platform, platforms):
            platforms.append(platform)
            taken |= platform.berth.both_ways()
    return _side_by_side(_of_the_station(platforms, name))


def _from_the_far_end(face: Face, stretch: Stretch) -> Face:
    beside = [seen._replace(place=stretch.length - seen.place) for seen in face.beside]
    return Face(beside, [(stretch.length - place, tags) for place, tags in face.stops])


def _is_in_the_way(platform: Platform, others: list[Platform]) -> bool:
    """Whether it is only the way out of another platform track, which passes the end of some platform.

    That is so if it lies straight ahead of the other, or if it is far shorter and has no stop position.
    """
    berth = platform.berth
    ends = [berth.stretches[-1], berth.stretches[0].back]
    in_line = {stretch for end in ends for stretch in end.straight_ahead(IN_LINE_METRES)}
    ahead, seen = [(0.0, end) for end in ends], set()
    for metres, stretch in ahead:
        if metres < IN_LINE_METRES and stretch not in seen:
            seen.add(stretch)
            ahead += [(metres + onward.length, onward) for onward in stretch.onward]
    reached = set() if platform.stops else {stretch for _, stretch in ahead}
    return any(
        other.both_ways() & (in_line | reached if other.length > 2 * berth.length else in_line)
        for other in (each.berth for each in others)
        if other.line.distance(berth.line) < IN_LINE_METRES
    )


def _beyond_switches(
    network: TrackGraph, faces: Mapping[Stretch, Face], stretch: Stretch, taken: set[Stretch]
) -> list[Stretch]:
    """The rest of a platform track that has a crossover halfway along."""

    def is_long(other: Stretch) -> bool:
        return other in faces and faces[other].metres >= WORTH_CROSSING_A_SWITCH

    row, kept = [stretch], 1
    for onward in stretch.straight_ahead(LONGEST_UNMAPPED_PLATFORM):
        branches = set(network.leaving[onward.start]) - {onward, row[-1].back}
        if onward not in faces or onward in taken or any(map(is_long, branches)):
            break
        row.append(onward)
        kept = len(row) if is_long(onward) else kept
    return row[1:kept]


def _platform_along(network: TrackGraph, faces: Mapping[Stretch, Face], row: list[Stretch]) -> Platform:
    first, last = faces[row[0]], faces[row[-1]]
    beside: tuple[Sighting, ...] = ()
    if first.metres >= SHORTEST_PLATFORM:
        beside = tuple(seen for stretch in row for seen in faces[stretch].beside)
        before = min(seen.place for seen in first.beside) - STEP / 2
        after = row[-1].length - max(seen.place for seen in last.beside) - STEP / 2
    else:
        clear = Berth.clear_of_switches(network, row)
        spare = max(0, clear.length - LONGEST_UNMAPPED_PLATFORM)
        before = min(
            max(first.stops[0][0] - LONGEST_UNMAPPED_PLATFORM / 2, clear.before), clear.before + spare
        )
        after = clear.after + spare - (before - clear.before)
    stops = [tags for stretch in row for _, tags in faces[stretch].stops]
    return Platform(Berth.clear_of_switches(network, row, before, after), tuple(stops), beside)


def _are_neighbours(first: Berth, second: Berth) -> bool:
    """They may be staggered, but one that merely follows the other belongs to the next station."""
    stagger = min(a.line.centroid.distance(b.line) for a, b in ((first, second), (second, first)))
    return first.line.distance(second.line) < WIDEST_GAP and stagger < IN_LINE_METRES


def _of_the_station(platforms: list[Platform], name: str) -> list[Platform]:
    """The bunch of platform tracks that is nearest and best named, and any other with the same name."""
    bunches: list[list[Platform]] = []
    for platform in platforms:
        near = [b for b in bunches if any(_are_neighbours(platform.berth, other.berth) for other in b)]
        bunches = [*(b for b in bunches if b not in near), [*(p for b in near for p in b), platform]]

    def metres(bunch: list[Platform]) -> float:
        return min(platform.berth.line.distance(shapely.Point(0, 0)) for platform in bunch)

    def called(bunch: list[Platform]) -> str:
        names = Counter(tags["name"] for platform in bunch for tags in platform.stops if "name" in tags)
        return names.most_common(1)[0][0] if names else ""

    def doubt(bunch: list[Platform]) -> float:
        likeness = fuzz.token_sort_ratio(name, called(bunch), processor=folded)
        return metres(bunch) + WRONG_NAME_METRES * (1 - likeness / 100 if called(bunch) else 0.5)

    bunches = [bunch for bunch in bunches if metres(bunch) < FURTHEST]
    best = min(bunches, key=doubt, default=[])
    return [p for bunch in bunches if bunch is best or called(bunch) == called(best) != "" for p in bunch]


def _side_by_side(platforms: list[Platform]) -> list[Platform]:
    """Each is placed against its nearest neighbour, so a curved station is no harder than a straight one."""
    middles = {p: p.berth.line.interpolate(0.5, normalized=True) for p in platforms}
    placed = dict.fromkeys(platforms[:1], 0.0)
    waiting = platforms[1:]
    while waiting:
        pairs = [(platform, other) for platform in waiting for other in placed]
        gaps = shapely.distance([middles[p] for p, _ in pairs], [other.berth.line for _, other in pairs])
        platform, neighbour = pairs[gaps.argmin()]
        waiting.remove(platform)
        line, beside, middle = platform.berth.line, neighbour.berth.line, middles[platform]
        level = beside.project(middle)
        ahead = direction_at(beside, level)
        if (direction_at(line, line.length / 2) / ahead).real < 0:
            platform = replace(platform, berth=platform.berth.reversed())
        to_the_left = ((complex(middle.x, middle.y) - point_at(beside, level)) / ahead).imag
        placed[platform] = placed[neighbour] - to_the_left

    def lies_below(platform: Platform) -> bool:
        return all(Height.of(tags).is_below_ground for s in platform.berth.stretches for tags, _ in s.ways)

    return sorted(placed, key=lambda platform: (lies_below(platform), placed[platform]))
